"""The ways in which a characteristic polynomial may be typed."""

import pytest
import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.core import given
from zgrade.solvers.core.method import Method


class Reader(Method):
    P = given.polynomial("a polynomial", "z - 1")


@pytest.mark.parametrize(
    "text",
    [
        "2z^2 - 3z + 1",
        "P(z) = 2z^2 - 3z + 1",
        "A_c(z) = (2z - 1)(z - 1) = 0",
        r"\Delta(z) = 2z^2 - 3z + 1",
        "2z^2 - 3z + 1 = 0",
        "0 = 2z^2 - 3z + 1",
        "2z^2 = 3z - 1",
        "2q^2 - 3q + 1",
        "2 - 3z^-1 + z^-2",
        "2 + 1/(z(z - 1.5)) = 0",
        "[2, -3, 1]",
    ],
)
def test_each_spelling_gives_the_same_coefficients(text):
    assert Reader("reader", {"P": text}).P == (2, -3, 1)


def test_a_constant_and_a_gain_are_read():
    assert Reader("reader", {"P": "1"}).P == (1,)
    assert (1, -sp.Symbol("K")) == Reader("reader", {"P": "z = K"}).P


@pytest.mark.parametrize("text", ["0", "1/(z - 1)", "z + j", "s + 1", "z = 1 = 2", "P(z) ="])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match=r"^P: "):
        Reader("reader", {"P": text}).given("P")
