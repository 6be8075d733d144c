"""Rounding to three digits always passes; padding, guesses and a change of stability never do."""

import math
import random

import pytest

from zgrade.equivalence.judge import compare

SEEDS = range(20)
# Each # is a number. The key has it exactly, and the answer has it rounded.
FORMS = [
    ("expression", "#*#"),
    ("expression", "#/#"),
    ("expression", "#*#/(#+#)"),
    ("expression", "sqrt(#^2+#^2)"),
    ("expression", "#*(1-exp(-#))"),
    ("expression", "#*exp(#*j)+5*j"),
    ("expression", "#*#*x+#/#"),
    ("transfer-function", "(#*z+#)/(#*z^2+#*z+100*#)"),
    ("transfer-function", "#*#*z/(z+#/#)"),
    ("transfer-function", "#*(z-#)/(#*(z+3*#))"),
    ("sequence", "#*#*(#/20)^k+#"),
    ("sequence", "#/#*(1/2)^k*cos(#/4*k)"),
    ("set", "{#*#,-#/#}"),
    ("difference-equation", "#*y(k)+20*#*y(k-1)=#*r(k)"),
]
PADDINGS = [
    "1.0*#",
    "#/1.0",
    "1.0*1.0*1.0*#",
    "1.00*1.00*#*1.00",
    "1.0^9*#",
    "(10.0-9.0)*#",
    "(3.7-2.7)*#",
    "(0.5+0.5)*#",
    "#*2.0/2.0",
    "#*1.01/1.01",
    "#+3.0-3.0",
    "1.0*(1.0*(#+0)+0)",
    "sqrt(1.0)*#*0.25*4",
]
PLACES = [
    ("expression", "#"),
    ("expression", "x^2+(#)*x"),
    ("expression", "[[1,#],[0,2]]"),
    ("transfer-function", "(#)*z/(z-1/2)"),
    ("transfer-function", "z/(z-(#))"),
    ("sequence", "(#)*(1/2)^k+1"),
    ("set", "{5,#}"),
    ("difference-equation", "y(k)=y(k-1)/2+(#)*r(k)"),
]


def filled(form, numbers):
    first, *rest = form.split("#")
    return first + "".join(number + after for number, after in zip(numbers, rest, strict=False))


def rounded(value, digits, keeps_zeros):
    text = f"{value:#.{digits}g}" if keeps_zeros else f"{value:.{digits}g}"
    return text if "." in text else text + ".0"


@pytest.mark.parametrize(("kind", "form"), FORMS)
def test_three_digits_in_every_number_pass(kind, form):
    for seed in SEEDS:
        draw = random.Random(f"{form}{seed}")
        exact = [round(math.exp(draw.uniform(-1.5, 2.2)) * 10**6) for _ in range(form.count("#"))]
        digits, keeps_zeros = draw.choice([3, 3, 4]), draw.random() < 0.5
        key = filled(form, (f"({each}/10^6)" for each in exact))
        answer = filled(form, (rounded(each / 10**6, digits, keeps_zeros) for each in exact))
        assert compare(key, answer, kind).status == "correct", (key, answer)


@pytest.mark.parametrize(
    ("key", "answer"),
    [
        ("1-exp(-3/100)", "1-0.970"),
        ("1/(1-exp(-3/100))", "1/(1-0.97)"),
        ("exp(1)", "1.11^10"),
        ("2004*10149/10^7", "2.00*1.01"),
        ("1004/1000*x+1/3", "1.00*x+0.333"),
        ("exp(-1004/100)", "exp(-10.0)"),
        ("1004/1000*1234/1000", "1.00*1.23"),
        ("1.0026-0.69754", "1.0-0.698"),
        ("sqrt(3.0025^2+0.67286^2)", "sqrt(3.0^2+0.673^2)"),
        ("[[3.7179,1.0046]]*7.4177", "[[3.72,1.0]]*7.42"),
        ("1", "0.632/(1-0.368)"),
        ("1/3*x/(x-exp(-1))", "0.333*x/(1.0*x-0.368)"),
    ],
)
def test_rounding_that_adds_up_or_looks_round_passes(key, answer):
    assert compare(key, answer).status == "correct"


@pytest.mark.parametrize("padding", PADDINGS)
@pytest.mark.parametrize(("kind", "place"), PLACES)
def test_padding_leaves_the_tolerance_as_it_is(kind, place, padding):
    key = place.replace("#", "exp(1)")
    near, *far = (
        compare(key, place.replace("#", padding.replace("#", f"{math.e * factor:.4f}")), kind)
        for factor in (1.004, 1.007, 0.985, 1.04)
    )
    assert near.status == "correct"
    assert not any(each.status == "correct" or each.diagnosis == "too-few-digits" for each in far)


@pytest.mark.parametrize(
    ("key", "answer", "is_paid"),
    [
        ("1/3", "0.3", True),
        ("1/3", "1.0*0.33", True),
        ("1/3", "0.3*1.0001", True),
        ("0.105", "0.1", True),
        ("0.05", "0.1", False),
        ("0.145", "0.1", False),
        ("0.0765", "0.1", False),
        ("0.16", "0.2", False),
        ("7", "0.1*95", False),
        ("1/27", "0.3*0.3*0.3", False),
        ("1/27", "0.3^3", False),
        ("14", "1e1", False),
        ("{0.05,1}", "0.1, 1", False),
    ],
)
def test_too_few_digits_pays_only_for_what_is_near(key, answer, is_paid):
    verdict = compare(key, answer)
    assert (verdict.score, verdict.diagnosis == "too-few-digits") == (0.5 * is_paid, is_paid)


@pytest.mark.parametrize(
    ("kind", "form"),
    [
        ("sequence", "2*#^k"),
        ("sequence", "a*(-#)^k*cos(k)*u(k-2)"),
        ("expression", "#^n"),
        ("transfer-function", "z/((z-1)*(z-#))"),
        ("transfer-function", "1/(z^2-z+#)"),
        ("partial-fractions", "1/(z-#)+2/(z-1/2)"),
        ("set", "{#,1/2}"),
        ("difference-equation", "y(k+2)=#*y(k)+r(k)"),
        ("realization", "A=[[#,1],[0,1/2]]; B=[[0],[1]]; C=[[1,0]]; D=[[0]]"),
    ],
)
def test_a_pole_may_move_but_not_across_the_unit_circle(kind, form):
    def status(key, answer):
        return compare(form.replace("#", key), form.replace("#", answer), kind).status

    assert (
        status("0.999", "0.997")
        == status("1.001", "1.003")
        == status("0.9996", "1.00")
        == "correct"
    )
    assert status("0.999", "1.002") == status("1.001", "0.998") == "incorrect"


def test_honest_rounding_that_makes_a_mode_grow_goes_to_review():
    key = "1/((z-0.995)*(z-0.993))"
    assert compare(key, "1/(z^2-1.99z+0.988)", "transfer-function").status == "review"
    assert compare(key, "1/(z^2-1.988z+0.988035)", "transfer-function").status == "correct"


def test_a_pole_on_the_circle_may_be_rounded_to_either_side():
    assert compare("1/((z-1)*(z-exp(-1)))", "1/(z^2-1.37z+0.368)", "transfer-function").score == 1
