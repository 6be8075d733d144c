import random

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm
from scipy.signal import residue

from tests.solvers.board import at, polynomial_text, samples
from zgrade.errors import InputError
from zgrade.notation.reader import Context, parse
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.partial_fractions import expand
from zgrade.solvers.algebra.scalars import square_root, tidy
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.symbols import k, s, z
from zgrade.solvers.core.registry import set_to_work
from zgrade.solvers.systems.inversion import invert_z
from zgrade.solvers.systems.resolvent import resolvent_of
from zgrade.solvers.systems.transfer_function import ratio_of
from zgrade.solvers.systems.transform_table import z_transform
from zgrade.solvers.working.decimals import exact_and_decimal
from zgrade.solvers.working.printer import Printer, chain

SHOW = Printer()
ATOMS = "2 1/3 a b j pi sqrt(2) sqrt(6) sqrt(1+a) sin(b) cos(b) exp(-1) exp(1/2) exp(-a*b) exp(j*b)"


def read(text, variable=None):
    return to_sympy(parse(text, Context(variable=variable.name if variable else "")))


@pytest.mark.parametrize(
    ("typed", "tidied"),
    [
        ("1/(1+j)", "1/2-1/2*j"),
        ("(1+sqrt(5))/(sqrt(5)-1)", "3/2+sqrt(5)/2"),
        ("(sqrt(6)+sqrt(2))/(sqrt(3)+1)", "sqrt(2)"),
        ("a/(a-1)^2+1/(1-a)", "1/(a-1)^2"),
        ("sin(b)^2+cos(b)^2", "1"),
        ("sin(b)/(1-cos(b)^2)", "1/sin(b)"),
        ("cos(2)-2*cos(1)^2+1", "0"),
        ("(exp(-T)-exp(-2*T))/(1-exp(-T))", "exp(-T)"),
        ("1/(1-exp(-1)-exp(-3)+exp(-4))", "1/((1-exp(-3))*(1-exp(-1)))"),
        ("exp(-T)+T-1", "T-1+exp(-T)"),
        ("exp(j*b)+exp(-j*b)", "2*cos(b)"),
    ],
)
def test_tidy(typed, tidied):
    assert SHOW.text(tidy(read(typed))) == tidied


def random_formula(draw, depth):
    if depth == 0:
        return draw.choice(ATOMS.split())
    left, right = random_formula(draw, depth - 1), random_formula(draw, depth - 1)
    return draw.choice(
        [f"({left}+{right})", f"({left}-{right})", f"{left}*{right}", f"{left}/(5+{right})"]
    )


@pytest.mark.parametrize("seed", range(60))
def test_tidying_and_printing_keep_the_value(seed):
    text = random_formula(random.Random(seed), 3)
    for show in (SHOW, Printer(decimals=True)):
        printed = show.text(tidy(read(text)))
        assert at(printed, a=1.3, b=-0.8) == pytest.approx(at(text, a=1.3, b=-0.8), rel=1e-9)


@pytest.mark.parametrize(
    ("square", "root"),
    [("a^2-a^2*cos(b)^2", "a*sin(b)"), ("w^2-w^2*c^2", "w*sqrt(1-c^2)"), ("exp(-2*T)", "exp(-T)")],
)
def test_squares_come_out_of_a_root(square, root):
    assert SHOW.text(square_root(tidy(read(square)))) == root


def test_styles_of_printing():
    ratio = ratio_of(to_sympy(parse("(z/2+1/3)/(z^2-z/4)")), z)
    assert SHOW.text(ratio) == "(3*z+2)/(6*z*(z-1/4))"
    assert SHOW.text(SHOW.expanded(ratio)) == "(1/2*z+1/3)/(z^2-1/4*z)"
    assert SHOW.text(SHOW.backward(ratio)) == "(1/2*z^(-1)+1/3*z^(-2))/(1-1/4*z^(-1))"
    assert Printer(decimals=True).text(ratio) == "(0.5*z+1/3)/(z*(z-0.25))"
    assert SHOW.rounded.text(ratio) == "(0.5*z+0.3333)/(z*(z-0.25))"
    assert exact_and_decimal(1 - sp.exp(-1), SHOW) == r"1 - e^{-1} \approx 0.6321"
    assert chain("a", "b", "b", "", "c") == "a = b = c"


