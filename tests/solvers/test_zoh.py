import random
from fractions import Fraction

import control
import numpy as np
import pytest
from scipy import signal

from tests.bank.variants import bank_variant
from tests.solvers.board import (
    POINT,
    assert_well_made,
    at,
    polynomial_text,
    table_rows,
    true_equalities,
    value,
)
from zgrade.equivalence.judge import judge
from zgrade.errors import InputError
from zgrade.solvers.core.registry import solve

Z = 1.6 + 1.3j


def random_plant(draw):
    bottom = np.array([1])
    while len(bottom) < draw.randint(2, 5):
        factor = [1, *(draw.randint(0, 4) for _ in range(draw.choice([1, 1, 2, 3])))]
        for _ in range(2 if len(factor) + len(bottom) < 5 and draw.random() < 0.3 else 1):
            bottom = np.convolve(bottom, factor)
    top = [draw.randint(1, 5), *(draw.randint(-3, 3) for _ in range(draw.randrange(len(bottom))))]
    return top, bottom.tolist()


def simulated(top, bottom, period, fifths):
    """H(Z) from the sampled step response, simulated at a fifth of the period."""
    _, response = signal.step((top, bottom), T=np.arange(400) * period / 5)
    steps = np.concatenate([np.zeros(fifths), response])[::5]
    return np.polyval(np.diff(steps, prepend=0)[::-1], 1 / Z)


@pytest.mark.parametrize("seed", range(20))
def test_the_equivalent_has_the_samples_of_the_delayed_step_response(seed):
    draw = random.Random(seed)
    (top, bottom), period = random_plant(draw), Fraction(draw.randint(1, 4), 10)
    fifths = draw.choice([0, draw.randint(1, 20), draw.randint(1, 20)])
    plant = f"({polynomial_text(top, 's')})/({polynomial_text(bottom, 's')})"
    found = solve("zoh", G=plant, T=str(period), delay=str(period * fifths / 5)).answers["H"]
    assert at(found, z=Z) == pytest.approx(simulated(top, bottom, float(period), fifths), rel=1e-6)


@pytest.mark.parametrize(
    ("plant", "top", "bottom"),
    [
        ("K/(s*(a*s+1))", [3], [2, 1, 0]),
        ("1/((s+a)*(s+b))", [1], [1, 2.5, 1]),
        ("(s+b)/(s+a)^2", [1, 0.5], [1, 4, 4]),
        ("a^2/(s^2+a^2)", [4], [1, 0, 4]),
        ("1/((s+a)^2+b^2)", [1], [1, 4, 4.25]),
        ("a^2/(s^2+2*b*a*s+a^2)", [4], [1, 2, 4]),
        ("1/(K*s^2+a*s+b)", [1], [3, 2, 0.5]),
        ("K/(s^3+2*s^2+3*s+1)", [3], [1, 2, 3, 1]),
    ],
)
def test_symbols_give_what_their_values_would(plant, top, bottom):
    found = solve("zoh", G=plant, T="T").answers["H"]
    expected = control.c2d(control.tf(top, bottom), 0.3)(Z)
    assert at(found, z=Z, T=0.3, a=2, b=0.5, K=3) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("delay", "whole", "fifths"),
    [("2*h", "2", 10), ("1.4*h", "1", 7), ("tau", "0", 2), ("3*h-tau", "2", 13), ("0.1", "0", 1)],
)
def test_a_symbolic_delay(delay, whole, fifths):
    derivation = solve("zoh", G="(s+2)/(s+1)", T="h", delay=delay)
    assert derivation.answers["whole"] == whole
    found = at(derivation.answers["H"], z=Z, h=0.5, tau=0.2)
    assert found == pytest.approx(simulated([1, 2], [1, 1], 0.5, fifths))
    assert ("We assume" in derivation.steps[1].text) == (delay not in ("2*h", "1.4*h"))


@pytest.mark.parametrize(
    ("plant", "period", "delay", "equivalent"),
    [
        ("0", "1", "0", "0"),
        ("3", "1", "0.5", "3/z"),
        ("s/(s+1)", "0.5", "0", "(z-1)/(z-exp(-0.5))"),
        ("1/(s+1)", "0.01", "1", "(1-exp(-0.01))/(z^100*(z-exp(-0.01)))"),
        ("exp(-0.2*s)/(s+1)", "0.1", "0.1", "(1-exp(-0.1))/(z^3*(z-exp(-0.1)))"),
        ("1/s", "0.1", "2*T", "0.1/(z^2*(z-1))"),
        ("k/(T*s+1)", "h", "0", "k*(1-exp(-h/T))/(z-exp(-h/T))"),
        ("1/(s^2+1)", "pi", "0", "2/(z+1)"),
        ("1/(s^2+1)", "2*pi", "0", "0"),
        ("1/(s+1)", "log(2)", "0", "1/(2*(z-1/2))"),
        ("1/s^3", "T", "0", "T^3*(z^2+4*z+1)/(6*(z-1)^3)"),
    ],
)
def test_the_answer_is_written_as_in_a_table(plant, period, delay, equivalent):
    assert solve("zoh", G=plant, T=period, delay=delay).answers["H"] == equivalent


