import pytest

from zgrade.equivalence.judge import compare, judge
from zgrade.equivalence.key import Key, Policy

CONTROLLER = "(281.682212345678*z-358.496912345678)/(z-0.3055)"


@pytest.mark.parametrize(
    ("key", "answer", "kind"),
    [
        ("147.831112345678", "148", "expression"),
        ("58.9912345678901", "59", "expression"),
        ("5624.69212345678", "5620", "expression"),
        ("100*sqrt(2)", "141", "expression"),
        ("1000/7", "143", "expression"),
        ("-1<K<20.0166612345678", "-1 < K < 20", "interval"),
        (CONTROLLER, "(282z-358)/(z-0.306)", "transfer-function"),
    ],
)
def test_a_whole_number_may_be_a_rounding(key, answer, kind):
    assert judge(Key(key, kind), answer).status == "correct"
    assert judge(Key(key, kind), answer, Policy(tolerance=0)).status != "correct"
    assert compare(key, answer, kind).status != "correct"


@pytest.mark.parametrize(
    ("key", "answer"),
    [
        ("201", "200"),
        ("[[3093,1/2]]", "[3090 1/2]"),
        ("1.00312345678912", "1"),
        ("1/3", "333/1000"),
        ("58.4912345678901", "58"),
        ("exp(-1)*z^(-200)", "exp(-1)*z^(-201)"),
    ],
)
def test_what_is_meant_exactly_stays_exact(key, answer):
    assert judge(Key(key), answer).status in ("incorrect", "partial")
