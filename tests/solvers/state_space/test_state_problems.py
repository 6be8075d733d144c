"""The bank's problems on state equations, as a student meets them."""

import pytest

import zgrade
from zgrade.bank.marking import put_answers, sources_of
from zgrade.equivalence.judge import judge
from zgrade.equivalence.key import Key
from zgrade.notation.printing import to_text
from zgrade.notation.reader import parse
from zgrade.notation.walk import substitute
from zgrade.solvers.core.registry import solve

OTHERS = ("similarity", "diagonalisation", "transfer-function")
IDS = [p.id for p in zgrade.problems() if p.id.startswith("state-equations/") or p.solver in OTHERS]


def followed(follow, answers):
    own = put_answers(follow, answers)
    text = own.formula or solve(own.solver, **own.givens).answers[own.answer]
    if not own.at:
        return text
    return to_text(substitute(parse(text), {name: parse(x) for name, x in own.at.items()}))


@pytest.mark.parametrize("problem", IDS)
def test_right_answers_follow_through_to_the_key(problem):
    variant = zgrade.draw(problem, 1)
    assert {verdict.status for verdict in variant.grade(variant.key).values()} == {"correct"}
    derivation = solve(variant.solver, **variant.givens)
    for result in derivation.results.values():
        for follow in result.follows:
            own = Key(followed(follow, derivation.answers), result.key.kind)
            assert judge(own, result.key.text).status == "correct"


@pytest.mark.parametrize(
    ("problem", "first", "second"),
    [
        ("state-equations/exponential-real", "b", "c"),
        ("state-equations/continuous-step", "a", "b"),
        ("state-equations/continuous-step", "b", "c"),
        ("state-equations/sampled-motor", "a", "b"),
        ("state-equations/sampled-with-delay", "b", "c"),
        ("state-equations/free-response", "a", "b"),
        ("state-equations/impulse-response", "a", "b"),
        ("state-equations/complete-response", "a", "c"),
        ("state-equations/time-varying", "b", "c"),
        ("state-equations/lyapunov", "a", "b"),
        ("realizations/change-of-state", "a", "b"),
        ("realizations/diagonal-model", "b", "c"),
        ("realizations/transfer-function", "b", "c"),
    ],
)
def test_a_slip_is_charged_once(problem, first, second):
    variant = zgrade.draw(problem, 2)
    early, late = ({part.name: part for part in variant.parts}[name] for name in (first, second))
    mistake = early.result.key.mistakes[0]
    slip, same = (
        mistake.answer,
        [m.answer for m in late.result.key.mistakes if m.name == mistake.name],
    )
    follow = next(each for each in late.result.follows if early.answer in sources_of(each))
    answers = {part.answer: part.result.key.text for part in variant.parts} | {early.answer: slip}
    scalar = not late.result.key.text.startswith("[")  # then a student multiplies the matrices out
    typed = same[0] if same and scalar else followed(follow, answers)
    verdicts = variant.grade(variant.key | {first: slip, second: typed})
    assert verdicts[first].status != "correct"
    assert verdicts[second].diagnosis == "follow-through"


def test_a_conclusion_follows_from_the_students_own_matrix():
    variants = (zgrade.draw("state-equations/controllable-and-observable", i) for i in range(30))
    variant = next(each for each in variants if each.key["b"] == "no")
    assert variant.grade({"a": "[[1,7],[2,9]]", "b": "yes"})["b"].diagnosis == "follow-through"
    assert variant.grade({"a": variant.key["a"], "b": "yes"})["b"].score == 0


def test_one_state_takes_plain_numbers():
    variant = zgrade.draw("state-equations/sampled-long-delay", 0)
    bare = {name: text.strip("[]") for name, text in variant.key.items()}
    assert {verdict.status for verdict in variant.grade(bare).values()} == {"correct"}


@pytest.mark.parametrize(
    ("problem", "part"),
    [
        ("controllable-and-observable", "b"),
        ("controllable-and-observable", "d"),
        ("observable-third-order", "c"),
        ("lyapunov", "c"),
    ],
)
def test_a_conclusion_cannot_be_guessed(problem, part):
    words = [zgrade.draw(f"state-equations/{problem}", seed).key[part] for seed in range(24)]
    assert 5 <= words.count("yes") <= 19
