import re

import pytest

from zgrade.equivalence.judge import compare, judge, passes, read_answer
from zgrade.equivalence.key import Credit, Key, Mistake, Policy
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError

EXTRA_Z = Mistake("extra-z", "z*(1-exp(-1))/(z-exp(-1))", "There is a factor of z too many.")
HOLD = Key("(1-exp(-1))/(z-exp(-1))", "transfer-function", "H", mistakes=(EXTRA_Z,))
COMPANION = Key("[[0,1,0],[0,0,1],[-4,-5,-6]]")


@pytest.mark.parametrize("answer", [EXTRA_Z.answer, "0.632/(1-0.368z^-1)"])
def test_a_typical_mistake_is_named_and_credited(answer):
    verdict = judge(HOLD, answer)
    assert (verdict.status, verdict.score, verdict.diagnosis) == ("partial", 0.25, "extra-z")
    assert verdict.feedback.startswith(EXTRA_Z.feedback)
    assert "your H is" in verdict.feedback


@pytest.mark.parametrize(
    ("credit", "answer", "status", "score"),
    [
        (Credit(mistake=0), EXTRA_Z.answer, "incorrect", 0),
        (Credit(named={"extra-z": 0.7}), EXTRA_Z.answer, "partial", 0.7),
        (Credit(), "-0.632/(z-0.368)", "incorrect", 0),
        (Credit(named={"sign": 0.4}), "-0.632/(z-0.368)", "partial", 0.4),
        (Credit(digits=0.8), "0.6/(z-0.4)", "partial", 0.8),
        (Credit(digits=1), "0.6/(z-0.4)", "correct", 1),
    ],
)
def test_the_instructor_sets_the_weights(credit, answer, status, score):
    verdict = judge(HOLD, answer, Policy(credit=credit))
    assert (verdict.status, verdict.score) == (status, score)


def test_a_mistake_that_cannot_be_read_or_has_no_value_is_passed_over():
    mistakes = (Mistake("a", "1/(", ""), Mistake("b", "1/(z-z)", ""), EXTRA_Z)
    assert judge(Key(HOLD.text, HOLD.kind, mistakes=mistakes), EXTRA_Z.answer).score == 0.25


@pytest.mark.parametrize(
    ("answer", "score"),
    [
        ("[0 1 0; 0 0 1; -4 -5 6]", 4 / 5),
        ("[0 1 0; 0 0 1; 0 0 0]", 2 / 5),
        ("[9 1 0; 0 0 1; -4 -5 -6]", 5 / 6),
        ("[0 0 0; 0 0 0; 0 0 0]", 0),
        ("[1 0 0; 0 1 0; 0 0 1]", 0),
    ],
)
def test_only_telling_entries_earn_credit(answer, score):
    assert judge(COMPANION, answer).score == pytest.approx(score)


def test_entries_of_the_given_earn_nothing():
    key = Key("[[2,3],[7,8]]", given=("[[2,3],[4,5]]",))
    assert judge(key, "[2 3; 4 5]").diagnosis == "typed-back"
    assert judge(key, "[2 3; 4 5]").score == judge(key, "[2 3; 0 0]").score == 0
    assert judge(key, "[2 3; 7 0]").score == 0.5


def test_neither_a_given_nor_zero_earns_credit_as_a_mistake():
    mistakes = (Mistake("unchanged", "1/(z-1)", "No change."), Mistake("zero", "0", "Vanished."))
    key = Key("z/(z-1)", "transfer-function", mistakes=mistakes, given=("1/(z-1)",))
    assert judge(key, "1/(z-1)").score == judge(key, "0").score == 0
    assert judge(key, "0").feedback == "Vanished."


def test_a_given_that_is_also_the_answer_is_correct():
    assert judge(Key("[[1,2]]", given=("[[1,2]]",)), "[1 2]").status == "correct"


@pytest.mark.parametrize(
    ("key", "answer", "sentence"),
    [
        (Key("1+2^k-delta(k)", "sequence", "y"), "1+2^k", "Your y[0] is 2, but it should be 1."),
        (Key("(5^k-2^k)/3", "sequence"), "0.333*5^k-0.3333*2^k+delta(k-2)", "x[2] is 7.992, but"),
        (Key("0", "sequence"), "delta(k-40)", "Your x[40] is 1, but it should be 0."),
        (Key("x"), "abs(x)", "At x = -2, your answer is 2, but it should be -2."),
        (Key("1"), "1+10^-200", "Your answer is off by 1e-200."),
        (Key("1+j"), "2-3j", "Your answer is 2 - 3j, but it should be 1 + j."),
        (COMPANION, "[0 1 0; 0 0 1; -4 5 -6]", "row 3, column 2 is 5, but it should be -5."),
        (Key("y(k)=y(k-1)/2+r(k)", "difference-equation"), "2y(k)=3y(k-1)+2r(k)", "y[k-1] is 1.5,"),
        (Key("A=2; B=1; C=1", "realization"), "A=3; B=1; C=1", "k = 2 is 3, but it should be 2."),
    ],
)
def test_a_wrong_answer_gets_a_witness(key, answer, sentence):
    assert sentence in judge(key, answer).feedback


