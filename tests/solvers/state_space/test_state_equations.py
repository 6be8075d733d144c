"""The solvers for state equations, against SciPy, python-control and plain recursion."""

import json
import random
from pathlib import Path

import control
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, linalg

from tests.solvers.board import at, samples
from zgrade.equivalence.judge import judge
from zgrade.errors import InputError
from zgrade.solvers.core.registry import find_solver, solve
from zgrade.solvers.systems.state_space import StateSpace

SOLVERS = (
    "similarity",
    "diagonalisation",
    "transfer-function",
    "matrix-exponential",
    "continuous-response",
    "zoh-state-space",
    "state-response",
    "time-varying",
    "controllability",
    "lyapunov",
)
TABLE = Path(__file__).parents[2] / "cases" / "syllabus-examples.jsonl"
ROWS = [json.loads(line) for line in TABLE.read_text(encoding="utf-8").splitlines()]
SEEDS = pytest.mark.parametrize("seed", range(16))


def drawn(seed):
    """A, B, C, D and x0 of order 1 to 4; the later seeds have two inputs and two outputs."""
    draw, order, ports = random.Random(seed), seed % 4 + 1, 1 + (seed >= 12)
    shapes = ((order, order), (order, ports), (ports, order), (ports, ports), (order, 1))
    parts = [
        np.array([[draw.randint(-2, 2) for _ in range(m)] for _ in range(n)]) for n, m in shapes
    ]
    if seed // 4 == 1:  # repeated and zero eigenvalues
        parts[0] = np.triu(parts[0])
    return parts


def typed(**matrices):
    return {name: str(matrix.tolist()) for name, matrix in matrices.items()}


def close(found, expected):
    np.testing.assert_allclose(np.ravel(found), np.ravel(expected), rtol=1e-7, atol=1e-7)


def example(name):
    givens = [given for given in find_solver(name).givens if given.in_example is not False]
    return {given.name: "" if given.name == "transform" else given.example for given in givens}


@pytest.mark.parametrize("row", [row for row in ROWS if row["solver"] in SOLVERS], ids=str)
def test_the_known_answers(row):
    results = solve(row["solver"], **row["givens"]).results
    point = {"z": 0.3 + 1.2j, "t": 0.7, "T": 0.4, "k": 5}
    for name, known in row["answers"].items():
        close(at(results[name].key.text, **point), at(known, **point))
        assert judge(results[name].key, known).status == "correct"


@pytest.mark.parametrize("name", SOLVERS)
def test_mistakes_are_named(name):
    derivation = solve(name, **example(name))
    assert set(derivation.results) <= set(find_solver(name).answers)
    keys = [result.key for result in derivation.results.values()]
    assert len({mistake.name for key in keys for mistake in key.mistakes}) >= 4
    for key in keys:
        assert judge(key, key.text).status == "correct"
        assert all(judge(key, m.answer).status in ("partial", "incorrect") for m in key.mistakes)


@SEEDS
def test_a_change_of_state(seed):
    a, b, c, _, _ = drawn(seed)
    p = drawn(seed + 16)[0] + 9 * np.eye(len(a), dtype=int)
    answers = solve("similarity", **typed(A=a, B=b, C=c, P=p)).answers
    close(at(answers["Aw"]), linalg.solve(p, a @ p))
    close(at(answers["Bw"]), linalg.solve(p, b))
    close(at(answers["Cw"]), c @ p)


@SEEDS
def test_the_diagonal_model_has_the_same_impulse_response(seed):
    a, b, c, _, _ = drawn(seed)
    a = a + np.diag(5 * np.arange(len(a)))  # spreads the eigenvalues
    answers = solve("diagonalisation", **typed(A=a, B=b, C=c)).answers
    values, modal = np.diag(at(answers["Aw"])), at(answers["P"])
    close(values, sorted(linalg.eigvals(a), key=lambda x: (round(x.real, 9), x.imag)))
    close([column[np.abs(column) > 1e-12][0] for column in modal.T], np.ones(len(a)))
    for i in range(4):
        found = at(answers["Cw"]) * values**i @ at(answers["Bw"])
        close(found, c @ np.linalg.matrix_power(a, i) @ b)


def test_eigenvectors_may_have_any_order_and_scale():
    key = solve("diagonalisation", A="[[0,1],[-2,-3]]").results["P"].key
    assert judge(key, "[[-3,0.5],[3,-1]]").status == "correct"
    assert judge(key, "[[1,1],[1,2]]").status != "correct"


def test_a_repeated_eigenvalue_has_its_echelon_basis():
    derivation = solve("diagonalisation", A="[[2,1,1],[1,2,1],[1,1,2]]")
    assert derivation.answers["P"] == "[[1,0,1],[0,1,1],[-1,-1,1]]"
    assert "echelon" in derivation.question
    assert derivation.flaws


