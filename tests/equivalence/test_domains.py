"""Parameters that are known to be positive, and the points that a witness may use."""

import re

import pytest

from zgrade.equivalence.judge import compare, judge
from zgrade.equivalence.key import Key
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.reader import parse


@pytest.mark.parametrize(
    ("key", "answer", "kind"),
    [
        ("sqrt(K/J)", "sqrt(K*J)/J", "expression"),
        ("sqrt(K^2*J)", "K sqrt(J)", "expression"),
        ("abs(K)/J", "K/J", "expression"),
        ("[[1/(2*sqrt(K*J)),1]]", "[0.5 sqrt(K/J)/K, 1]", "expression"),
        ("{sqrt(K/J),-sqrt(K/J)}", "sqrt(KJ)/J, -sqrt(K)/sqrt(J)", "set"),
        ("atan2(K,J)", "atan(K/J)", "angle"),
    ],
)
def test_an_answer_for_positive_parameters_is_right_where_they_are_said_to_be(key, answer, kind):
    assert judge(Key(key, kind, positive=("J", "K")), answer).status == "correct"
    assert compare(key, answer, kind).status != "correct"


def test_other_names_keep_both_signs_and_a_witness_keeps_to_the_positive_ones():
    verdict = judge(Key("K*abs(x)", positive=("K",)), "K*x")
    assert verdict.status == "incorrect"
    assert re.search(r"At K = [1-9]\d*, x = -", verdict.feedback)


@pytest.mark.parametrize(
    ("key", "answer", "kind"),
    [
        ("sqrt(1-x^2)", "1-x", "expression"),
        ("asin(x)", "x", "expression"),
        ("sqrt(b^2-4*a*c)", "b-2sqrt(ac)", "expression"),
        ("wn*sqrt(1-zeta^2)", "wn*(1-zeta)", "expression"),
        ("log(x-50)", "log(x)", "expression"),
        ("sqrt(K/J)", "sqrt(K*J)/J", "expression"),
        ("z/(z-sqrt(1-a^2))", "z/(z-1+a)", "transfer-function"),
        ("sqrt(1-a^2)*2^k", "(1-a)*2^k", "sequence"),
    ],
)
def test_a_witness_stands_where_the_key_is_real(key, answer, kind):
    feedback = compare(key, answer, kind).feedback
    point = {name: float(value) for name, value in re.findall(r"(\w+) = (-?[\d.]+),", feedback)}
    index = re.search(r"x\[(\d+)\]", feedback)
    value = evaluate_number(parse(key), {**point, "k": int(index[1]) if index else 0})
    assert value.imag == 0
    assert float(feedback.rpartition(" ")[2].rstrip(".")) == pytest.approx(value.real, rel=1e-3)


def test_a_key_that_is_complex_by_nature_has_a_witness_too():
    assert "At w = 2" in compare("exp(j*w)", "cos(w)").feedback
