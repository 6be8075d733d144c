import random

import control
import numpy as np
import pytest

from tests.solvers.board import at
from tests.solvers.classical.loops import going_on, keys, number, refusal
from zgrade.solvers.checks.margins import function_of

MOTOR = {"G": "1/(s*(s+1))", "T": "0.2", "Kv": "2", "phase_margin": "50"}
INTEGRATOR = {"G": "1/s", "T": "0.5", "Kv": "5", "phase_margin": "40", "design": "lag"}


@pytest.mark.parametrize("design", ["lead", "lag"])
def test_a_design_has_its_velocity_constant_and_the_margin_that_it_reports(design):
    pen, angles = random.Random(design), np.geomspace(1e-3, 3, 20000)
    for _ in range(3):
        rate, period = pen.randint(1, 3), pen.choice([0.05, 0.1])
        givens = {"G": f"3/(s*(s+{rate}))", "T": str(period), "Kv": str(2 * rate)}
        found = keys("w-plane", **givens, phase_margin="50", design=design)
        plant = control.c2d(control.tf([3], [1, rate, 0]), period)
        assert at(found["controller"], z=1) * 3 / rate == pytest.approx(2 * rate)
        points, controller = np.exp(1j * angles), function_of(found["controller"], "z")
        near = points[np.abs(np.abs(controller(points) * plant(points)) - 1).argmin()]
        margin = np.degrees(np.angle(-controller(near) * plant(near)))
        assert number(found["phase_margin"]) == pytest.approx(margin, abs=0.05)
        assert margin > number(found["uncompensated"])


def test_the_plant_may_have_symbols():
    found = keys("w-plane", G="K/s", T="h")["Gw"]
    assert at(found, K=2, h=0.5, w=3) == pytest.approx(2 * (1 - 0.75) / 3)


def test_a_design_follows_the_students_own_answers():
    assert keys("w-plane", **INTEGRATOR)["nu"] == "4"
    assert going_on("w-plane", INTEGRATOR, "K", Gw="(2-0.5w)/w") == "2.5"
    assert going_on("w-plane", INTEGRATOR, "zero", nu="3") == "0.3"
    assert going_on("w-plane", INTEGRATOR, "controller", Dw="(w+4)/(w+12)") == "0.5*z/(z+0.5)"
    assert going_on("w-plane", MOTOR, "alpha", uncompensated="25") == "1/3"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"G": "1/(s+1)"}, "exactly one pole"),
        ({"Kv": "0.1"}, "a lead adds between"),
        ({"Kv": "0.1", "design": "lag"}, "no lag is needed"),
        ({"Kv": "50"}, "unstable"),
        ({"T": "h"}, "value for h"),
    ],
)
def test_refusals(change, cause):
    assert cause in refusal("w-plane", **MOTOR | change)
