import subprocess
import sys

import pytest

from zgrade.equivalence.judge import compare


@pytest.mark.parametrize(
    ("kind", "answer"),
    [
        ("expression", "9^9^9^9"),
        ("expression", "2^(10^6)"),
        ("expression", "factorial(10^6)"),
        ("expression", "binomial(10^9,10^5)"),
        ("expression", "exp(exp(exp(9)))"),
        ("expression", "exp(-exp(30))"),
        ("expression", "x^999999"),
        ("expression", "[1 2; 3 4]^99999"),
        ("expression", "+".join(f"a{index}" for index in range(300))),
        ("expression", "1" * 10**6),
        ("sequence", "u(k-10^9)"),
        ("sequence", "delta(k-1001)"),
        ("transfer-function", "z^99999"),
        ("transfer-function", "((z+1)^999)^999"),
        ("transfer-function", "(z+1)^999^999"),
        ("transfer-function", "+".join(f"0.{index}1*z^{index}" for index in range(200))),
        ("transfer-function", "+".join(["0.5"] * 400)),
    ],
    ids=lambda value: value[:20],
)
def test_past_a_limit_the_refusal_says_so(kind, answer):
    verdict = compare("1", answer, kind)
    assert (verdict.status, verdict.diagnosis) == ("unreadable", "too-large")


@pytest.mark.parametrize(
    ("kind", "key", "answer"),
    [
        ("sequence", "u(k-1000)", "1-u(999-k)"),
        ("sequence", "u(k)-u(k-100)", "+".join(f"delta(k-{index})" for index in range(100))),
        ("transfer-function", "z^(-999)/(z-1/3)", "1/(z^1000-0.333z^999)"),
        ("expression", "2^50000", "4^25000"),
        ("expression", "[[1,64],[0,1]]", "[1 1; 0 1]^64"),
    ],
    ids=lambda value: value[:20],
)
def test_up_to_a_limit_answers_are_judged(kind, key, answer):
    assert compare(key, answer, kind).status == "correct"


def test_what_needs_too_many_digits_is_not_accepted():
    assert compare("sin(x)^2", "1-cos(x)^2+(1/3)!/10^20000").status == "review"


def test_comparing_needs_neither_sympy_nor_numpy():
    script = (
        "import sys, zgrade.equivalence.worked_lines; from zgrade.equivalence.judge import compare;"
        "compare('1/3', '0.3'); sys.exit(bool({'sympy', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
