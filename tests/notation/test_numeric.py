import math

import numpy as np
import pytest

from zgrade.errors import InputError
from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import Context, parse, read


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0^0", 1),
        ("(-1/2)^k", -0.125),
        ("sqrt(-4)", 2j),
        ("(-4)^(1/2)", 2j),
        ("u(k-3)+2*u(k-4)+4*delta(k*0.1-0.3)", 5),
        ("u(k-4)*(k-3)^(-1)", 0),
        ("binomial(k+2,2)+binomial(1,2)+factorial(k)", 16),
        ("atan2(1,-1)", 0.75 * math.pi),
        ("sec(k)*coth(k)", 1 / math.cos(3) / math.tanh(3)),
        ("{1,j}", [1, 1j]),
    ],
)
def test_value(text, value):
    assert evaluate(parse(text), {"k": 3}) == pytest.approx(value)


def test_matrix_algebra_agrees_with_numpy():
    a = np.array([[0, 1], [-2, -3]])
    expected = np.linalg.matrix_power(a, 5) @ a.T / 2 - np.linalg.matrix_power(a, -2)
    text = "A^5*A^T/2-A^(-2)".replace("A", "[[0,1],[-2,-3]]")
    assert np.allclose(evaluate(parse(text)), expected)


@pytest.mark.parametrize("text", ["x", "[[1,2]]+1", "[[1,2]]*[[1,2]]", "none"])
def test_what_has_no_value_is_an_input_error(text):
    with pytest.raises(InputError):
        evaluate(parse(text))


@pytest.mark.parametrize("text", ["1/(1-1)", "log(0)", "9^9^9", "[[1,1],[1,1]]^(-1)"])
def test_what_is_infinite_is_an_arithmetic_error(text):
    with pytest.raises(ArithmeticError):
        evaluate(parse(text))


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("k > 2", lambda k: k > 2),
        ("2 < k <= 5", lambda k: 2 < k <= 5),
        ("k < 3", lambda k: k < 3),
        ("k ≠ 0", lambda k: k != 0),
        ("-1 <= k < 2", lambda k: k < 2),
        ("k = 3, 5, 7, ...", lambda k: k >= 3 and k % 2),
        ("k = 1, ..., 4", lambda k: 1 <= k <= 4),
        ("even k >= 3", lambda k: k >= 3 and k % 2 == 0),
        ("k ∈ {1, 4}", lambda k: k in (1, 4)),
    ],
)
def test_lowered_cases_have_the_values_that_they_state(condition, holds):
    tree = read(f"2^k for {condition}; k - 1 otherwise", Context(variable="k")).tree
    for k in range(12):
        assert evaluate(tree, {"k": k}) == (2**k if holds(k) else k - 1)
