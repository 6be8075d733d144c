import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from tests.solvers.board import at, polynomial_text, samples, true_equalities
from tests.solvers.transforms.course import diagnosis, prose
from zgrade.equivalence.judge import compare
from zgrade.errors import InputError
from zgrade.solvers.core.registry import solve

Z = 1.9 + 0.7j
COUNT = 14


def side(name, coefficients, newest):
    return " + ".join(f"({c})*{name}[k{newest - i:+}]" for i, c in enumerate(coefficients))


def random_system(rng):
    bottom = [rng.choice([1, 2])]
    for _ in range(rng.randint(1, 2)):
        bottom = np.convolve(bottom, rng.choice([[1, -1], [2, -1], [1, 2], [2, -2, 1], [4, 1]]))
    return [rng.randint(1, 4), rng.choice([0, 7])], bottom


def same(expected, found, kind):
    return compare(expected, found, kind, tolerance=0).status == "correct"


@pytest.mark.parametrize("seed", range(36))
def test_a_response_against_lfilter_however_it_is_posed(seed):
    rng = random.Random(seed)
    top, bottom = random_system(rng)
    order, r = len(bottom) - 1, rng.choice(["1", "k", "0.5^k", "delta(k-1)", "cos(pi*k/2)"])
    past = [rng.randint(-3, 3) * (seed % 3 > 0) for _ in range(order)]
    state = signal.lfiltic(np.array(top) / bottom[0], bottom / bottom[0], past)
    expected = signal.lfilter(top, bottom, samples(r, COUNT).real, zi=state)[0]
    (output, input), newest = rng.choice(["yr", "xe", "cu", "ue"]), rng.randint(0, order)
    initial = [
        "",
        "; ".join(f"{output}({-i - 1}) = {x}" for i, x in enumerate(past)),
        ", ".join(f"{output}[{i}] = {x:.15g}" for i, x in enumerate(expected[:order].round(12))),
    ][seed % 3]
    derivation = solve(
        "difference-equation",
        equation=f"{side(output, bottom, newest)} = {side(input, top, newest)}",
        r=r,
        initial=initial,
        method=rng.choice(["recursion", "transform"]),
    )
    assert samples(derivation.answers["y"], COUNT) == pytest.approx(expected, abs=1e-5)
    assert [at(derivation.answers[f"y{i}"]) for i in range(5)] == pytest.approx(expected[:5])
    known = {f"{output}[{i}]": x for i, x in enumerate(expected)}
    known[f"{output.upper()}(z)"] = at(derivation.answers["Y"], z=Z)
    own = [step for step in derivation.steps if {"y0", "Y"} & set(step.reaches)]
    assert true_equalities(replace(derivation, steps=own), known) >= 4


@pytest.mark.parametrize(
    ("givens", "expected"),
    [
        ({"equation": "y(k+1) = 2*y(k) + 1", "initial": "y(3) = 7"}, "2^k - 1"),
        ({"equation": "y(k+2) + y(k) = 0", "initial": "y(1) = 1"}, "sin(pi*k/2)"),
        ({"equation": "y(k) = y(k-1) + k", "initial": "y(0) = 5"}, "5 + k*(k+1)/2"),
        ({"equation": "x(k+1) - x(k) = u(k)"}, "k"),
        ({"equation": "y(k+1) - y(k) = r(k) + u(k-2)", "r": "delta(k)"}, "u(k-1)+(k-2)*u(k-2)"),
        ({"equation": "y(k+1) - y(k) = r(k+1) + 1", "r": "delta(k)"}, "1 + k"),
        ({"equation": "r(k) = y(k+1) - y(k)", "r": "step"}, "k"),
        ({"equation": "y(kT+T) = a*y(kT)", "initial": "y(0) = b"}, "b*a^k"),
        ({"equation": "a_(n+1) = 2*a_n + 3", "initial": "a_0 = 1"}, "4*2^k - 3"),
        ({"equation": "e(k) = m(k) - m(k-1)", "r": "1", "output": "m"}, "k + 1"),
        ({"equation": "m(k) = m(k-1) + K(e(k) - e(k-1))", "r": "ramp"}, "K*k"),
    ],
)
def test_textbook_ways_to_pose_an_equation(givens, expected):
    assert same(expected, solve("difference-equation", **givens).answers["y"], "sequence")


def test_leaving_out_the_initial_conditions_is_diagnosed():
    givens = {"equation": "y(k+1) - 0.5*y(k) = r(k)", "r": "1", "initial": "y(0) = 3"}
    derivation = solve("difference-equation", **givens)
    assert diagnosis(derivation, "y", "2 - 2*0.5^k") == "initial-ignored"


