"""Valid problems at the edges: letters with two meanings, extreme numbers, long answers."""

import cmath
import math

import numpy as np
import pytest
from scipy import signal

import zgrade
from tests.bank.variants import bank_variant
from zgrade.figures.plots import sampled_response
from zgrade.figures.shapes import Circle
from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import parse
from zgrade.solvers.core.registry import find_solver


def value(text, values=None):
    return evaluate(parse(text), values or {})


def same(found, expected, kind="transfer-function"):
    return zgrade.compare(expected, found, kind=kind, tolerance=0).status == "correct"


def test_a_pole_at_e():
    found = zgrade.solve("zoh", G="e/(s*(s+e))", T="0.5").answers["H"]
    top, bottom, _ = signal.cont2discrete(([math.e], [1, math.e, 0]), 0.5)
    assert value(found, {"z": 2}) == pytest.approx(np.polyval(top[0], 2) / np.polyval(bottom, 2))


@pytest.mark.parametrize(
    ("transform", "denominator"),
    [
        ("z/(z^3-3*z^2+3*z-0.999999999999999)", np.poly([1, 1, 1])),
        ("z/(z^2+1.999*z+1)", [1, 1.999, 1]),
        (
            "z/((z-0.02)*(z-exp(-1))*(z-sqrt(2)/2)*(z^2-2*cos(3)*z+1)^2)",
            np.poly([0.02, math.exp(-1), 0.5**0.5, *[cmath.exp(3j), cmath.exp(-3j)] * 2]),
        ),
        (
            "z/((z-exp(-1))^5*(z^2-2*cos(1)*z+1)^2)",
            np.poly([math.exp(-1)] * 5 + [cmath.exp(1j), cmath.exp(-1j)] * 2),
        ),
    ],
)
def test_crowded_and_unwieldy_poles(transform, denominator):
    found = zgrade.solve("inverse-z", X=transform).answers["x"]
    expected = signal.lfilter([0] * (len(denominator) - 2) + [1], denominator, np.eye(1, 12)[0])
    assert [value(found, {"k": i}) for i in range(12)] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("edges", "gain"),
    [
        ("a -> b: 1; b -> b: 0.99999999999999999999", "10^20"),
        ("a -> b: 1e3; b -> a: -2.5E-4", "800"),
        ("a -> b: 2e2*e; b -> a: e1", "200*e/(1-200*e*e1)"),
    ],
)
def test_extreme_and_scientific_gains(edges, gain):
    found = zgrade.solve("mason", edges=edges, source="a", sink="b").answers["gain"]
    assert value(found, {"e1": 0.3}) == pytest.approx(value(gain, {"e1": 0.3}))


@pytest.mark.parametrize(
    ("solver", "givens", "answer", "expected"),
    [
        ("controllable-form", {"G": "k*(z-a)/(z^2+s)"}, "C", "[[-a*k,k]]"),
        ("observable-form", {"G": "k/(z-k0)"}, "B", "[[k]]"),
        ("parallel-form", {"G": "k/(z-s)"}, "A", "[[s]]"),
        ("cascade-form", {"G": "k/(z-1)"}, "C", "[[k]]"),
        ("limit-values", {"X": "k*z/(z-1)"}, "final", "k"),
        ("inverse-z", {"X": "k*z/(z-s)"}, "x1", "k*s"),
        ("transition-matrix", {"A": "[[c,s],[-s,c]]", "N": "1"}, "power", "[[c,s],[-s,c]]"),
        ("zoh", {"G": "1/(t*s+1)", "T": "1"}, "H", "(1-exp(-1/t))/(z-exp(-1/t))"),
        ("sampled-transform", {"F": "k/(s+k)", "T": "h"}, "X", "k*z/(z-exp(-k*h))"),
        ("closed-loop", {"G": "1/s", "T": "1", "controller": "2k"}, "H", "2*k/(z-1+2*k)"),
        ("series-blocks", {"G1": "k/s", "G2": "2", "T": "1"}, "H", "2*k*z/(z-1)"),
        ("poles-zeros", {"H": "k/(z-0.5)"}, "H", "k/(z-0.5)"),
        ("frequency-response", {"H": "k/(z-0.5)", "omega": "0"}, "value", "2*k"),
        ("transfer-function", {"A": "[[k]]", "B": "[[1]]", "C": "[[k]]"}, "G", "k/(z-k)"),
        ("lyapunov", {"A": "[[k]]"}, "P", "[[1/(1-k^2)]]"),
        ("controllability", {"A": "[[0,1],[0,0]]", "B": "[[0],[k]]"}, "det_c", "-k^2"),
        ("diagonalisation", {"A": "[[k]]"}, "Aw", "[[k]]"),
        ("similarity", {"A": "[[1]]", "P": "[[k]]"}, "inverse", "[[1/k]]"),
        ("modified-z", {"F": "k/s", "T": "h"}, "X", "k/(z-1)"),
        ("discretize-controller", {"C": "k/s", "T": "h", "rule": "forward"}, "D", "k*h/(z-1)"),
    ],
)
def test_a_constant_may_have_the_letter_of_a_variable(solver, givens, answer, expected):
    derivation = zgrade.solve(solver, **givens)
    assert same(derivation.answers[answer], expected, "expression")
    assert derivation.steps[0].text.endswith("for the constant.")


