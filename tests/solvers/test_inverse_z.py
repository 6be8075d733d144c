import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.signal import lfilter

from tests.bank.variants import bank_variant
from tests.solvers.board import (
    POINT,
    assert_well_made,
    at,
    polynomial_text,
    samples,
    table_rows,
    true_equalities,
    value,
)
from zgrade.equivalence.judge import judge
from zgrade.errors import InputError
from zgrade.solvers.core.registry import solve

METHODS = ("partial-fractions", "long-division", "residues")
SYMBOLS = {"a": 0.9, "b": 2.1, "c": -0.4, "w": 1.7, "T": 1.1, "K": 3.0}


def random_ratio(seed):
    """Coefficients in z, with real, complex, irrational, repeated and zero poles."""
    draw = random.Random(seed)

    def number():
        return Fraction(draw.randint(-4, 4), draw.choice([2, 4, 5]))

    bottom = np.array([Fraction(1)])
    for _ in range(draw.randint(1, 3)):
        factor = [1, *(number() for _ in range(draw.choice([1, 1, 2, 2, 3])))]
        for _ in range(draw.choice([1, 1, 2]) if len(bottom) < 5 else 1):
            bottom = np.convolve(bottom, factor)
    bottom = [*bottom, *[0] * draw.choice([0, 0, 1, 2, 7])]
    return [draw.randint(-5, 5) for _ in range(draw.randint(1, len(bottom)))], bottom


def contour_samples(text, count):
    """The inversion integral, by the trapezium rule on a circle outside all the poles."""
    points = 5 * np.exp(2j * np.pi * np.arange(128) / 128)
    values = np.array([at(text, z=point, **SYMBOLS) for point in points])
    return np.array([np.mean(values * points**i) for i in range(count)])


@pytest.mark.parametrize("seed", range(30))
def test_the_sequence_is_the_impulse_response_of_a_filter(seed):
    top, bottom = random_ratio(seed)
    text = f"({polynomial_text(top, 'z')})/({polynomial_text(bottom, 'z')})"
    answers = solve("inverse-z", X=text, method=METHODS[seed % 3], terms="6").answers
    padded = [0] * (len(bottom) - len(top)) + top
    expected = lfilter(padded, np.array(bottom, dtype=float), np.eye(1, 25)[0])
    np.testing.assert_allclose(samples(answers["x"], 25), expected, rtol=1e-7, atol=1e-6)
    np.testing.assert_allclose([at(answers[f"x{i}"]) for i in range(6)], expected[:6], atol=1e-9)
    assert "j" not in answers["x"]


@pytest.mark.parametrize(
    "transform",
    [
        "z/(z-exp(-1))^2",
        "z*(z-cos(2))/(z^2-2*z*cos(2)+1)^2",
        "z/(z^2-2*z*cos(4)+1)",
        "z/(z^2+2*z*cos(1)+1)",
        "z^2/((z-1)*(z^2-2*a*z*cos(b)+a^2))",
        "z/(z^2-2*z*exp(-a*T)*cos(w*T)+exp(-2*a*T))",
        "z/((z-c)^2+b^2)",
        "z/(z^2+a*z+b)",
        "(z+K)/((z-a)^3*(z-c))",
        "z/(z^2-2*z*cosh(a)+1)",
        "(j*z+1)/(z^2+1)",
        "z/(z^2-j)",
        "z/(z-exp(j*w))",
        "z/((z-pi)*(z-sqrt(2)))",
        "(z^2-2)/((z-sqrt(2))*(z^2-2*sqrt(2)*z+2))",
        "z/(z^4-2*sqrt(2)*z^3+4*z^2-2*sqrt(2)*z+1)",
        "K*z/(z^3-z-1)",
        "z/((z^3-z-1)*(z-a))",
        "(0.4673*z-0.3393)/(z^2-1.5327*z+0.6607)",
        "z/(z^3-exp(-1)*z-1)",
        "(1-z^-5)/((1-z^-1)*(1-a*z^-1))",
    ],
)
def test_any_coefficients(transform):
    found = samples(solve("inverse-z", X=transform).answers["x"], 8, **SYMBOLS)
    np.testing.assert_allclose(found, contour_samples(transform, 8), atol=1e-8)