@pytest.mark.parametrize(
    ("kind", "key", "answer"),
    [
        ("sequence", "7*2^k", "2^k"),
        ("sequence", "2^k", "2^(k-2)*u(k-2)+delta(k)"),
        ("transfer-function", "1/z^4", "1/z"),
        ("expression", "[[1,2,3]]", "[1 2]"),
        ("expression", "none", "1"),
        ("set", "{4,4,5}", "4, 5"),
        ("set", "{4,5}", "4"),
        ("angle", "1", "2"),
        ("choice", "stable", "no"),
    ],
)
def test_a_hint_gives_nothing_away(kind, key, answer):
    hinted, full = compare(key, answer, kind, hint=True), compare(key, answer, kind)
    assert not re.search(r"\d|exist|stable", hinted.feedback)
    assert len(full.feedback) > len(hinted.feedback)
    assert (hinted.status, hinted.score) == (full.status, full.score)


def test_an_ambiguous_answer_shows_both_readings_or_is_accepted():
    key, answer = Key("z/((z-1)*(z-2))", "transfer-function"), "z/(z-1)(z-2)"
    verdict = judge(key, answer)
    assert verdict.status == "review"
    assert key.text in verdict.feedback and verdict.read_as in verdict.feedback
    lenient = Policy(accept_ambiguous=True)
    assert judge(key, answer, lenient).read_as == key.text
    assert passes(key, answer, lenient) and not passes(key, answer)
    assert judge(key, "z/(z-1)(z-3)", lenient).status == "incorrect"


def test_tolerance():
    assert compare("1/4", "0.25", tolerance=0).status == "correct"
    assert compare("1/3", "0.333333333333333", tolerance=0).status == "incorrect"
    assert compare("0.333333333333333", "1/3", tolerance=0).status == "correct"
    assert compare("1/3", "0.33", tolerance=0.02).status == "correct"
    assert compare("1.005", "1.00").status == "correct"
    assert compare("1.00501", "1.00").status == "incorrect"
    assert compare("0.333", "1/3").status == "incorrect"


def test_names_can_be_taken_from_the_constants():
    key = Key("e*i/(1-j*k)", names=("e", "i", "j", "k"))
    assert passes(key, "ie/(1-kj)")
    assert not passes(key, "exp(1)*i/(1-j*k)")
    assert not passes(key, "e*j/(1-i*k)")


def test_a_choice_from_an_equation_editor_is_read():
    key = Key("unstable", "choice", choices=("stable", "unstable"))
    assert judge(key, r"\(\text{Unstable}\)").status == "correct"
    assert judge(key, r"\text{stable}").status == "incorrect"


def test_choices():
    slip = Mistake("boundary", "stable", "Look at the unit circle itself.")
    key = Key("unstable", "choice", choices=("stable", "unstable"), mistakes=(slip,))
    assert judge(key, " UNSTABLE. ").status == "correct"
    assert (judge(key, "stable").score, judge(key, "stable").diagnosis) == (0, "boundary")
    assert judge(key, "maybe").feedback == "Answer with one of: stable, unstable."
    assert judge(key, "").status == "blank"
    assert passes(key, "Unstable") and not passes(key, "maybe")
    assert not passes(Key("1", "choice", choices=("1", "-1")), "-1")


def test_reading_alone_points_at_the_fault():
    assert read_answer(HOLD, "H(z) = 1/q").tree == read_answer(HOLD, "1/z").tree
    with pytest.raises(ReadError) as caught:
        read_answer(HOLD, "1/(z-1")
    assert caught.value.position == judge(HOLD, "1/(z-1").position == 2


@pytest.mark.parametrize("answer", ["1", "", "(", "[1 2]"])
@pytest.mark.parametrize(
    "key",
    [
        Key("1", "matrix"),
        Key("1/("),
        Key(""),
        Key("1/(1-1)"),
        Key("1/(z-z)", "transfer-function"),
        Key("9^9^9^9"),
        Key("a", "choice", choices=("b", "c")),
    ],
)
def test_a_faulty_key_is_the_authors_error(key, answer):
    with pytest.raises(InputError):
        judge(key, answer)


@pytest.mark.parametrize("tolerance", [-0.1, 1, float("nan"), "0.1"])
def test_a_faulty_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match="tolerance"):
        compare("1", "1", tolerance=tolerance)


def test_a_fault_of_the_graders_own_goes_to_review(monkeypatch):
    monkeypatch.setattr("zgrade.equivalence.judge.attempt_at", lambda *_: 1 / 0)
    verdict = compare("1", "2")
    assert (verdict.status, verdict.diagnosis, verdict.read_as) == ("review", "internal-error", "2")
    assert not passes(Key("1"), "2")


def test_what_holds_for_positive_values_goes_to_review_if_they_are_the_problems_parameters():
    key = Key("log(a*T)", names=("a", "T"))
    assert judge(key, "log(a)+log(T)").status == "review"
    assert compare(key.text, "log(a)+log(T)").status == "incorrect"


@pytest.mark.parametrize("key", ["x^2+y^2=1", "x^2=4", "2*x=1"])
def test_an_equation_is_not_taken_for_its_right_side(key):
    with pytest.raises(InputError, match="equation"):
        compare(key, "1")
