import random
from fractions import Fraction

import pytest

from zgrade.bank.choices import read_choices
from zgrade.bank.conditions import read_condition
from zgrade.bank.placeholders import Wording
from zgrade.bank.stages import Chain
from zgrade.bank.values import Values, signature

VALUES = {"a": "1", "b": "-3", "p": "-1/2", "d": "0.2", "o": "0", "c": "a*b"}


@pytest.mark.parametrize(
    ("formula", "filled"),
    [
        ("z*(a*z + b)/((z - p)^2*(z - o))", "z*(z-3)/((z+1/2)^2*z)"),
        ("z^2 - (p + b)*z + p*b", "z^2+7/2*z+3/2"),
        ("b*z/(z - 1)", "-(3*z/(z-1))"),
        ("o*z^2 + z", "z"),
        ("exp(b*d)", "exp(-0.6)"),
        ("d*p", "-0.1"),
        ("d/b", "-1/15"),
        ("p^k", "(-1/2)^k"),
        ("c + K", "-3+K"),
        ("sqrt(b^2 + 16)", "5"),
        ("expand((z - p)*(z + b))", "z^2-5/2*z-3/2"),
        ("expand((1 - d*z^-1)^2)", "1-0.4*z^(-1)+0.04*z^(-2)"),
        ("[[0, a], [-b, p]]", "[[0,1],[3,-1/2]]"),
        ("a -> b: b*e; b -> c: -a*i", "a->b:-(3*e);b->c:-i"),
        ("y(k+1) + b*y(k) = a*r(k)", "y(k+1)-3*y(k)=r(k)"),
        ("y(0) = a; y(1) = b", "y(0)=1;y(1)=-3"),
    ],
)
def test_values_go_in_tidily(formula, filled):
    def bare(text):
        return "".join(char for char in text if char not in " ()")

    assert bare(Values(VALUES).fill(formula)) == bare(filled)


def _random_formula(rng, depth):
    if depth == 0:
        return rng.choice(["a", "b", "c", "z", "z"])
    left, right = _random_formula(rng, depth - 1), _random_formula(rng, rng.randrange(depth))
    return rng.choice(
        ["({}+{})", "({}-{})", "({}*{})", "({}/{})", "(-{}*{})", "({}**2-{})"]
    ).format(left, right)


@pytest.mark.parametrize("wrapper", ["{}", "expand({})"])
def test_tidying_keeps_the_value(wrapper):
    from zgrade.notation.numeric import evaluate
    from zgrade.notation.reader import parse

    rng = random.Random(1)
    compared = 0
    for _ in range(300):
        formula = _random_formula(rng, 3)
        drawn = {name: rng.choice(["1", "-1", "0", "2", "-3/2", "0.4"]) for name in "abc"}
        exact = {name: Fraction(text) for name, text in drawn.items()} | {"z": Fraction(37, 11)}
        try:
            expected = eval(formula, exact)
        except ZeroDivisionError:
            continue
        filled = Values(drawn).fill(wrapper.format(formula))
        assert evaluate(parse(filled), {"z": 37 / 11}) == pytest.approx(float(expected)), filled
        compared += 1
    assert compared > 200


def test_a_drawn_name_splits_off_from_the_variable():
    assert Values(VALUES).fill("bz + a") == "-3*z+1"


def test_reordered_factors_are_the_same_problem():
    assert signature("z/((z-1)*(z-2))") == signature("z/((z-2)*(z-1))")
    assert signature("z/((z-1)*(z-2))") != signature("z/((z-1)*(z-3))")
    assert signature("2^k*u(k-5)") != signature("3^k*u(k-5)")


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("a + d*5 == 2", True),
        ("3*d != 0.6", False),
        ("b < p < 0", True),
        ("b < 0 < p", False),
        ("a > 1 or b < 0", True),
        ("(a > 1 or b < 0) and p > 0", False),
        ("(a + b)*(a - b) < (p)", True),
        ("not integer(p) and integer(2*p)", True),
        ("exp(-d) >= 0.8", True),
        ("sqrt(2)^2 == 2", True),
    ],
)
def test_conditions(condition, holds):
    assert read_condition(condition)(Values(VALUES)) is holds


@pytest.mark.parametrize(
    ("entry", "values"),
    [
        ("-2..2 except 0, 1", ["-2", "-1", "2"]),
        ("0.1..0.3 by 0.1", ["0.1", "0.2", "0.3"]),
        ("1/4..1 by 1/4", ["1/4", "1/2", "3/4", "1"]),
        ([1, 0.5, "pi"], ["1", "0.5", "pi"]),
        ("T", ["T"]),
    ],
)
def test_ranges(entry, values):
    assert [choice["a"] for choice in read_choices("a", entry)] == values


@pytest.mark.parametrize(
    ("markup", "filled"),
    [
        ("$z - << b >>$", r"$z-\left(-3\right)$"),
        ("$<< z - b >>$", "$z+3$"),
        ("$<< b >>^k$", r"$\left(-3\right)^k$"),
        ("a gain of << b >>", "againof$-3$"),
        ("the << rule >> rule", "thebackwardrule"),
        ('$<< "2*a" | math >>$', "$2$"),
    ],
)
def test_placeholders(markup, filled):
    wording = Wording({}, {"rule": "backward"}, Values(VALUES), Chain([], {}))
    assert wording.fill(markup).replace(" ", "") == filled
