"""A wrong answer is told what is right about it and where to look, but no value."""

import re

import pytest

from zgrade.equivalence.design.specifications import Design
from zgrade.equivalence.judge import judge
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.kinds.table import KINDS

MODEL = "A=[[0,1],[-2,-3]]; B=[[0],[1]]; C=[[3,1]]; D=[[0]]"
PLANT = Key("(z+1/2)/((z-1/5)*(z-4/5))", "transfer-function")
MODES = Key("4*(1/2)^k-(1/5)^k", "sequence")
EQUATION = Key("y(k)=y(k-1)/2+3*r(k-1)", "difference-equation")
CASES = [
    (
        PLANT,
        "(z+0.7)/(z^2-z+0.16)",
        "The poles and relative degree are right, but the zeros and DC",
    ),
    (PLANT, "(z+0.5)/((z-0.3)(z-0.8))", "The zeros and relative degree are right, but the poles"),
    (PLANT, "(0.5z+1)/(z^2-z+0.16)", "DC gain are right, but the zeros are not"),
    (PLANT, "1/(z-0.2)+1/(z-0.8)+1/(z-0.2)", "The poles and relative degree are right"),
    (Key("1/(z-1/3)^2", "transfer-function"), "(z+1)/(z^2-0.667z+0.111)", "The poles are right"),
    (Key("1/(s+1)-1/(s+2)", "partial-fractions"), "2/(s+1)-1/(s+2)", "but the coefficients of"),
    (Key("z^2-z+1/2"), "z^2-2z+1/2", "but the middle coefficient is not"),
    (MODES, "5*0.5^k-2*0.2^k", "The modes and first sample are right, but the coefficients"),
    (MODES, "4*0.6^k-0.2^k", "The first sample is right, but the modes are not"),
    (Key("delta(k)+5*delta(k-5)", "sequence"), "[1,0,0,0,0,4]", "but the sixth sample is not"),
    (Key("t-1+exp(-t)"), "1/(t-1+e^(-t))", "Start with the initial value"),
    (Key("5-5*exp(-t)"), "5-5e^(-2t)", "final value are right, but the initial slope is not"),
    (Key("G1/(1+G1*H1-H2)"), "G1/(1+G1*H1+H2)", "right but for the terms with H2"),
    (Key("2*T"), "2*x", "should not depend on x"),
    (Key("7"), "9", "The sign is right, but the size is not"),
    (Key("4"), "1/4", "upside down"),
    (Key("1+2*j"), "1+3j", "The real part is right"),
    (Key("0.05", unit="s"), "50", "another unit. Give it in s"),
    (Key("48.3", unit="%"), "0.483", "another unit. Give it in %"),
    (Key("2", unit="1"), "6.02", "another unit. Give it as a plain number"),
    (Key("30", "angle", unit="deg"), "0.524", "another unit. Give it in deg"),
    (Key("none"), "3", "Check the conditions"),
    (Key("{1,2,3}", "set"), "1, 5, 3", "Your second value is not right, but the rest is"),
    (Key("{1+j,1-j}", "set"), "1 ± 2j", "The real parts are right, but the imaginary parts"),
    (Key("{1,2}", "set"), "3, 4", "The number of values is right, but the values are not"),
    (Key("pi/6", "angle"), "pi/3", "The quadrant is right"),
    (Key("pi/6", "angle"), "2", "Start with the quadrant"),
    (EQUATION, "y[k]=0.5y[k-1]+3r[k]", "The terms in y are right, but the terms in r are not"),
    (Key(MODEL, "realization"), "A=[0 1;-2 -3], B=[0;1], C=[1 3]", "Look at B and C"),
    (Key(MODEL, "realization"), "A=[0 1;-3 -2], B=[0;1], C=[3 1]", "eigenvalues of A are not"),
    (Key("[[1,1],[1,2]]", "eigenvectors"), "[1 1;1 3]", "Some columns are right. Multiply the sec"),
    (Key("0<K<3", "interval"), "0<K<4", "Its lower end is right, but its upper end is not"),
    (Key("yes", "choice", choices=("yes", "no")), "no", "the test that decides it"),
    (Key("1", "design", design=Design("gain", (("G", "1/z"),))), "z", "A gain is asked for"),
    (Key("2", "free-choice", allowed="1<T<3"), "4", "It is too large"),
]


@pytest.mark.parametrize(("key", "answer", "said"), CASES, ids=[case[1] for case in CASES])
def test_a_hint_points_somewhere(key, answer, said):
    verdict = judge(key, answer, Policy(hint=True))
    assert said in verdict.feedback
    assert verdict.score < 1
    assert not re.search(r"\b\d", verdict.feedback)


def test_every_kind_is_tried():
    unpointed = {"multiple-choice", "multiple-answer", "manual"}
    assert {key.kind for key, _, _ in CASES} == set(KINDS) - unpointed


def test_a_wrong_entry_is_placed():
    feedback = judge(Key("[[1,2],[3,4]]"), "[1 2; 5 4]", Policy(hint=True)).feedback
    assert feedback == "1 of its 4 entries is wrong. Look at the second row, first column."


def test_a_quantity_named_in_words_takes_no_article():
    assert "Your final value is 3," in judge(Key("2", symbol="the final value"), "3").feedback
