"""Designs on state models, against SciPy, python-control and simulation."""

import control
import numpy as np
import pytest
from scipy import linalg, signal

import zgrade
from tests.bank.variants import bank_variant
from tests.solvers.board import at
from zgrade.equivalence.judge import passes, read_answer
from zgrade.errors import InputError
from zgrade.solvers.core.own_values import own_value
from zgrade.solvers.core.registry import set_to_work
from zgrade.solvers.core.results import confirmed_answers, key_text, result_of

POINT = 1.3 + 0.4j


def text(matrix):
    return str(np.asarray(matrix).tolist())


def answers(solver, **givens):
    texts = {name: x if isinstance(x, str) else text(x) for name, x in givens.items()}
    return confirmed_answers(set_to_work(solver, texts))


def matrix(printed):
    return np.atleast_2d(at(printed)).real


def plants(seed, orders, inputs=1):
    pen = np.random.default_rng(seed)
    for n in orders:
        shapes = ((n, n), (n, inputs), (1, n))
        yield [pen.choice([-9, -7, -4, -2, 1, 3, 6, 8, 11], shape) / 10 for shape in shapes]


def poles(count):
    values = [0.3 + 0.2j, 0.3 - 0.2j, 0.1, -0.2][:count] if count > 1 else [0.4]
    return values, "{" + ",".join(map(str, values)) + "}"


@pytest.mark.parametrize("method", ["ackermann", "matching"])
def test_the_gain_is_scipys_and_the_output_settles_at_the_reference(method):
    for a, b, c in plants(1, (1, 2, 3, 4)):
        values, typed = poles(len(a))
        found = answers("state-feedback", A=a, B=b, C=c, poles=typed, method=method)
        gain = signal.place_poles(a, b, values).gain_matrix
        assert np.allclose(matrix(found["K"]), gain)
        loop = control.ss(a - b @ gain, b * at(found["N"]).real, c, 0, True)
        assert np.isclose(loop.dcgain(), 1)
        assert np.isclose(loop(POINT), at(found["HN"], z=POINT))


@pytest.mark.parametrize("integral", ["yes", "current"])
@pytest.mark.parametrize("method", ["ackermann", "matching"])
def test_deadbeat_integral_action_removes_a_load_in_a_few_samples(integral, method):
    for a, b, c in plants(2, (1, 2, 3)):
        givens = {"poles": "deadbeat", "integral": integral, "method": method}
        found = answers("state-feedback", A=a, B=b, C=c, **givens)
        state, total = np.ones((len(a), 1)), 0
        for _ in range(len(a) + 2):
            error = 2 - c @ state
            used = total + error if integral == "current" else total
            u = -matrix(found["K"]) @ state + matrix(found["Ki"]) * used
            state, total = a @ state + b @ (u + 0.7), total + error
        assert np.isclose(c @ state, 2)


@pytest.mark.parametrize("kind", ["predictor", "current", "reduced"])
def test_the_controller_gives_the_loop_the_poles_of_both_designs(kind):
    for a, b, _ in plants(3, (2, 3)):
        c, own = np.eye(len(a))[[1]], [0.5, 0.6, 0.7][: len(a)]
        values, typed = poles(len(a) - (kind == "reduced"))
        gain = signal.place_poles(a, b, own).gain_matrix.round(9)
        found = answers("observer", A=a, B=b, C=c, K=gain, poles=typed, kind=kind)
        plant = control.ss(a, b, c, 0, True)
        for pole in [*own, *values]:
            assert np.isclose(plant(pole) * at(found["controller"], z=pole), -1, atol=1e-5)
        assert np.isclose(at(found["overall"], z=POINT), np.prod(POINT - np.array(own + values)))


def test_two_inputs_are_placed_through_their_mix():
    ((a, b, _),) = plants(4, (3,), inputs=2)
    values, typed = poles(3)
    gain = matrix(answers("state-feedback", A=a, B=b, poles=typed, mix="[1,2]")["K"])
    assert np.allclose(np.poly(a - b @ gain), np.poly(values))
    assert np.allclose(gain[1], 2 * gain[0])


@pytest.mark.parametrize("inputs", [1, 2])
def test_the_steady_regulator_is_scipys(inputs):
    for a, b, c in plants(5, (1, 2, 3), inputs):
        q, r = (c.T @ c).round(2), np.diag([0.5, 2][:inputs])
        found = answers("lqr", A=a, B=b, Q=q, R=r)
        assert np.allclose(matrix(found["S"]), linalg.solve_discrete_are(a, b, q, r))
        assert np.allclose(matrix(found["K"]), control.dlqr(a, b, q, r)[0])


