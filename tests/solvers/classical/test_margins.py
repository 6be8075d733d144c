import math
import random

import control
import numpy as np
import pytest

from tests.solvers.classical.loops import going_on, keys, number, random_loop, refusal


def test_the_margins_are_those_of_the_same_loop_in_the_w_plane():
    pen = random.Random(1)
    for _ in range(8):
        top, bottom, text = random_loop(pen)
        found = keys("margins", G=text, T="0.5")
        z = control.tf([1, 1], [-1, 1])
        above, below = (sum(c * z**i for i, c in enumerate(p[::-1])) for p in (top, bottom))
        loop = control.minreal(above / below, tol=1e-4, verbose=False)
        gains, phases, _, _, crossovers, _ = control.stability_margins(loop, returnall=True)
        if (end := np.polyval(top, -1) / np.polyval(bottom, -1)) < 0:
            gains = np.append(gains, -1 / end)
        nearest = gains[np.abs(np.log(gains)).argmin()]
        assert number(found["gain_margin"]) == pytest.approx(nearest, rel=1e-4), text
        at = np.abs(phases).argmin()
        assert number(found["phase_margin"]) == pytest.approx(phases[at], abs=1e-2), text
        assert number(found["gain_crossover"]) == pytest.approx(4 * math.atan(crossovers[at]), 1e-4)


@pytest.mark.parametrize(
    ("loop", "expected"),
    [
        ("1/(z-1)", {"phase_margin": "60", "phase_crossover": "pi/T", "delay_margin": "T"}),
        ("0.2*z/(z-0.5)", {"gain_crossover": "none", "gain_margin": "inf", "delay_margin": "inf"}),
        ("1.2/(z-2)", {"phase_crossover": "0", "gain_margin": "5/6", "stable": "yes"}),
        ("2.5/(z-2)", {"phase_crossover": "pi/T", "gain_margin": "1.2"}),
        ("0.75/(z^2+0.25)", {"gain_crossover": "pi/(2*T)", "phase_margin": "0", "stable": "no"}),
    ],
)
def test_crossovers_at_the_ends_touching_or_absent(loop, expected):
    assert expected.items() <= keys("margins", G=loop).items()


def test_a_margin_follows_from_the_students_own_crossover():
    givens = {"G": "1/(z-1)", "T": "0.5"}
    assert going_on("margins", givens, "phase_margin", gain_crossover="pi") == "45"
    assert going_on("margins", givens, "gain_margin", L="0.5/(z-1)") == "4"
    assert going_on("margins", givens, "delay_margin", phase_margin="30") == "0.25"


@pytest.mark.parametrize(
    ("loop", "cause"),
    [("K/(z-1)", "value for K"), ("1/z", "same at every"), ("z/(z-1)^2", "real at every")],
)
def test_a_loop_without_margins_is_refused(loop, cause):
    assert cause in refusal("margins", G=loop)
