import pickle
import subprocess
import sys

import pytest

import zgrade
from tests.bank.files import write
from zgrade.equivalence.key import Credit, Policy

PROBLEM = """
title = "Two poles"
solver = "inverse-z"
[given]
X = "z/((z - 2)*(z - 5))"
[[part]]
ask = "Expand."
answer = "expansion"
points = 4
[[part]]
ask = "Invert."
answer = "x"
points = 6
"""
SLIP = {"a": "2/(z-5) - 1/(z-2)", "b": "2*5^k - 2^k"}


@pytest.fixture
def variant(tmp_path):
    return zgrade.draw(write(tmp_path, "poles.toml", PROBLEM))


def test_right_work_on_a_wrong_earlier_answer_earns_its_credit(variant):
    verdicts = variant.grade(SLIP)
    assert verdicts["a"].status == "incorrect"
    assert (verdicts["b"].status, verdicts["b"].score) == ("correct", 1)
    assert "your answer to (a)" in verdicts["b"].feedback


def test_answers_that_follow_from_no_slip_do_not_load_sympy(variant):
    script = (
        "import pickle, sys; variant = pickle.load(sys.stdin.buffer);"
        f"verdict = variant.grade(variant.key | {{'b': '{SLIP['b']}'}})['b'];"
        "assert verdict.status == 'incorrect' and 'sympy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], input=pickle.dumps(variant), check=True)


def test_the_instructor_sets_its_weight(variant):
    verdict = variant.grade(SLIP, Policy(credit=Credit(follow_through=0.5)))["b"]
    assert (verdict.status, verdict.score) == ("partial", 0.5)


def test_the_true_key_is_still_right_after_a_slip(variant):
    assert variant.grade(SLIP | {"b": "(5^k-2^k)/3"})["b"].status == "correct"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("", "2*5^k - 2^k"),
        (SLIP["a"], "2*5^k + 2^k"),
        ("0", "0"),
        ("1/(z-1)", "1"),
        ("1/z", "delta(k)"),
        ("1/(z-2)", "2^k"),
        ("1/(z-2) + 0/(z-5)", "2^k"),
        ("A/(z-5) + B/(z-2)", "A*5^k + B*2^k"),
        ("1/(z-2)^400 + 1/(z-5)", "2^k + 5^k"),
    ],
)
def test_credit_cannot_be_farmed(variant, first, second):
    assert variant.grade({"a": first, "b": second})["b"].score == 0


def test_an_unknown_part_is_an_error(variant):
    with pytest.raises(zgrade.InputError, match="the parts are a, b"):
        variant.grade({"1a": "0"})


def test_a_choice_follows_from_an_earlier_slip(tmp_path):
    text = """
    title = "Loop"
    solver = "closed-loop"
    given = {G = "1/s", T = "0.5"}
    part = [{ask = "H?", answer = "H", points = 1}, {ask = "So?", answer = "stability", points = 1}]
    """
    variant = zgrade.draw(write(tmp_path, "loop.toml", text))
    follows, does_not = (
        variant.grade({"a": slip, "b": "unstable"})["b"] for slip in ("5/(z-2)", "5/(z-0.2)")
    )
    assert follows.diagnosis == "follow-through"
    assert (variant.key["b"], does_not.score) == ("stable", 0)


@pytest.mark.parametrize(("later", "score"), [("4", 1), ("-4", 0)])
def test_a_key_follows_by_its_other_formula(later, score):
    variant = zgrade.draw("state-equations/loss-of-controllability", 77067)
    assert variant.grade({"b": "alpha-4", "c": later})["c"].score == score


@pytest.mark.parametrize(("last", "score"), [(7, 1), (6, 0)])
def test_an_equation_may_keep_a_factor_that_a_slip_made_common(last, score):
    variant = zgrade.draw("difference-equations/discretize-filtered-pid", 77006)
    equation = f"m(k) = 1.5m(k-1) - 0.5m(k-2) + 10e(k) - 17e(k-1) + {last}e(k-2)"
    answers = {"a": "(10z^2-17z+7)/(z^2-1.5z+0.5)", "b": equation}
    assert variant.grade(answers)["b"].score == score


def test_what_follows_from_a_slip_that_cancels_goes_to_review(variant):
    cancels = {"a": "1/(z-3) + 1/(z-3)"}
    assert variant.grade(cancels | {"b": "2*3^k"})["b"].status == "review"
    assert variant.grade(cancels | {"b": "7*3^k"})["b"].status == "incorrect"


@pytest.mark.parametrize(
    ("problem", "slip"),
    [
        ("stability/routh-cubic", "5*w^22+11*w^7+11*w+13"),
        ("stability/gain-range", "z^2+((1+sqrt(7))*K-1)*z^15+(1+sqrt(17))*K+sqrt(3)"),
        ("stability/critical-gain", "(0.2*z+0.1)/((z-1)*(z-exp(-1.6)))^60"),
        ("zoh/fractional-delay", "1.165984105684268^0.3333333333333333"),
        ("zoh/fractional-delay", "exp(0.3333333333333333*log(1.165984105684268))"),
        ("plants/ship-heading", "0.85/(s*(6.61034514901994*s+5.657)^(1/4.268907961430831))"),
    ],
)
def test_a_slip_that_is_too_heavy_to_follow_sends_wrong_later_parts_to_review(problem, slip):
    variant, other = zgrade.draw(problem, 3), zgrade.draw(problem, 4)
    first, *later = variant.grade(other.key | {"a": slip}).values()
    assert first.status == "incorrect"
    assert any("could not be worked out" in x.feedback and x.status == "review" for x in later)
    first, *later = variant.grade(variant.key | {"a": slip}).values()
    assert {verdict.status for verdict in later} == {"correct"}


def test_a_slip_with_a_low_root_or_a_small_power_is_still_followed(variant):
    slip = {"a": "2^0.25*(1+sqrt(2))^2/(z-5) - 1/(z-2)", "b": "2^0.25*(1+sqrt(2))^2*5^k - 2^k"}
    assert variant.grade(slip)["b"].diagnosis == "follow-through"
