"""Designs in polynomials: by running their loops, by their refusals, and after a slip."""

import random

import numpy as np
import pytest
from scipy import signal

import zgrade
from tests.bank.variants import bank_variant
from tests.solvers.board import at, polynomial_text
from zgrade.bank.course_notation import Notation
from zgrade.bank.values import Values
from zgrade.equivalence.judge import read_answer
from zgrade.errors import InputError
from zgrade.solvers.checks.numeric import Probe
from zgrade.solvers.checks.systems import polynomials
from zgrade.solvers.core.own_values import own_value
from zgrade.solvers.core.registry import set_to_work
from zgrade.solvers.core.results import key_text, result_of

POINT = 1.3 + 0.6j


def fraction(text):
    return [part.real for part in polynomials(text, "z", Probe())]


def random_plant(pen):
    poles = pen.sample([1, 0.9, 0.6, 0, -0.4, 1.5], pen.randint(1, 3))
    zeros = pen.sample([-0.7, 0.3, -1, -2.5], pen.randrange(len(poles)))
    B, A = (np.atleast_1d(np.poly(roots)).round(8) for roots in (zeros, poles))
    return B, A, f"({polynomial_text(B, 'z')})/({polynomial_text(A, 'z')})"


def run(top, bottom, inputs):
    return signal.lfilter(np.pad(top, (len(bottom) - len(top), 0)), bottom, inputs)


def loop(B, A, controller):
    """The numerators of y/r and u/r, and the characteristic polynomial, with nothing cancelled."""
    top, bottom = fraction(controller)
    closed = np.polyadd(np.convolve(A, bottom), np.convolve(B, top))
    return np.convolve(B, top), np.convolve(A, top), closed


@pytest.mark.parametrize("seed", range(8))
def test_rst_follows_the_model_and_its_integrator_removes_a_load(seed):
    B, A, G = random_plant(random.Random(seed))
    cancel, model = ("no", "yes")[seed % 2], f"(z - 0.5)^{len(A) - 1}"
    answers = zgrade.solve("rst", G=G, Ac=model, integrator="yes", cancel=cancel).answers
    R, S, T = (np.trim_zeros(fraction(answers[name])[0], "f") for name in "RST")
    closed, step = np.polyadd(np.convolve(A, R), np.convolve(B, S)), np.ones(120)
    y = run(np.convolve(B, T), closed, step)
    assert y == pytest.approx(run(*fraction(answers["H"]), step), abs=1e-6)
    assert y[-1] == pytest.approx(1)
    assert np.polyval(closed, 0.5) == pytest.approx(0, abs=1e-8)
    assert run(np.convolve(B, R), closed, step)[-1] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_deadbeat_error_ends_when_it_is_said_to(seed):
    B, A, G = random_plant(random.Random(seed))
    kind, shape = (("minimal", "ramp"), ("ripple-free", "step"))[seed % 2]
    answers = zgrade.solve("deadbeat", G=G, T="0.5", input=shape, kind=kind).answers
    output, control, closed = loop(B, A, answers["controller"])
    r = 0.5 * np.arange(20) if shape == "ramp" else np.ones(20)
    error, u, end = r - run(output, closed, r), run(control, closed, r), int(answers["settling"])
    assert np.abs(np.roots(closed)).max() < 1
    assert np.flatnonzero(np.abs(error) > 1e-7)[-1] == end - 1
    assert [at(answers[f"u{i}"]).real for i in range(4)] == pytest.approx(u[:4], abs=1e-8)
    assert kind == "minimal" or np.ptp(u[end + 1 :]) < 1e-7


@pytest.mark.parametrize("seed", range(8))
def test_direct_design_gives_the_loop_and_knows_whether_it_is_stable(seed):
    B, A, G = random_plant(random.Random(seed))
    H = f"0.8/((z - 0.2)*z^{len(A) - len(B) - 1})"
    answers = zgrade.solve("direct-design", G=G, H=H, conditions="asked").answers
    output, _, closed = loop(B, A, answers["controller"])
    assert np.polyval(output, POINT) / np.polyval(closed, POINT) == pytest.approx(at(H, z=POINT))
    assert (answers["stable"] == "yes") == (np.abs(np.roots(closed)).max() < 0.999)


@pytest.mark.parametrize("seed", range(4))
def test_matching_and_prewarping_agree_with_the_analog_controller(seed):
    pen = random.Random(seed)
    C = f"{pen.randint(2, 9)}*(s + {pen.randint(1, 3)})*s^({seed - 2})/(s^2 + 2*s + 10)"
    matched = zgrade.solve("discretize-controller", C=C, T="0.2", rule="matched").answers["D"]
    assert at(matched, z=np.exp(2e-5j)) == pytest.approx(at(C, s=1e-4j), rel=1e-3)
    assert np.polyval(fraction(matched)[1], np.exp(-0.2 + 0.6j)) == pytest.approx(0, abs=1e-9)
    warped = zgrade.solve("discretize-controller", C=C, T="0.2", prewarp="7").answers["D"]
    assert at(warped, z=np.exp(1.4j)) == pytest.approx(at(C, s=7j))


