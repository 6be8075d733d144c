import random

import numpy as np
import pytest

from tests.solvers.board import POINT, assert_well_made, at, samples, true_equalities
from zgrade.equivalence.judge import judge
from zgrade.errors import InputError
from zgrade.solvers.core.registry import solve

SYMBOLS = {"a": -0.7, "b": 1.2, "c": 0.4, "d": 2.0, "T": 0.3}


def powers(matrix, count):
    return np.array([np.linalg.matrix_power(matrix, i) for i in range(count)])


def disguised(draw, order):
    """A block-triangular matrix, whose eigenvalues often repeat, in another basis."""
    matrix = np.triu([[draw.randint(-1, 2) for _ in range(order)] for _ in range(order)])
    if order > 1 and draw.random() < 0.4:
        matrix[1, 0] = -matrix[0, 1]
    for _ in range(order * (order > 1)):
        shear, (i, m) = np.eye(order, dtype=int), draw.sample(range(order), 2)
        shear[i, m] = draw.choice([-1, 1])
        matrix = shear @ matrix @ (2 * np.eye(order, dtype=int) - shear)
    return matrix


@pytest.mark.parametrize("seed", range(36))
def test_the_result_is_the_power_of_the_matrix(seed):
    draw, order = random.Random(seed), seed % 4 + 1
    matrix = disguised(draw, order)
    if seed >= 24:
        matrix = np.array([[draw.randint(-2, 2) for _ in range(order)] for _ in range(order)])
    answers = solve("transition-matrix", A=str(matrix.tolist()), N="7").answers
    np.testing.assert_allclose(samples(answers["Phi"], 9), powers(matrix, 9), atol=1e-7)
    assert answers["power"] == str(powers(matrix, 8)[7].tolist()).replace(" ", "")
    assert "j" not in answers["Phi"]


@pytest.mark.parametrize(
    "matrix",
    [
        "[[a,1],[0,a]]",
        "[[a,b],[c,d]]",
        "[[a,-b],[b,a]]",
        "[[cos(b),-sin(b)],[sin(b),cos(b)]]",
        "[[1,1-exp(-T)],[0,exp(-T)]]",
        "[[1-a,a],[b,1-b]]",
        "[[1,T,T^2/2],[0,1,T],[0,0,1]]",
        "[[a,1,0,0],[0,b,1,0],[0,0,0,1],[0,0,0,a]]",
        "[[0,1,0,0],[0,0,1,0],[0,0,0,1],[-1,0,-2,0]]",
        "[[j,1],[0,2]]",
        "[[sqrt(2),1],[1,0]]",
    ],
)
def test_any_entries(matrix):
    found = samples(solve("transition-matrix", A=matrix).answers["Phi"], 7, **SYMBOLS)
    np.testing.assert_allclose(found, powers(at(matrix, **SYMBOLS), 7), atol=1e-10)


@pytest.mark.parametrize(
    "text",
    ["[[0,1],[-2,-3]]", "[[3,1],[-1,1]]", "[[2,-1],[10,-4]]", "[[4,2,0],[-2,-1,3],[0,0,1]]"],
)
def test_every_equality_on_the_board_is_true(text):
    derivation, matrix, point = solve("transition-matrix", A=text), at(text), POINT["z"]
    pencil, name = point * np.eye(len(matrix)) - matrix, r"z \mathbf{I} - \mathbf{A}"
    known = {
        name: pencil,
        rf"\det\left({name}\right)": np.linalg.det(pencil),
        rf"\operatorname{{adj}}\left({name}\right)": np.linalg.det(pencil) * np.linalg.inv(pencil),
        rf"z \left({name}\right)^{{-1}}": point * np.linalg.inv(pencil),
        r"\Phi[k]": powers(matrix, 4)[POINT["k"]],
    }
    assert true_equalities(derivation, known) >= 9
    assert_well_made(derivation)


@pytest.mark.parametrize(
    ("answer", "mistake"),
    [
        ("[[2^(k-1),3^(k-1)-2^(k-1)],[0,3^(k-1)]]*u(k-1)", "missing-z"),
        ("[[2^(k+1),3^(k+1)-2^(k+1)],[0,3^(k+1)]]", "one-sample-early"),
        ("[[2^k,0],[3^k-2^k,3^k]]", "transposed"),
        ("[[2^k,2^k-3^k],[0,3^k]]", "cofactor-signs"),
        ("[[2^k,1],[0,3^k]]", "entrywise-power"),
    ],
)
def test_typical_mistakes_are_named(answer, mistake):
    key = solve("transition-matrix", A="[[2,1],[0,3]]").results["Phi"].key
    assert judge(key, answer).diagnosis == mistake


@pytest.mark.parametrize(
    ("givens", "message"),
    [
        ({"A": "[[1,2,3],[4,5,6]]"}, "A: it must be square"),
        ({"A": str(np.eye(5, dtype=int).tolist())}, "A: .* limit of 4×4"),
        ({"A": "[[z,1],[0,1]]"}, "A: it must be a constant"),
        ({"A": "[[k,1],[0,1]]"}, "A: .* k"),
        ({"A": "[[1/0]]"}, "A: .* divides by zero"),
        ({"A": "[[a,b,c],[d,f,g],[m,p,r]]"}, "A: a factor of degree 3"),
        ({"A": "[[1]]", "N": "-1"}, "N: it must be a whole number"),
    ],
)
def test_refusals_name_the_given_and_the_reason(givens, message):
    with pytest.raises(InputError, match=message):
        solve("transition-matrix", **givens)
