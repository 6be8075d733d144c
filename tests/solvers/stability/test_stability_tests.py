"""Jury's test, Routh's test and stable ranges, against roots that are known or found by NumPy."""

import math
import random

import numpy as np
import pytest

import zgrade
from tests.solvers.board import assert_well_made, at, polynomial_text
from zgrade.errors import InputError
from zgrade.notation.reader import Context, parse
from zgrade.solvers.core.own_values import own_value
from zgrade.solvers.core.registry import set_to_work
from zgrade.solvers.core.results import confirmed_answers, key_text

# Each factor, with its roots outside the unit circle and on it.
FACTORS = {
    **dict.fromkeys(("z", "(z-0.5)", "(z+0.5)", "(z^2+z+0.5)"), (0, 0)),
    **dict.fromkeys(("(z-1)", "(z+1)"), (0, 1)),
    **dict.fromkeys(("(z^2+1)", "(z^2-z+1)"), (0, 2)),
    **{"(z-2)": (1, 0), "(z+2)": (1, 0), "(z^2+2z+2)": (2, 0)},
}


def answers(solver, **givens):
    return confirmed_answers(set_to_work(solver, givens))


def following(solver, givens, later, **own):
    method = set_to_work(solver, givens)
    trees = {
        x: parse(y, Context(expect="interval" if x == "K" else "value")) for x, y in own.items()
    }
    return key_text(method.instead({x: own_value(method, x, y) for x, y in trees.items()}), later)


@pytest.mark.parametrize(
    ("solver", "option"),
    [("jury", {}), ("jury", {"table": "ratios"}), ("routh", {}), ("routh", {"map": "(w+1)/(w-1)"})],
)
def test_the_counts_are_those_of_the_factors(solver, option):
    pen = random.Random(f"{solver}{option}")
    for _ in range(20):
        chosen = pen.choices(list(FACTORS), k=pen.randint(1, 3))
        outside, on = (sum(FACTORS[x][i] for x in chosen) for i in (0, 1))
        repeated = any(FACTORS[x][1] and chosen.count(x) > 1 for x in chosen)
        verdict = "unstable" if outside or repeated else "marginally stable" if on else "stable"
        found = answers(solver, P="*".join(chosen), **option)
        counts = int(found["outside"]), int(found["on_circle"]), found["stability"]
        assert counts == (outside, on, verdict), chosen


def test_the_tables_are_those_worked_by_hand():
    assert at(answers("jury", P="[2, 3, 4, 1]")["row1"]).tolist() == [[-3, -2, -5]]
    ratios = answers("jury", P="[2, 3, 4, 1]", table="ratios")
    assert at(ratios["row1"]).tolist() == [[1.5, 1, 2.5]]
    assert at(answers("routh", P="5z^3+z^2+3z-1")["column"]).ravel().tolist() == [8, 8, 8, 8]


def test_a_zero_in_the_first_column_is_worked_with_epsilon():
    # Q(w) is 16 (w^4 + w^3 + 2 w^2 + 2 w + 3), which has two roots on the right.
    derivation = zgrade.solve("routh", P="9z^4+10z^3+20z^2+6z+3")
    assert_well_made(derivation)
    assert derivation.answers["outside"] == "2"
    assert "column" not in derivation.answers


def test_a_cancelled_unstable_pole_counts():
    loop = {"G": "1/(z-2)", "controller": "(z-2)/(2z)"}
    assert answers("jury", **loop)["outside"] == "1"
    assert answers("gain-range", **loop)["K"] == "none"


def test_a_range_holds_just_the_gains_with_stable_roots():
    pen = random.Random(3)
    for _ in range(12):
        bottom = np.round(np.poly([pen.randint(-8, 11) / 10 for _ in range(pen.randint(1, 5))]), 8)
        top = [1, pen.randint(-12, 12) / 10 + 0.05]
        plant = f"({polynomial_text(top, 'z')})/({polynomial_text(bottom, 'z')})"
        pieces = set_to_work("gain-range", {"G": plant}).K.pieces
        ends = [float(x) for piece in pieces for x in piece if x.is_finite]
        for gain in [
            *np.linspace(-3.013, 3.107, 25),
            *(x + d for x in ends for d in (-1e-4, 1e-4)),
        ]:
            stable = max(abs(np.roots(np.polyadd(bottom, gain * np.array(top))))) < 1
            assert stable == any(low < gain < high for low, high in pieces), (plant, gain)