@pytest.mark.parametrize(
    ("transform", "sequence"),
    [
        ("0", "0"),
        ("5", "5*delta(k)"),
        ("n*z/(z-1)", "n"),
        ("1+2*z^-1", "delta(k)+2*delta(k-1)"),
        ("z^-20/(1-0.5*z^-1)", "0.5^(k-20)*u(k-20)"),
        ("z*(z-1)/((z-1)*(z-1/5))", "(1/5)^k"),
        ("z/(z-a)^2", "k*a^(k-1)"),
        ("z*sin(w*T)/(z^2-2*z*cos(w*T)+1)", "sin(w*k*T)"),
        ("z^4/(z^4+1)", "1/2*cos(pi*k/4)+1/2*cos(3*pi*k/4)"),
        ("z/(z-1)*[[1,z/(z-2)]]'", "[[1],[2*2^k-1]]"),
    ],
)
def test_the_answer_is_written_as_in_a_table(transform, sequence):
    assert solve("inverse-z", X=transform).answers["x"] == sequence


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "transform",
    [
        "(2*z+3)/((z-1/2)^2*(z+1))",
        "z*(z+3)/((z-1)*(z^2-z+0.5)^2)",
        "(z^2+1)/((z-2)^4*(z+1))",
        "z^2/((z-a)*(z^2-z-1))",
    ],
)
def test_every_equality_on_the_board_is_true(transform, method):
    derivation = solve("inverse-z", X=transform, method=method)
    given = at(transform, z=POINT["z"], **SYMBOLS)
    known = {"X(z)": given, r"\frac{X(z)}{z}": given / POINT["z"]}
    known["x[k]"] = contour_samples(transform, 4)[POINT["k"]]
    assert true_equalities(derivation, known, {"a": SYMBOLS["a"]}) >= 7
    assert_well_made(derivation)


def test_each_row_of_the_table_is_a_transform_pair():
    rows = table_rows(solve("inverse-z", X="(z+3)/(z*(z-1/2)^3*(z^2+z/2+1/4))"))
    assert len(rows) == 6
    for transform, sequences in rows:
        for sequence in sequences.split(" = "):
            series = sum(value(sequence, {"k": i}) * 3.0**-i for i in range(30))
            assert series == pytest.approx(value(transform, {"z": 3}))


def test_assumptions_about_symbols_are_stated():
    assert (
        r"distinct, and that $a \ne 0$ and $b \ne 0$"
        in solve("inverse-z", X="z/((z-a)*(z-b))").steps[1].text
    )
    assert "1 - a^{2} > 0" in solve("inverse-z", X="z/(z^2-2*a*z+1)").steps[1].text


def test_numeric_poles_have_fifteen_digits_in_the_key_and_four_in_the_steps():
    derivation = solve("inverse-z", X="z/(z^3-z-1)")
    assert "1.32471795724475^k" in derivation.answers["x"]
    board = " ".join(line for step in derivation.steps for line in step.math)
    assert "1.325" in board
    assert "1.3247" not in board


def test_the_residue_at_the_origin_is_taken_apart():
    steps = solve("inverse-z", X="1/((z-1)*(z-2))", method="residues").steps
    assert any("only for $k = 0$" in step.text for step in steps)


@pytest.mark.parametrize(
    ("answer", "mistake"),
    [
        ("(1+4*(k-1))*(1/2)^(k-1)*u(k-1)", "one-sample-late"),
        ("(5+4*k)*(1/2)^(k+1)", "one-sample-early"),
        ("(1+2*k)*(1/2)^k", "repeated-pole-power"),
        ("(1+4*k)*(-1/2)^k", "pole-sign"),
    ],
)
def test_typical_mistakes_are_named(answer, mistake):
    key = solve("inverse-z", X="z*(z+3/2)/(z-1/2)^2").results["x"].key
    assert judge(key, answer).diagnosis == mistake


def test_a_sequence_follows_from_the_students_own_expansion():
    variant = bank_variant("inverse-z/double-pole", 7)
    verdicts = variant.grade({"a": "3/(z-5)^2+2/(z-5)+1/(z-7)", "b": "3*k*5^(k-1)+2*5^k+7^k"})
    assert verdicts["b"].diagnosis == "follow-through"


def test_flaws():
    assert solve("inverse-z", X="z*(z-1)/((z-1)*(z-2))").flaws
    assert solve("inverse-z", X="z/(z-1)^2+z/(z-2)").flaws
    assert not solve("inverse-z", X="z/((z-1)*(z-2))").flaws


@pytest.mark.parametrize(
    ("givens", "message"),
    [
        ({"X": "z^3/(z-1)"}, "X: it is not causal"),
        ({"X": "sin(z)"}, "X: it is not a ratio of polynomials"),
        ({"X": "1/(s+1)"}, "X: it must be a function of z"),
        ({"X": "Z/(Z-1)"}, "X: write the variable z in lower case"),
        ({"X": "z/(z-"}, "X: "),
        ({"X": "z/(sin(1)^2+cos(1)^2-1)"}, "X: it divides by zero"),
        ({"X": "z/(z^3+a*z+b)"}, "X: a factor of degree 3"),
        ({"X": "z/(z^17-z-1)"}, "X: .* limit"),
        ({"X": "z^-100*(z+1)^100/(z-a)^8"}, "X: .* limit"),
        ({"X": "z/(z-9^9^9)"}, "X: .* limit"),
        ({"X": "z/(z+a+b+c+d+f)^60"}, "X: .* limit"),
        ({"X": "z/(z-1)", "terms": "1000"}, "terms: .* from 1 to"),
    ],
)
def test_refusals_name_the_given_and_the_reason(givens, message):
    with pytest.raises(InputError, match=message):
        solve("inverse-z", **givens)