def test_a_sequence_keeps_the_constant_apart_from_its_index():
    assert same(zgrade.solve("inverse-z", X="k*z/(z-2)").answers["x"], "k0*2^k", "sequence")


def test_a_sequence_is_not_taken_for_a_transform():
    with pytest.raises(zgrade.InputError, match="function of z"):
        zgrade.solve("inverse-z", X="0.5^k")


@pytest.mark.parametrize(
    ("function", "plant"),
    [
        ("1 - exp(-2*t)", "2/(s+2)"),
        ("t^2*u(t)", "2/s^2"),
        ("t*exp(-a*t)*sin(2*t)", "4*s*(s+a)/((s+a)^2+4)^2"),
        ("1 - cos(t)", "1/(s^2+1)"),
    ],
)
def test_a_step_response_stands_for_its_plant(function, plant):
    first, second = (
        zgrade.solve("zoh", G=given, T="0.5", delay="0.7")
        for given in (f"y(t) = {function}", plant)
    )
    assert same(first.answers["H"], second.answers["H"])
    assert {name for step in first.steps for name in step.reaches} == set(first.answers)


@pytest.mark.parametrize("function", ["1/t", "delta(t)", "u(t)-u(t-0.3)"])
def test_a_function_of_time_outside_the_table_is_refused(function):
    with pytest.raises(zgrade.InputError, match=r"^G: "):
        zgrade.solve("zoh", G=f"y(t) = {function}", T="1")


def test_answers_are_confirmed_against_the_function_of_time():
    answers = zgrade.solve("sampled-transform", F="f(t) = t", T="1").answers
    with pytest.raises(zgrade.CheckError):
        find_solver("sampled-transform").confirm({"F": "f(t) = 2*t", "T": "1"}, answers)


@pytest.mark.parametrize(
    "problem", ["zoh/first-order", "zoh/oscillatory", "transforms/sampled-signal"]
)
def test_the_transform_follows_from_the_students_function_of_time(problem):
    variant = bank_variant(problem, 1)
    function, transform = variant.key.values()
    for factor, follows in ((2, True), (3, False)):
        verdicts = variant.grade({"a": f"2*({function})", "b": f"{factor}*({transform})"})
        assert (verdicts["b"].diagnosis == "follow-through") == follows


def test_a_wide_matrix_is_shown_entry_by_entry():
    matrix = "[[1,2,0,1],[0,1,-1,2],[1,0,0,1],[2,1,1,0]]"
    latex = zgrade.solve("transition-matrix", A=matrix).results["Phi"].latex
    assert "bmatrix" not in latex
    assert "m_{44} =" in latex


def test_a_rounded_answer_is_shown_as_rounded():
    result = zgrade.solve("zoh", G="1/(s^3+2*s^2+3*s+1)", T="0.5").results["H"]
    assert result.latex.startswith(r"\approx")


def test_a_symbolic_gain_leaves_decimals_as_typed():
    edges = "a -> b: 0.368*K*(z+0.717)/(z-1)"
    gain = zgrade.solve("mason", edges=edges, source="a", sink="b").answers["gain"]
    assert gain == "0.368*K*(z+0.717)/(z-1)"


def test_samples_after_a_long_delay_are_drawn_apart():
    samples = [(float(i), 1.0) for i in range(98, 110)]
    shapes = sampled_response(samples, samples, "y").shapes
    places = [shape.centre[0] for shape in shapes if isinstance(shape, Circle)]
    assert min(np.diff(places)) > 3


@pytest.mark.parametrize("period", ["floor(2.5)", "arg(0.2)", "re(1+j)", "3+(-8)^(1/3)"])
def test_what_the_algebra_cannot_follow_is_refused(period):
    with pytest.raises(zgrade.InputError, match=r"T: (the solvers do not|an odd root)"):
        zgrade.solve("zoh", G="1/(s+1)", T=period)


@pytest.mark.parametrize("period", ["Ts", "2*Ts", "2h", "T_s"])
def test_a_symbolic_period_is_not_taken_for_a_unit(period):
    assert same(zgrade.solve("zoh", G="1/s", T=period).answers["H"], f"{period}/(z-1)")
