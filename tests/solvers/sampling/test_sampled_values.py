"""The answers for random systems, against SciPy and against roots that were planted."""

import cmath
import math
import random

import numpy as np
import pytest
from scipy import signal

from tests.solvers.board import at, polynomial_text, samples
from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import Context, parse
from zgrade.solvers.core.registry import solve

POINT = 0.4 + 1.3j
seeds = pytest.mark.parametrize("seed", range(12))


def random_plant(draw, order):
    """Stable and strictly proper; the poles may be repeated or complex."""
    bottom = np.array([1])
    while len(bottom) <= order:
        pair = len(bottom) < order and draw.random() < 0.4
        factor = [1, draw.randint(1, 3), draw.randint(3, 9)] if pair else [1, draw.randint(1, 4)]
        bottom = np.convolve(bottom, factor)
    top = (
        [2, draw.choice([-3, 1, 5])] if order > 1 and draw.random() < 0.5 else [draw.randint(1, 5)]
    )
    return np.array(top), bottom


def text(fraction, variable="s"):
    return "({})/({})".format(*(polynomial_text(part, variable) for part in fraction))


def series(first, second):
    return tuple(map(np.convolve, first, second))


def discretized(fraction, period, hold):
    top, bottom, _ = signal.cont2discrete(fraction, period, "zoh" if hold else "impulse")
    return top[0] / (1 if hold else period), bottom


def value(fraction, point=POINT):
    return np.polyval(fraction[0], point) / np.polyval(fraction[1], point)


def members(answer):
    return np.array(evaluate(parse(answer, Context(expect="set")), {}), dtype=complex)


def assert_same_roots(answer, expected):
    np.testing.assert_allclose(np.poly(members(answer)), np.poly(expected), rtol=1e-6, atol=1e-9)


@seeds
def test_blocks_in_series(seed):
    draw = random.Random(seed)
    one, two = random_plant(draw, draw.randint(1, 2)), random_plant(draw, draw.randint(1, 2))
    period, hold = draw.choice([0.2, 0.5, 1]), ("no", "yes", "first")[seed % 3]
    givens = {"G1": text(one), "G2": text(two), "T": str(period), "hold": hold}
    answers = solve("series-blocks", **givens, sampler="both").answers
    first, second = discretized(one, period, hold != "no"), discretized(two, period, hold == "yes")
    assert at(answers["H"], z=POINT) == pytest.approx(value(first) * value(second))
    joined = discretized(series(one, two), period, hold != "no")
    assert at(answers["joined"], z=POINT) == pytest.approx(value(joined))


@pytest.mark.parametrize("hold", ["(1-exp(-T*s))/s", "(1-e^(-sT))/s", "(1-e^(-0.5s))/s"])
def test_a_hold_may_be_typed_as_a_block(hold):
    answer = solve("series-blocks", G1=hold, G2="1/(s+1)", T="0.5").answers["H"]
    assert at(answer, z=POINT) == pytest.approx(value(discretized(([1], [1, 1]), 0.5, True)))


@seeds
def test_the_closed_loop(seed):
    draw = random.Random(seed)
    plant, sensor = (
        random_plant(draw, draw.randint(1, 3)),
        ([7], [1, 7]) if seed % 2 else ([2], [1]),
    )
    controller, hold = ([draw.randint(1, 9), -0.5], [1, -1]), seed % 3 > 0
    givens = {"G": text(plant), "controller": text(controller, "z"), "hold": ("no", "yes")[hold]}
    answers = solve(
        "closed-loop", **givens, T="0.4", sensor=text(sensor) if seed % 2 else "2"
    ).answers
    around = series(controller, discretized(series(plant, sensor), 0.4, hold))
    forward = value(controller) * value(discretized(plant, 0.4, hold))
    assert at(answers["H"], z=POINT) == pytest.approx(forward / (1 + value(around)))
    poles = np.roots(np.polyadd(*around))
    assert at(answers["characteristic"], z=POINT) == pytest.approx(np.prod(POINT - poles))
    assert_same_roots(answers["poles"], poles)
    assert answers["stability"] == ("stable" if max(abs(poles)) < 1 else "unstable")


def test_a_cancelled_unstable_pole_leaves_the_loop_unstable():
    answers = solve("closed-loop", G="1/(z-2)", controller="(z-2)/(z-1)").answers
    assert (answers["poles"], answers["stability"]) == ("{0}", "unstable")
    assert solve("closed-loop", G="(z-1)/((z-1)*(z-1.5))").answers["stability"] == "stable"
    assert "stability" not in solve("closed-loop", G="1/(s*(s+1))", T="1", sensor="s").answers


@pytest.mark.parametrize(
    ("transfer", "poles", "zeros", "stability", "inverse"),
    [
        ("z^-2", [0, 0], [], "stable", "no"),
        ("(1+z^-1)^2", [0, 0], [-1, -1], "stable", "yes"),
        ("z*(z+1)/(z^2+1)", [1j, -1j], [0, -1], "marginally stable", "no"),
        ("(z-2)/(z^2+1)^2", [1j, 1j, -1j, -1j], [2], "unstable", "yes"),
        ("(z-3)/(z^2-3.5*z+1.5)", [0.5], [], "stable", "no"),
        ("1/(z^2-1.6*z+1.28)", [0.8 + 0.8j, 0.8 - 0.8j], [], "unstable", "no"),
        ("1/(z^5-1)", np.exp(0.4j * np.pi * np.arange(5)), [], "marginally stable", "no"),
    ],
)
def test_poles_and_zeros(transfer, poles, zeros, stability, inverse):
    answers = solve("poles-zeros", H=transfer).answers
    assert_same_roots(answers["poles"], poles)
    assert_same_roots(answers["zeros"], zeros)
    assert answers["order"] == str(len(poles))
    assert (answers["stability"], answers["unstable_inverse"]) == (stability, inverse)