def test_a_bare_list_is_a_column_where_one_is_wanted():
    assert set_to_work("controllability", {"A": "eye(2)", "B": "[1, 2]"}).given("B") == sp.Matrix(
        [1, 2]
    )
    with pytest.raises(InputError, match="B: it must have 3 rows, but has 2"):
        set_to_work("controllability", {"A": "eye(3)", "B": "[1, 2]"}).given("B")


@pytest.mark.parametrize("seed", range(15))
def test_partial_fractions_agree_with_scipy(seed):
    draw = random.Random(seed)
    top = [draw.randint(1, 9) for _ in range(draw.randint(1, 6))]
    bottom = [1, *(draw.randint(10, 30) for _ in range(draw.randint(1, 4)))]
    text = f"({polynomial_text(top, 's')})/({polynomial_text(bottom, 's')})"
    expansion = expand(ratio_of(to_sympy(parse(text)), s))
    residues, poles, quotient = residue(top, bottom)
    np.testing.assert_allclose([float(c) for c in expansion.quotient], quotient)
    for term in expansion.terms:
        nearest = np.argmin(np.abs(poles - complex(term.pole.value)))
        assert complex(term.residue) == pytest.approx(residues[nearest])
    assert at(SHOW.text(expansion), s=0.4j) == pytest.approx(at(text, s=0.4j))


@pytest.mark.parametrize(
    "sequence",
    [
        "k^3*a^k",
        "(1/2)^(k+3)+delta(k-2)*k",
        "exp(-a*(k-5))*u(k-5)",
        "k*u(k-2)-u(3-k)",
        "k^2*(1/2)^k*sin(2*k+1)",
        "cos(a*k)*sin(k)*u(k-1)",
        "sin(pi*k/2)^2*cosh(a*k)",
        "binomial(k,2)*(-1)^k/2^k",
        "0^k+j^k",
    ],
)
def test_the_z_transform_is_the_sum_of_the_series(sequence):
    recognised, expected = signal_of(read(sequence, k)), samples(sequence, 60, a=0.6)
    np.testing.assert_allclose(samples(SHOW.text(recognised), 12, a=0.6), expected[:12], atol=1e-9)
    found = at(SHOW.text(z_transform(recognised)), z=3 + 2j, a=0.6)
    assert found == pytest.approx(np.polyval(expected[::-1], 1 / (3 + 2j)))


@pytest.mark.parametrize("sequence", ["1/(k+1)", "2^(k^2)", "factorial(k)", "u(k-a)", "k^k"])
def test_a_sequence_outside_the_table_is_refused(sequence):
    with pytest.raises(InputError):
        signal_of(read(sequence, k))


@pytest.mark.parametrize(
    "rows", [[[0, 1], [-2, -3]], [[-1, 2], [-2, -1]], [[0, 1, 0], [0, 0, 1], [-1, -3, -3]]]
)
def test_the_resolvent_in_s_gives_the_matrix_exponential(rows):
    exponential = SHOW.text(SHOW.matrix(resolvent_of(sp.Matrix(rows), s).transition))
    np.testing.assert_allclose(at(exponential, t=0.7), expm(0.7 * np.array(rows)), atol=1e-12)


@pytest.mark.parametrize("transform", ["z/(z^2+2*z+5)", "z^2/(z^2+z+2)^2", "z/((z-a)^2+b^2)"])
def test_a_sequence_with_an_awkward_angle_has_exact_samples_and_transforms_back(transform):
    ratio = ratio_of(to_sympy(parse(transform)), z)
    sequence = invert_z(ratio).sequence
    assert [sequence.at(i) for i in range(5)] == ratio.samples(5)
    assert z_transform(sequence) == ratio


def test_a_very_fast_pole_is_one_more_at_the_origin():
    ratio = ratio_of(1 / (z * (z - sp.exp(-500))), z).in_decimals()
    assert ratio.denominator == (1, 0, 0)