@SEEDS
def test_the_transfer_function(seed):
    a, b, c, d, _ = drawn(seed)
    answers = solve("transfer-function", **typed(A=a, B=b, C=c, D=d)).answers
    close(at(answers["G"], z=0.4 + 0.9j), control.ss(a, b, c, d, True)(0.4 + 0.9j))


@SEEDS
def test_the_exponential_from_the_matrix_and_from_its_resolvent(seed):
    a = drawn(seed)[0]
    answers = solve("matrix-exponential", **typed(F=a)).answers
    close(at(answers["Phi"], t=1.3), linalg.expm(1.3 * a))
    again = solve("matrix-exponential", **typed(F=a), transform=answers["resolvent"]).answers
    close(at(again["Phi"], t=1.3), linalg.expm(1.3 * a))


@SEEDS
def test_the_continuous_response(seed):
    a, b, c, d, start = drawn(seed)
    r = "[t,cos(2*t)]" if seed >= 12 else ("2", "t*exp(-t)", "sin(t+1)*exp(-t/2)")[seed % 3]
    answers = solve("continuous-response", **typed(F=a, G=b, C=c, D=d, x0=start), r=r).answers

    def slope(time, state):
        return a @ state + b @ at(r, t=time).real.ravel()

    state = integrate.solve_ivp(slope, (0, 1), start.ravel(), "DOP853", rtol=1e-11, atol=1e-11).y
    close(at(answers["x"], t=1), state[:, -1])
    close(at(answers["y"], t=1), c @ state[:, -1] + d @ at(r, t=1).ravel())


def test_an_impulse_makes_the_state_jump():
    answers = solve("continuous-response", F="-2", G="3", x0="1", r="2*delta(t)").answers
    close(at(answers["x"], t=0.5), 7 * np.exp(-1))


@SEEDS
def test_sampling_with_and_without_a_delay(seed):
    a, b, _, _, _ = drawn(seed)
    plain = solve("zoh-state-space", **typed(F=a, G=b), T="0.5").answers
    sampled = control.c2d(control.ss(a, b, np.eye(len(a)), 0), 0.5)
    close(at(plain["A"]), sampled.A)
    close(at(plain["B"]), sampled.B)
    delay, whole, rest = (("0.2", 0, 0.2), ("2.2*T", 2, 0.1), ("1", 1, 0.5))[seed % 3]
    late = solve("zoh-state-space", **typed(F=a, G=b), T="0.5", delay=delay).answers
    close([at(late["whole"]), at(late["remainder"])], [whole, rest])
    for name, span in (("B0", (0, 0.5 - rest)), ("B1", (0.5 - rest, 0.5))):
        close(at(late[name]), integrate.quad_vec(lambda x: linalg.expm(a * x) @ b, *span)[0])


@pytest.mark.parametrize("seed", [0, 1, 5, 6, 13])
def test_a_model_is_sampled_as_python_control_does(seed):
    matrices = drawn(seed)[:4]
    plant = StateSpace(*map(sp.Matrix, matrices), sp.Symbol("s"))
    found, expected = plant.sample(sp.Rational(1, 2)), control.c2d(control.ss(*matrices), 0.5)
    for name in "ABCD":
        close(np.array(getattr(found, name), dtype=complex), getattr(expected, name))
    assert found.variable.name == "z"


@pytest.mark.parametrize("r", ["[1,k]", "[1;k]", "1; k", "1, k"])
@pytest.mark.parametrize(("name", "answer"), [("state-response", "x"), ("time-varying", "x3")])
def test_a_column_of_inputs_needs_no_brackets(name, answer, r):
    found = solve(name, A="[[0,1],[0,0]]", B="eye(2)", r=r).answers[answer]
    close(at(found, k=3), [2, 2])


@SEEDS
def test_the_discrete_response(seed):
    a, b, c, d, start = drawn(seed)
    r = "[k,delta(k-1)]" if seed >= 12 else ("1", "delta(k)", "(1/2)^k*u(k-4)")[seed % 3]
    answers = solve("state-response", **typed(A=a, B=b, C=c, D=d, x0=start), r=r).answers
    inputs = samples(r, 10).real.reshape(10, -1).T
    run = control.forced_response(control.ss(a, b, c, d, 1), np.arange(10), inputs, start)
    close(samples(answers["y"], 10), run.y.T)
    close(samples(answers["x"], 10), run.x.T)


def test_a_time_varying_system_worked_by_hand():
    givens = {"A": "[[1,k],[a,1/k]]", "B": "[k,1]", "x0": "[1,2]", "r": "delta(k-2)"}
    answers = solve("time-varying", **givens, start="1", steps="2").answers
    close(at(answers["x1"], a=3), [3, 5])
    close(at(answers["x2"], a=3), [15, 12.5])
    close(at(answers["Phi"], a=3), [[7, 3], [4.5, 3.5]])