@seeds
def test_sampling_zeros(seed):
    plant = random_plant(random.Random(seed), 1 + seed % 4)
    top, bottom = discretized(plant, 0.3, True)
    answers = solve("poles-zeros", G=text(plant), T="0.3").answers
    assert_same_roots(answers["poles"], np.roots(bottom))
    assert_same_roots(answers["zeros"], zeros := np.roots(top[1:]))
    assert answers["unstable_inverse"] == ("yes" if (abs(zeros) > 1).any() else "no")


def test_a_conclusion_that_depends_on_symbols_is_left_out():
    assert set(solve("poles-zeros", H="(z-b)/(z-a)").answers) == {"H", "poles", "zeros", "order"}
    assert solve("poles-zeros", H="1/((z-a)*(z-2))").answers["stability"] == "unstable"


@seeds
def test_mapping_there_and_back_lands_in_the_primary_strip(seed):
    draw = random.Random(seed)
    sigma, omega, period = draw.randint(-6, 2), draw.randint(-40, 40), draw.choice([0.1, 0.25, 0.4])
    there = solve("pole-mapping", s=f"{sigma}+({omega})*j", T=str(period)).answers
    assert members(there["z"]) == pytest.approx([cmath.exp(complex(sigma, omega) * period)])
    folded = complex(sigma, math.remainder(omega, math.tau / period))
    back = solve("pole-mapping", z=there["z"], T=str(period)).answers
    assert members(there["primary"]) == pytest.approx([folded])
    assert members(back["s"]) == pytest.approx([folded])
    assert there["aliased"] == ("yes" if abs(omega) * period > math.pi else "no")


@seeds
@pytest.mark.parametrize("definition", ["slope", "10-90"])
def test_the_rise_time(seed, definition):
    plant, times = random_plant(random.Random(seed), 1 + seed % 4), np.linspace(0, 8, 2001)
    share = signal.step(plant, T=times)[1] / value(plant, 0)
    if definition == "slope":
        rise = 1 / np.gradient(share, times, edge_order=2).max()
    else:
        ends = [(level, np.argmax(share >= level) + np.array([-1, 0])) for level in (0.1, 0.9)]
        start, end = (np.interp(level, share[pair], times[pair]) for level, pair in ends)
        rise = end - start
    answers = solve("sampling-period", G=text(plant), definition=definition).answers
    found = [at(answers[name]) for name in ("rise_time", "shortest", "longest")]
    assert found == pytest.approx([rise, rise / 10, rise / 4], rel=1e-3)


@pytest.mark.parametrize(
    ("period", "verdict"),
    [("0.04", "too short"), ("0.05", "suitable"), ("0.15", "suitable"), ("0.16", "too long")],
)
def test_a_proposed_period_is_judged_with_the_ends_included(period, verdict):
    assert solve("sampling-period", omega0="4", T=period).answers["verdict"] == verdict


@seeds
def test_the_steady_state_is_where_a_simulation_ends(seed):
    draw = random.Random(seed)
    bottom = np.poly([draw.randint(-7, 7) / 10 for _ in range(draw.randint(1, 4))]).round(4)
    top = np.array([0] * (len(bottom) - 2) + [draw.randint(1, 4), draw.choice([-5, 3])])
    omega, wave = draw.choice(["3", "11", "5*pi/3", "2*pi", "25"]), draw.choice(["sin", "cos"])
    givens = {"H": text((top, bottom), "z"), "T": "0.2", "omega": omega, "wave": wave}
    answers, theta = (
        solve("frequency-response", **givens, amplitude="3").answers,
        at(omega).real / 5,
    )
    simulated = signal.lfilter(top, bottom, 3 * getattr(np, wave)(theta * np.arange(140)))
    assert samples(answers["output"], 140)[-5:] == pytest.approx(simulated[-5:], abs=1e-8)
    response = signal.freqz(top, bottom, [theta])[1][0]
    assert [at(answers["magnitude"]), at(answers["phase"])] == pytest.approx(cmath.polar(response))


def test_what_does_not_exist_is_said_not_to():
    assert solve("frequency-response", H="1/(z-1)", omega="1").answers["output"] == "none"
    notch = solve("frequency-response", H="1+z^-2", omega="pi/2").answers
    assert (notch["magnitude"], notch["phase"], notch["output"]) == ("0", "none", "0")


@pytest.mark.parametrize("transfer", ["z^2-z+0.5", "z^2/(z-0.5)"])
def test_what_is_not_causal_is_not_called_stable(transfer):
    found = solve("poles-zeros", H=transfer)
    assert "stability" not in found.answers
    for derivation in (found, solve("frequency-response", H=transfer, omega="1")):
        text = " ".join(step.text for step in derivation.steps)
        assert "not causal" in text
        assert "is stable" not in text and "dies out" not in text


def test_times_and_frequencies_may_have_units():
    answers = solve("frequency-response", H="1/z", omega="2 Hz", T="100 ms").answers
    assert at(answers["theta"]) == pytest.approx(0.4 * math.pi)
    assert solve("sampling-period", rise_time="200 ms", T="30 ms").answers["verdict"] == "suitable"


def test_a_time_constant_called_T_is_not_the_proposed_period():
    assert solve("sampling-period", G="1/(T*s+1)", T="0.2").answers["rise_time"] == "T"