@pytest.mark.parametrize(
    ("givens", "expected"),
    [
        ({"G": "10/(s+1)", "parameter": "T"}, "0<T<ln(11/9)"),
        ({"G": "1/(s+a)", "T": "0.5"}, "a>-1"),
        ({"G": "1/(s+1)"}, "-1<K<(1+exp(-T))/(1-exp(-T))"),
        ({"G": "z/(z-0.5)"}, "K<-1.5 or K>-0.5"),
        ({"G": "k/(z-0.5)", "positive": "yes"}, "0<k<1.5"),
        ({"G": "1/s^2", "T": "1"}, "none"),
        ({"G": "1/(z^3(z-1))"}, "0<K<0.4450419"),
        ({"P": "z^3-z^2+K = 0", "test": "routh"}, "0<K<(sqrt(5)-1)/2"),
        ({"G": "1/(s^2(s+1))", "T": "0.1", "controller": "(z-0.97)/(z-0.2)"}, "0<K<45.77"),
    ],
)
def test_each_sort_of_parameter_has_its_range(givens, expected):
    found = answers("gain-range", **givens)["K"]
    assert zgrade.compare(found, expected, "interval").status == "correct", found


def test_the_oscillation_is_at_the_root_on_the_circle():
    found = answers("gain-range", G="1/(z(z-1))", T="0.5")
    assert found["critical"] == "1"
    assert at(found["frequency"]) == pytest.approx(2 * math.pi / 3)
    assert found["oscillation_period"] == "3"


@pytest.mark.parametrize(
    ("solver", "givens", "message"),
    [
        ("jury", {"P": "3"}, "no roots"),
        ("jury", {"P": "z^7+0.5", "table": "determinants"}, "table=ratios"),
        ("routh", {"P": "z+w"}, "rename"),
        ("routh", {"P": "z", "G": "1/z"}, "exactly one"),
        ("gain-range", {"P": "z^2+z+1"}, "does not depend on K"),
        ("gain-range", {"G": "b/(z-a)"}, "say which"),
        ("gain-range", {"G": "1/(s(s+1))"}, "give numbers"),
        ("gain-range", {"G": "1/s", "T": "1", "parameter": "T"}, "cannot vary"),
    ],
)
def test_refusals_say_why(solver, givens, message):
    with pytest.raises(InputError, match=message):
        zgrade.solve(solver, **givens)


def test_a_verdict_follows_from_each_earlier_slip():
    stable = {"P": "5z^3+z^2+3z-1"}
    assert following("jury", stable, "stability", at_minus_one="2") == "unstable"
    assert following("jury", stable, "stability", row1="[-14, -8, -16]") == "unstable"
    assert following("jury", stable, "stability", outside="1") == "unstable"
    assert following("routh", stable, "outside", Q="8w^3+8w^2+6w+8") == "2"
    assert following("routh", stable, "stability", column="[8, 8, -8, 8]") == "unstable"


def test_a_range_follows_from_a_wrong_or_rounded_polynomial():
    loop = {"G": "1/(z(z-1))"}
    assert following("gain-range", loop, "K", characteristic="z^2-z+2K") == "0<K<1/2"
    assert following("gain-range", loop, "K", at_minus_one="1-2K") == "0<K<1/2"
    assert following("gain-range", loop, "critical", K="0<K<2") == "2"
    servo, rounded = {"G": "1/(s(s+1))", "T": "1"}, "z^2+(0.368K-1.368)z+0.264K+0.3679"
    assert following("gain-range", servo, "K", characteristic=rounded).startswith("0<K<")
