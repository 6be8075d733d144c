"""Steady-state errors and step specifications, against simulation."""

import math
import random

import numpy as np
import pytest
from scipy.signal import lfilter

import zgrade
from tests.bank.files import write
from tests.solvers.board import at
from tests.solvers.stability.test_stability_tests import answers, following
from zgrade.errors import InputError


def test_the_errors_are_those_of_a_long_simulation():
    pen, period = random.Random(1), 0.25
    time = period * np.arange(4000)
    for _ in range(12):
        b, p, c = pen.randint(1, 4) / 10, pen.randint(2, 6) / 10, pen.randint(7, 9) / 10
        q, place = pen.choice([0.1, 1]), pen.choice(["input", "output"])
        d, load = pen.choice([("2", 2 + 0 * time), ("3t", 3 * time)])
        blocks = {"G": f"{b}/(z-{p})", "controller": f"(z-{c})/(z-{q})", "T": str(period)}
        found = answers("steady-state-error", **blocks, r="1+2t", disturbance=place, d=d)
        bottom = np.poly([p, q])
        closed = np.polyadd(bottom, [b, -b * c])
        runs = {
            "step_error": (bottom, 1 + 0 * time),
            "ramp_error": (bottom, time),
            "parabola_error": (bottom, time**2 / 2),
            "error": (bottom, 1 + 2 * time),
            "disturbance_error": ([0, -b, b * q] if place == "input" else -bottom, load),
        }
        for name, (top, signal) in runs.items():
            error = lfilter(top, closed, signal)
            if abs(error[-1] - error[-500]) > 1:
                assert found[name] == "inf"
            else:
                assert at(found[name]) == pytest.approx(error[-1], abs=1e-6), (blocks, name)


def test_a_gain_meets_its_target_and_is_tested():
    servo = {"G": "1/(s(s+2))", "target": "4"}
    slow, fast = (answers("steady-state-error", **servo, T=x) for x in ("1", "0.1"))
    assert (slow["gain"], slow["stable"], fast["gain"], fast["stable"]) == ("8", "no", "8", "yes")
    load = {"disturbance": "input", "specification": "disturbance_error", "target": "0.4"}
    assert answers("steady-state-error", G="0.5/(z-0.5)", **load)["gain"] == "1.5"


def test_the_specifications_are_those_of_a_simulation():
    pen = random.Random(2)
    for _ in range(12):
        a, c = pen.randint(-5, 12) / 10, pen.randint(3, 8) / 10
        m, n = pen.choice([-3, 1, 2]), pen.randint(1, 8) / 11
        found = answers("step-specs", H=f"({m}z+{n})/(z^2-({a})z+{c})", band="5")
        y = lfilter([0, m, n], [1, -a, c], np.ones(600))
        share = y / y[-1]
        assert at(found["final"]) == pytest.approx(y[-1])
        assert at(found["overshoot"]) == pytest.approx(100 * (share.max() - 1), abs=1e-4)
        assert int(found["rise_samples"]) == np.argmax(share >= 0.9) - np.argmax(share >= 0.1)
        assert int(found["settling_sample"]) == np.flatnonzero(abs(share - 1) > 0.05)[-1] + 1


def test_the_estimates_undo_the_sampling_of_known_poles():
    poles = "exp(-0.3+0.4j), exp(-0.3-0.4j), 0.1"
    found = {x: at(y) for x, y in answers("step-specs", poles=poles, T="0.1").items()}
    assert (found["zeta"], found["omega_n"]) == pytest.approx((0.6, 5))
    assert found["estimated_overshoot"] == pytest.approx(100 * math.exp(-0.75 * math.pi))
    assert found["estimated_settling_time"] == pytest.approx(4 / 3)


def test_a_response_that_never_overshoots_has_no_peak():
    found = answers("step-specs", H="0.5/(z-0.5)")
    assert (found["overshoot"], found["rise_samples"], found["settling_sample"]) == ("0", "3", "6")
    assert "peak" not in found


@pytest.mark.parametrize(
    ("solver", "givens", "message"),
    [
        ("steady-state-error", {"G": "1/s^2", "T": "1"}, "not stable"),
        ("steady-state-error", {"G": "1/(z-0.5)", "target": "4"}, "Kv is 0 whatever K is"),
        ("steady-state-error", {"G": "0.2/(z-1)", "r": "t^3"}, "^r: "),
        ("steady-state-error", {"G": "0.2/(z-1)", "d": "2"}, "where it enters"),
        ("step-specs", {"H": "1/(z-2)"}, "not stable"),
        ("step-specs", {"H": "1/(z-1)"}, "no final value"),
        ("step-specs", {"poles": "0.5, -0.5"}, "none dominates"),
    ],
)
def test_refusals_say_why(solver, givens, message):
    with pytest.raises(InputError, match=message):
        zgrade.solve(solver, **givens)


def test_errors_follow_from_slips():
    loop = {"G": "0.2/(z-1)", "T": "0.1", "r": "1+3t"}
    assert following("steady-state-error", loop, "error", Kv="0.2") == "15"
    assert following("steady-state-error", loop, "ramp_error", Kv="inf") == "0"
    assert following("steady-state-error", loop, "ramp_error", type="0") == "inf"
    servo, rounded = {"G": "1/(s(s+1))", "T": "1"}, "(0.368z+0.264)/(z^2-1.368z+0.3679)"
    assert following("steady-state-error", servo, "type", plant=rounded) == "1"


def test_readings_follow_from_slips():
    system = {"H": "0.5/(z^2-z+0.5)"}
    assert following("step-specs", system, "y3", y2="0.6") == "1.1"
    assert following("step-specs", system, "overshoot", peak="1.5") == "50"
    assert following("step-specs", system, "overshoot", final="0.5") == "150"
    assert (
        following("step-specs", system, "estimated_settling_time", zeta="0.5", omega_n="2") == "4"
    )


CHAIN = """
title = "A servo"
statement = 'A servo.'
[[stage]]
name = "plant"
solver = "zoh"
given = { G = "1/(s*(s + 1))", T = "1" }
[[stage]]
name = "limit"
solver = "gain-range"
given = { G = "{plant.H}" }
[[stage]]
name = "loop"
solver = "closed-loop"
given = { G = "{plant.H}", controller = "{limit.critical}/2" }
[[stage]]
name = "test"
solver = "jury"
given = { P = "{loop.characteristic}" }
[[stage]]
name = "errors"
solver = "steady-state-error"
given = { G = "{loop.L}", T = "1" }
[[stage]]
name = "step"
solver = "step-specs"
given = { H = "{loop.H}" }
"""
ASKED = ("plant.H", "limit.critical", "test.stability", "errors.Kv", "step.y1")


def test_a_slip_is_followed_through_the_stages(tmp_path):
    parts = "".join(f'[[part]]\nask = "Find it."\nanswer = "{x}"\npoints = 1\n' for x in ASKED)
    variant = zgrade.draw(str(write(tmp_path, "servo.toml", CHAIN + parts)), 0)
    plant = "(0.368z+0.264)/(z^2-1.368z+0.3679)"
    right = variant.grade(
        dict(zip("abcde", (plant, "2.39", "stable", "1.196", "0.44"), strict=True))
    )
    assert {(x.status, x.diagnosis) for x in right.values()} == {("correct", "")}
    slipped = variant.grade(dict(zip("abcde", (plant, "4", "stable", "2", "0.736"), strict=True)))
    assert [slipped[x].diagnosis for x in "de"] == ["follow-through"] * 2
