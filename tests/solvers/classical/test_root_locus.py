import random

import numpy as np
import pytest

from tests.solvers.board import at
from tests.solvers.classical.loops import going_on, keys, members, number, random_loop, refusal

LOOP = {"G": "1/((z-1)*(z-0.5))"}
DESIGN = {"G": "1/((z-1)*(z-0.5))", "T": "1", "poles": "0.5+0.5*j"}


def test_poles_meet_at_each_break_gain_and_leave_the_circle_at_the_critical_one():
    pen = random.Random(2)
    for _ in range(5):
        top, bottom, text = random_loop(pen)
        found = keys("root-locus", G=text)

        def poles(gain, top=top, bottom=bottom):
            return np.roots(np.polyadd(bottom, gain * top))

        for gain in members(found["break_gains"]).real:
            distances = np.abs(poles(gain)[:, None] - members(found["break_points"]))
            assert (distances < 1e-5).sum(axis=0).max() >= 2, text
        critical = number(found["K_critical"])
        assert np.abs(poles(0.999 * critical)).max() < 1 < np.abs(poles(1.001 * critical)).max()
        end = keys("gain-range", G=text)["K"].rpartition("<")[2]
        assert number(end) == pytest.approx(critical), text


@pytest.mark.parametrize(
    ("loop", "expected"),
    [
        ("1/(z-2)", {"segments": "z<=2", "K_critical": "3", "crossing": "{-1}"}),
        ("z/(z-0.5)", {"K_critical": "inf", "break_points": "{}"}),
        ("(z+1)/(z-1)^2", {"K_critical": "none", "break_points": "{-3}"}),
        ("(z+1)/(z^2*(z+9))", {"break_points": "{-3}", "break_gains": "{27}", "centroid": "-4"}),
        ("-1/(z^2-0.25)", {"segments": "z<=-0.5 or z>=0.5", "asymptotes": "{0,180}"}),
        ("(z-1)/(z*(z-1)^2)", {"K_critical": "1"}),
        ("z/(z^2-z+0.5)", {"departure": "135"}),
    ],
)
def test_singular_loci(loop, expected):
    assert expected.items() <= keys("root-locus", G=loop).items()


def test_the_gain_for_a_damping_ratio_gives_it():
    gain = number(keys("root-locus", **LOOP, zeta="0.6")["K"])
    pole = np.log(np.roots([1, -1.5, 0.5 + gain])[0])
    assert -pole.real / abs(pole) == pytest.approx(0.6)


def test_a_locus_follows_the_students_own_answers():
    assert going_on("root-locus", LOOP, "break_points", poles="1, 0.2") == "{0.6}"
    assert going_on("root-locus", LOOP, "break_gains", break_points="0.7") == "{0.06}"
    crossing = members(going_on("root-locus", LOOP, "crossing", K_critical="0.3125"))
    assert crossing == pytest.approx([0.75 - 0.5j, 0.75 + 0.5j])


def test_a_design_puts_the_poles_where_they_are_wanted():
    pen = random.Random(3)
    for fixed in ({}, {"zero": "0.7"}, {"pole": "0"}) * 2:
        zeta, speed, rate = pen.choice([0.5, 0.7]), pen.randint(3, 5), pen.randint(1, 3)
        givens = {"G": f"2/(s*(s+{rate}))", "T": "0.2", "zeta": str(zeta), "omega_n": str(speed)}
        found = keys("root-locus-design", **givens, **fixed)
        pole = np.exp(0.2 * np.roots([1, 2 * zeta * speed, speed**2])[0])
        assert at(found["controller"], z=pole) * at(found["plant"], z=pole) == pytest.approx(-1)


def test_a_design_follows_the_students_own_answers():
    solver = "root-locus-design"
    assert keys(solver, **DESIGN)["controller"] == "0.5*(z-0.5)/z"
    assert going_on(solver, DESIGN, "pole", deficiency="0") == "0.5"
    assert going_on(solver, DESIGN, "pole", zero="1") == "0.5"
    assert going_on(solver, DESIGN, "controller", K="2") == "2*(z-0.5)/z"


@pytest.mark.parametrize(
    ("solver", "givens", "cause"),
    [
        ("root-locus", LOOP | {"point": "0.5+0.3*j"}, "not on the locus"),
        ("root-locus", {"G": "1/(z-1)", "zeta": "0.5"}, "no complex branch"),
        ("root-locus-design", DESIGN | {"G": "1/(z-1)^2"}, "give zero or pole"),
        ("root-locus-design", DESIGN | {"zero": "1"}, "cancel a root"),
        ("root-locus-design", DESIGN | {"G": "-1/((z-1)*(z-0.5))"}, "cannot add"),
        ("root-locus-design", DESIGN | {"poles": "0.8+0.8*j"}, "not stable"),
    ],
)
def test_refusals(solver, givens, cause):
    assert cause in refusal(solver, **givens)