def test_a_gain_called_k_is_renamed_on_the_board():
    steps = solve("zoh", G="k/s", T="1").steps
    assert "write $k_{0}$ for the constant" in steps[0].text
    assert steps[-1].math[-1].endswith(r"\frac{k_{0}}{z - 1}")


def test_a_short_period_does_not_trip_the_check():
    found = solve("zoh", G="1/(s*(s+1)*(s+10))", T="0.0001").results["H"].key
    assert judge(found, "1.666e-13*(z^2+3.999*z+0.9995)/((z-1)*(z-0.9999)*(z-0.999))").score == 1


def test_the_result_is_shown_exactly_and_to_four_digits():
    (step,) = (step for step in solve("zoh", G="1/(s+1)", T="0.2").steps if "H" in step.reaches)
    exact, near = r"\frac{1 - e^{-0.2}}{z - e^{-0.2}}", r"\frac{0.1813}{z - 0.8187}"
    assert step.math[-1] == rf"H(z) = {exact} \approx {near}"


@pytest.mark.parametrize(
    ("plant", "top", "bottom", "fifths"),
    [
        ("(s+3)/(s*(s+1))", [1, 3], [1, 1, 0], 0),
        ("(s^2+1)/(s+2)^2", [1, 0, 1], [1, 4, 4], 7),
        ("10/(s^2+2*s+5)", [10], [1, 2, 5], 3),
    ],
)
def test_every_equality_on_the_board_is_true(plant, top, bottom, fifths):
    derivation = solve("zoh", G=plant, T="0.5", delay=str(fifths / 10))
    equivalent, late = simulated(top, bottom, 0.5, fifths), -(-fifths // 5)
    shift = f"z^{{-{late}}} " if late else ""
    known = {
        r"\frac{G(s)}{s}": at(plant, s=POINT["s"]) / POINT["s"],
        "y(t)": signal.step((top, bottom), T=[0, POINT["t"]])[1][1],
        "Y(z)": equivalent * Z**late / (1 - 1 / Z),
        rf"\left(1 - z^{{-1}}\right) {shift}Y(z)": equivalent,
    }
    assert true_equalities(derivation, known, {"z": Z}) >= 8
    rows = [row for row in table_rows(derivation) if "z" in row[1]]
    assert len(rows) >= 2
    for sequence, transform in rows:
        series = sum(value(sequence, {"k": i}) * 3.0**-i for i in range(30))
        assert series == pytest.approx(value(transform, {"z": 3}))
    assert_well_made(derivation)


@pytest.mark.parametrize(
    ("answer", "mistake"),
    [
        ("(0.7*z+0.3)/(z*(z-1)^2)", "missing-hold"),
        ("1/(z*(z-1))", "fraction-ignored"),
        ("(0.3*z+0.7)/(z^2*(z-1))", "fraction-reversed"),
        ("1/(z-1)", "delay-ignored"),
        ("(0.7*z+0.3)/(z*(z-1))", "one-sample-early"),
    ],
)
def test_typical_mistakes_are_named(answer, mistake):
    key = solve("zoh", G="1/s", T="1", delay="1.3").results["H"].key
    assert judge(key, answer).diagnosis == mistake


def test_the_equivalent_follows_from_the_students_own_split():
    variant = bank_variant("zoh/fractional-delay", 1)
    delay = f"(5+{variant.key['b']})*{variant.givens['T']}"
    own = solve("zoh", **variant.givens | {"delay": delay}).answers["H"]
    assert (
        variant.grade({"a": "5", "b": variant.key["b"], "c": own})["c"].diagnosis
        == "follow-through"
    )


@pytest.mark.parametrize(
    ("givens", "message"),
    [
        ({"G": "s^2/(s+1)"}, "G: it is improper"),
        ({"G": "1/(z+1)"}, "G: it must be a function of s"),
        ({"G": "(1-exp(-0.3*s))/s"}, "G: one delay must multiply"),
        ({"G": "exp(s)/(s+1)"}, "G: the delay must not be negative"),
        ({"G": "exp(-s^2)"}, "G: an exponential in it must be a delay"),
        ({"G": "1/(s-1000)"}, "G: .*too large"),
        ({"T": "1e-60"}, "G: a pole times the period is below the limit"),
        ({"T": "0"}, "T: it must be positive"),
        ({"T": "-h"}, "T: it must be positive"),
        ({"T": "j"}, "T: it must be real"),
        ({"delay": "-1"}, "delay: it must not be negative"),
        ({"delay": "100.5"}, "delay: .* limit of 100 samples"),
    ],
)
def test_refusals_name_the_given_and_the_reason(givens, message):
    with pytest.raises(InputError, match=message):
        solve("zoh", **{"G": "1/(s+1)", "T": "1"} | givens)