def test_the_finite_regulator_is_the_least_squares_input():
    for a, b, _ in plants(6, (1, 2), inputs=2):
        start, identity = np.ones((len(a), 1)), np.eye(len(a))
        weights = {"Q": identity, "R": np.eye(2), "final": 4 * identity}
        found = answers("lqr", A=a, B=b, x0=start, horizon="2", **weights)
        # The cost is the squared length of (x0, x1, 2 x2, u0, u1).
        effect = np.vstack([np.block([[0 * b, 0 * b], [b, 0 * b], [2 * a @ b, 2 * b]]), np.eye(4)])
        free = np.vstack([start, a @ start, 2 * a @ a @ start, np.zeros((4, 1))])
        best, cost = np.linalg.lstsq(effect, -free)[:2]
        assert np.allclose(np.vstack([matrix(found["u0"]), matrix(found["u1"])]), best)
        assert np.isclose(at(found["J"]), cost[0])


@pytest.mark.parametrize("inputs", [1, 2])
def test_the_inputs_reach_the_state_in_the_fewest_steps(inputs):
    for a, b, c in plants(7, (1, 2, 3, 4), inputs):
        state = np.ones((len(a), 1))
        found = answers("input-sequence", A=a, B=b, x0=state, target=c.T)
        assert int(found["steps"]) == -(-len(a) // inputs)
        for u in matrix(found["u"]).T:
            state = a @ state + b @ u[:, None]
        assert np.allclose(state, c.T)


OSCILLATOR = {
    "A": "[[cos(w*T),sin(w*T)],[-sin(w*T),cos(w*T)]]",
    "B": "[1-cos(w*T),sin(w*T)]",
    "parameter": "T",
}
STUCK = {"A": "[[2,0],[0,0.5]]", "B": "[0,1]"}
PLANT = {"A": "[[1,1],[0,1]]", "B": "[0.5,1]"}
TWO_INPUTS = {"A": "[[0.5,1],[0,0.2]]", "B": "[[1,0],[1,2]]"}
SCALAR = {"A": "2", "B": "1", "Q": "1", "R": "1"}


@pytest.mark.parametrize(
    ("solver", "givens", "name", "expected"),
    [
        (
            "state-feedback",
            {"A": "[[1,h],[0,1]]", "B": "[h^2/2,h]", "poles": "deadbeat"},
            "K",
            "[1/h^2,3/(2*h)]",
        ),
        (
            "state-feedback",
            PLANT | {"zeta": "0.6", "wn": "5", "T": "0.2"},
            "desired",
            "z^2-2*exp(-0.6)*cos(0.8)*z+exp(-1.2)",
        ),
        ("state-feedback", PLANT | {"P": "2*z^2-2*z+1"}, "K", "[0.5,0.75]"),
        ("lqr", SCALAR, "S", "2+sqrt(5)"),
        ("input-sequence", STUCK | {"target": "[1,1]"}, "reachable", "no"),
        ("input-sequence", STUCK | {"target": "[4,1]", "x0": "[1,0]"}, "steps", "2"),
        ("controllability", OSCILLATOR, "lost_c", "pi/w"),
        ("controllability", {"A": "[[cos(T),0],[0,0.3]]", "C": "[1,1]"}, "lost_o", "acos(0.3)"),
        ("controllability", {"A": "[[1,1/a],[0,0.5]]", "B": "[1,a^2]"}, "lost_c", "{-0.5}"),
        ("controllability", {"A": "[[a,0],[0,1]]", "B": "[[1,2],[a-3,2*a-6]]"}, "lost_c", "{1,3}"),
        ("controllability", {"A": "[[a,0],[0,1]]", "B": "[[1,a],[1,2]]"}, "lost_c", "{}"),
        ("transfer-function", TWO_INPUTS | {"C": "[0,1]"}, "G", "[1/(z-0.2),2/(z-0.2)]"),
        (
            "zoh-state-space",
            {"F": "[[0,1],[0,0]]", "G": "[[1,0],[0,1]]", "T": "h"},
            "B",
            "[[h,h^2/2],[0,h]]",
        ),
    ],
)
def test_a_case_worked_by_hand(solver, givens, name, expected):
    assert passes(zgrade.solve(solver, **givens).results[name].key, expected)


@pytest.mark.parametrize(
    ("solver", "givens", "message"),
    [
        ("state-feedback", STUCK | {"poles": "deadbeat"}, "B: .* not controllable"),
        ("state-feedback", PLANT | {"poles": "{0.5}"}, "poles: .* 2 poles, not 1"),
        ("state-feedback", PLANT | {"poles": "{0.5*j,0}"}, "conjugate pairs"),
        ("state-feedback", PLANT | {"zeta": "0.1", "wn": "9", "T": "1"}, "T: .* Nyquist"),
        (
            "state-feedback",
            PLANT | {"poles": "deadbeat", "integral": "yes", "C": "[0,1]"},
            "zero at z = 1",
        ),
        ("state-feedback", TWO_INPUTS | {"poles": "deadbeat"}, "mix: with 2 inputs"),
        ("observer", PLANT | {"C": "[0,1]", "poles": "deadbeat"}, "C: .* not observable"),
        ("observer", PLANT | {"C": "[1,1]", "poles": "0", "kind": "reduced"}, "one state"),
        (
            "observer",
            {"A": "[[1,1],[0,0]]", "C": "[1,0]", "poles": "deadbeat", "kind": "current"},
            "singular",
        ),
        ("lqr", STUCK | {"Q": "[[1,0],[0,1]]", "R": "1"}, "B: .* cannot reach"),
        ("lqr", PLANT | {"Q": "[[0,0],[0,1]]", "R": "1"}, "Q: .* does not see"),
        ("lqr", PLANT | {"Q": "[[1,2],[2,1]]", "R": "1"}, "Q: .* semidefinite"),
        ("lqr", SCALAR | {"final": "1"}, "needs a horizon"),
        ("controllability", OSCILLATOR | {"parameter": "h"}, "no symbol h"),
    ],
)
def test_a_refusal_names_its_cause(solver, givens, message):
    with pytest.raises(InputError, match=message):
        zgrade.solve(solver, **givens)


DEADBEAT = PLANT | {"C": "[1,0]", "poles": "deadbeat"}
MATCHED = DEADBEAT | {"method": "matching"}
SUMMED = MATCHED | {"A": "1", "B": "1", "C": "1", "integral": "yes"}


@pytest.mark.parametrize(
    ("solver", "givens", "slip", "typed", "later", "expected"),
    [
        ("state-feedback", DEADBEAT, "desired", "z^2-z+0.5", "K", "[0.5,0.75]"),
        ("state-feedback", DEADBEAT, "PA", "[1 1;0 1]", "K", "[1,0.5]"),
        ("state-feedback", DEADBEAT, "Wc", "[0.5 1;1 1]", "K", "[2,3]"),
        ("state-feedback", DEADBEAT, "K", "[2 1]", "N", "2"),
        ("state-feedback", MATCHED, "characteristic", "z^2+(k1+k2-2)z+k1-k2+1", "K", "[0.5,1.5]"),
        ("state-feedback", SUMMED, "K", "3", "Ki", "2"),
        ("observer", DEADBEAT, "L", "[1;2]", "error", "[0 1;-2 1]"),
        ("observer", DEADBEAT | {"K": "[1,1.5]"}, "AD", "[0 0;0 1]", "controller", "2/z+1.5/(z-1)"),
        ("lqr", SCALAR, "S", "3", "poles", "{0.5}"),
        ("lqr", SCALAR | {"horizon": "2", "final": "1"}, "K1", "0.5", "K0", "1.6"),
        (
            "input-sequence",
            PLANT | {"x0": "[1,1]", "target": "[0,0]"},
            "free",
            "[2;1]",
            "u",
            "[-1.5,0.5]",
        ),
        (
            "controllability",
            {"A": "[[1,1],[0,2]]", "B": "[1,a]"},
            "det_c",
            "a^2-4",
            "lost_c",
            "{2,-2}",
        ),
        ("controllability", OSCILLATOR, "det_c", "cos(w*T)*sin(w*T)", "lost_c", "pi/(2*w)"),
    ],
)
def test_a_slip_is_followed_through(solver, givens, slip, typed, later, expected):
    method = set_to_work(solver, givens)
    first, key = (result_of(method, name).key for name in (slip, later))
    own = method.instead({slip: own_value(method, slip, read_answer(first, typed).tree)})
    assert zgrade.compare(expected, key_text(own, later), key.kind).status == "correct"
    assert not passes(key, expected)


def test_a_design_goes_on_from_the_students_own_sampled_model():
    variant = bank_variant("state-design/sampled-motor", 1)
    keys = {part.name: part.result.key.text for part in variant.parts}
    a, b = (matrix(keys[name]).round(4) for name in "ab")
    a[0, 1] += 0.1
    desired = np.roots(np.polyfit(range(3), [at(keys["c"], z=i).real for i in range(3)], 2))
    gain = signal.place_poles(a, b, desired).gain_matrix
    verdicts = variant.grade({"a": text(a), "b": text(b), "d": text(gain.round(4))})
    assert verdicts["d"].diagnosis == "follow-through"