@pytest.mark.parametrize("rule", ["backward", "tustin"])
def test_two_paths_become_one_equation_and_come_back(rule):
    paths = {"feedforward": "1 + 3/s", "feedback": "2 + 3/s + s/(1 + 0.1*s)"}
    law = zgrade.solve("two-input-controller", **paths, T="0.1", rule=rule).answers["equation"]
    back = zgrade.solve("two-input-controller", equation=law).answers
    method = {"backward": "backward_diff", "tustin": "bilinear"}[rule]
    for name, analog in (("Fr", ([1, 3], [1, 0])), ("Fy", ([1.2, 2.3, 3], [0.1, 1, 0]))):
        top, bottom, _ = signal.cont2discrete(analog, 0.1, method)
        expected = np.polyval(top[0], POINT) / np.polyval(bottom, POINT)
        assert at(back[name], z=POINT) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("solver", "givens", "cause"),
    [
        ("rst", {"G": "(z-0.5)/(z^2-0.25)", "Ac": "z^2"}, "G: .*common factor"),
        ("rst", {"G": "1/(z-1)^2", "Ac": "z"}, "Ac: 2 closed-loop poles"),
        ("rst", {"G": "1/(z-1)^2", "Ac": "z^2", "Ao": "1"}, "Ao: .*at least 1"),
        ("rst", {"G": "1/(z-1)", "poles": "1.5"}, "poles: .*inside"),
        ("rst", {"G": "1/(z-1)", "poles": "0.5j"}, "conjugate"),
        ("rst", {"G": "(z-1)/z^2", "Ac": "z^2"}, "zero at z = 1"),
        ("rst", {"G": "z/(z-1)", "Ac": "z"}, "strictly proper"),
        ("deadbeat", {"G": "z^2/(z-1)"}, "not causal"),
        ("deadbeat", {"G": "1/(z-0.5)", "input": "ramp", "kind": "ripple-free"}, "no ripple"),
        ("deadbeat", {"G": "(a*z+b)/z^2"}, "symbols decide"),
        ("direct-design", {"G": "1/(z*(z-0.5))", "H": "1/z"}, "H: .*not be causal"),
        ("direct-design", {"G": "(z+2)/z^2", "H": "1/z"}, "zero at -2"),
        ("direct-design", {"G": "1/(z-2)", "H": "1/z"}, "pole 2"),
        ("direct-design", {"G": "1/z", "H": "2/(z+1)"}, "H has a pole at -1"),
        ("discretize-controller", {"C": "1/s", "T": "1", "prewarp": "4"}, "Nyquist"),
        ("discretize-controller", {"C": "1/(s^2+pi^2)", "T": "2", "rule": "matched"}, "z = 1"),
        ("two-input-controller", {"equation": "u(k) = r(k+1) - y(k)"}, "not causal"),
        ("two-input-controller", {"equation": "u(k) = u(k-1) + r(k)"}, "all three"),
    ],
)
def test_refusals(solver, givens, cause):
    with pytest.raises(InputError, match=cause):
        zgrade.solve(solver, **givens)


INTEGRATOR = {"G": "(z+1)/(z-1)^2", "Ac": "z^2"}
MOTOR = {"G": "1/(s*(s+1))", "T": "1", "input": "ramp", "kind": "ripple-free"}
LEAD = {"C": "(s+1)/(s+4)", "T": "0.1"}


@pytest.mark.parametrize(
    ("solver", "givens", "slip", "later", "expected"),
    [
        # z^3 - (z - 1)^2 (z + 0.5) = 1.5 z^2 + 0 z - 0.5, and B = z + 1
        ("rst", INTEGRATOR, ("R", "z + 0.5"), "S", "1.5*z - 0.5"),
        ("rst", INTEGRATOR, ("t0", "2"), "T", "2*z"),
        ("rst", INTEGRATOR, ("degR", "2"), "degAo", "2"),
        ("deadbeat", {"G": "2/(z*(z-0.5))"}, ("H", "z^-3"), "controller", "z*(z-0.5)/(2*(z^3-1))"),
        ("deadbeat", {"G": "2/(z-0.5)"}, ("controller", "(3*z-1)/(z-1)"), "u1", "2"),
        # The denominator is rounded, and still has its integrator.
        ("deadbeat", MOTOR, ("plant", "(0.368*z+0.264)/(z^2-1.37*z+0.369)"), "settling", "3"),
        (
            "discretize-controller",
            LEAD | {"rule": "matched"},
            ("gain", "2"),
            "D",
            "2*(z-exp(-0.1))/(z-exp(-0.4))",
        ),
        ("discretize-controller", LEAD | {"prewarp": "5"}, ("scale", "6"), "D", "(7*z-5)/(10*z-2)"),
    ],
)
def test_a_slip_is_followed(solver, givens, slip, later, expected):
    method, (name, typed) = set_to_work(solver, givens), slip
    own = own_value(method, name, read_answer(result_of(method, name).key, typed).tree)
    found = key_text(method.instead({name: own}), later)
    assert at(found, z=POINT) == pytest.approx(at(expected, z=POINT))


def test_the_polynomial_T_keeps_its_letter_where_the_period_is_h():
    variant = Notation(period="h").applied_to(bank_variant("polynomial-design/two-input-pid", 1))
    assert "T(z) r" in variant.statement
    assert "$h = " in variant.statement


def test_drawn_letters_stay_out_of_a_word():
    assert Values({"p": "2", "r": "3"}).fill_given("ripple-free", None) == "ripple-free"