@pytest.mark.parametrize("seed", range(16))
def test_equation_to_operator_and_back(seed):
    rng = random.Random(seed)
    top, bottom = random_system(rng)
    newest, lag = rng.randint(-1, 3), rng.randint(-1, 3)
    equation = f"{side('y', bottom, newest)} = {side('r', top, newest - lag)}"
    operator = solve("pulse-transfer-operator", equation=equation).answers["H"]
    expected = np.polyval(top[::-1], 1 / Z) / np.polyval(bottom[::-1], 1 / Z) / Z**lag
    assert at(operator, q=Z) == pytest.approx(expected)
    back = solve("operator-to-equation", H=operator).answers
    assert same(equation, back["equation"], "difference-equation")
    assert back["causal"] == ("no" if lag < 0 else "yes")


@pytest.mark.parametrize("seed", range(18))
def test_discretizing_against_scipy(seed):
    rng = random.Random(seed)
    rule, theirs = [("forward", "euler"), ("backward", "backward_diff"), ("tustin", "bilinear")][
        seed % 3
    ]
    bottom = np.convolve(*rng.sample([[1, 0], [1, 3], [1, 20], [1, 2, 5], [2]], 2))
    top = [rng.randint(1, 9) for _ in range(rng.randint(1, len(bottom)))]
    controller = f"({polynomial_text(top, 's')})/({polynomial_text(bottom, 's')})"
    derivation = solve("discretize-controller", C=controller, T="0.2", rule=rule)
    above, below, _ = signal.cont2discrete((top, bottom), 0.2, theirs)
    expected = np.polyval(above[0], Z) / np.polyval(below, Z)
    assert at(derivation.answers["D"], z=Z) == pytest.approx(expected)
    assert true_equalities(derivation, {"D(z)": expected}) >= 2
    pulse = solve("difference-equation", equation=derivation.answers["equation"], r="impulse")
    response = signal.lfilter(above[0], below, signal.unit_impulse(8))
    assert samples(pulse.answers["y"], 8) == pytest.approx(response, abs=1e-9)


def test_the_velocity_form_of_a_pid_controller():
    answers = solve(
        "discretize-controller", C="K*(1+1/(Ti*s)+Td*s)", T="T", rule="backward"
    ).answers
    textbook = "m(k)-m(k-1) = K*(e(k)-e(k-1) + T/Ti*e(k) + Td/T*(e(k)-2*e(k-1)+e(k-2)))"
    assert same(textbook, answers["equation"], "difference-equation")


@pytest.mark.parametrize(
    ("controller", "rule", "other", "words"),
    [
        ("2 + s", "forward", "backward", "not causal"),
        ("1/(s+30)", "forward", "tustin", "unstable"),
        ("2 + s", "tustin", "backward", "rings"),
    ],
)
def test_a_poor_discretization_is_pointed_out(controller, rule, other, words):
    assert words in prose(solve("discretize-controller", C=controller, T="0.1", rule=rule))
    assert words not in prose(solve("discretize-controller", C=controller, T="0.1", rule=other))


@pytest.mark.parametrize(
    ("givens", "message"),
    [
        ({"equation": "y(k+1) = k*y(k)"}, "equation: it must be linear"),
        ({"equation": "y(k+1) = y(k)^2"}, "equation: it must be linear"),
        ({"equation": "y(k) = a*y(k-1) + b*y(k-2)", "terms": "20"}, "terms: .* limit of 8"),
        ({"equation": "y(2*k) = y(k)"}, "equation: each sample of y"),
        ({"equation": "y(k) = a(k) + b(k)"}, "equation: it can have one output"),
        ({"equation": "y(k) = r(k+1)", "r": "1"}, "equation: it is not causal"),
        ({"equation": "y(k) = y(k-1) + r(k)"}, "r: the equation needs its input"),
        ({"equation": "y(k) = y(k-1)", "r": "1"}, "r: the equation has no input"),
        ({"equation": "y(k) = y(k-1)", "initial": "1, 2"}, "initial: name each sample"),
        ({"equation": "y(k) = y(k-1)", "initial": "x(0) = 1"}, "initial: .* no signal x"),
        ({"equation": "y(k) = y(k-1)", "initial": "y(0)=1; y(0)=2"}, "initial: .* two values"),
        ({"equation": "y(k) = y(k-1)", "initial": "y(-1)=1; y(-2)=2"}, "initial: .* cannot use"),
    ],
)
def test_refusals_name_the_given(givens, message):
    with pytest.raises(InputError, match=message):
        solve("difference-equation", **givens)