@SEEDS
def test_a_time_varying_system_is_its_recursion(seed):
    (a, b, _, _, state), slope = drawn(seed % 12), drawn(seed % 12 + 16)[0]
    text = str(
        [
            [f"{x}+({y})*k" for x, y in zip(*rows, strict=True)]
            for rows in zip(a, slope, strict=True)
        ]
    )
    givens = typed(B=b, x0=state) | {"A": text.replace("'", ""), "r": "k+1", "steps": "4"}
    answers, transition = solve("time-varying", **givens).answers, np.eye(len(a))
    for i in range(4):
        state, transition = (a + i * slope) @ state + b * (i + 1), (a + i * slope) @ transition
        close(at(answers[f"x{i + 1}"]), state)
    close(at(answers["Phi"]), transition)


@SEEDS
def test_controllability_and_observability(seed):
    a, b, c, _, _ = drawn(seed)
    if seed % 3 == 0:  # the input cannot reach the last state
        a[-1, :-1], b[-1] = 0, 0
    answers = solve("controllability", **typed(A=a, B=b, C=c)).answers
    tests = (("c", "controllable", control.ctrb(a, b)), ("o", "observable", control.obsv(a, c)))
    for letter, word, matrix in tests:
        rank = np.linalg.matrix_rank(matrix)
        close(at(answers[f"W{letter}"]), matrix)
        assert answers[f"rank_{letter}"] == str(rank)
        assert answers[word] == ("yes" if rank == len(a) else "no")


@SEEDS
def test_the_lyapunov_equation(seed):
    a, b, _, _, _ = drawn(seed)
    a, q = np.round(a * (0.3, 0.7)[seed % 3 == 0], 1), b @ b.T + np.eye(len(a), dtype=int)
    answers = solve("lyapunov", **typed(A=a, Q=q)).answers
    close(at(answers["P"]), linalg.solve_discrete_lyapunov(a.T, q))
    assert answers["stable"] == ("yes" if max(abs(linalg.eigvals(a))) < 1 else "no")


@pytest.mark.parametrize(
    ("givens", "stable", "remark"),
    [
        ({"A": "[[1,1],[0,0.5]]"}, "no", "contradict"),
        ({"A": "[[2,0],[0,0.5]]"}, "no", "infinitely many"),
        ({"A": "[[0,1],[-0.5,-1]]", "Q": "[[1,0],[0,0]]"}, "yes", "semidefinite"),
        ({"A": "[[2,0],[0,3]]", "Q": "-I"}, None, "decides stability only if"),
        ({"A": "[[0.5,0],[0,0.2]]", "Q": "[[1,0],[0,0]]"}, None, "decides stability only if"),
        ({"A": "[[0,1],[-a,0]]"}, None, "exactly when"),
    ],
)
def test_lyapunov_concludes_only_what_follows(givens, stable, remark):
    derivation = solve("lyapunov", **givens)
    assert derivation.answers.get("stable") == stable
    assert any(remark in step.text for step in derivation.steps)


@pytest.mark.parametrize(
    ("name", "givens", "message"),
    [
        ("similarity", {"A": "[[1,2],[3,4]]", "P": "[[1,2],[2,4]]"}, "P: it is singular"),
        ("diagonalisation", {"A": "[[1,1],[0,1]]"}, "A: .*only 1 independent eigenvector"),
        ("transfer-function", {"A": "[[1,2],[3,4]]", "B": "[1,0,1]", "C": "[1,1]"}, "B: .*2 rows"),
        ("matrix-exponential", {"F": "[[t,1],[0,1]]"}, "F: it must be constant"),
        ("continuous-response", {"F": "-1", "G": "1", "r": "1/t"}, "r: it must be made of"),
        ("zoh-state-space", {"F": "-1", "G": "1", "T": "0"}, "T: it must be positive"),
        ("state-response", {"A": "0.5", "r": "1"}, "r: .*needs the input matrix"),
        ("time-varying", {"A": "[[1,1/k],[0,1]]", "x0": "[1,1]"}, "A at k = 0"),
        ("controllability", {"A": "[[1,0],[0,2]]"}, "B: give B"),
        ("lyapunov", {"A": "[[a,b,c],[b+c,a*b,1],[c,a,b^2]]"}, "A: .*limit of 32 terms"),
        ("lyapunov", {"A": "[[0,1],[0,0]]", "Q": "[[1,2],[0,1]]"}, "Q: .*symmetric"),
    ],
)
def test_a_refusal_names_the_given_and_the_cause(name, givens, message):
    with pytest.raises(InputError, match=message):
        solve(name, **givens)
