"""Answers against keys that know their question. The verdicts are model-labelled."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import zgrade
from zgrade.equivalence.judge import compare, judge, passes
from zgrade.equivalence.key import FORMS, OPERATIONS, Credit, Key, Policy
from zgrade.exams.storage import load_exam, save_exam

HERE = Path(__file__).parent
STATUSES = {"wrong": {"incorrect", "partial"}, "refused": {"review", "unreadable"}}


def table():
    for line in (HERE / "questions.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("key: "):
            text, _, fields = line.removeprefix("key: ").partition(" | ")
            key = Key(text, **{name: frozen(value) for name, value in json.loads(fields).items()})
        elif line and not line.startswith("#"):
            verdict, answer = line.split(" | ")[:2]
            yield pytest.param(key, answer, verdict, id=f"{key.text} ~ {answer}")


def frozen(value):
    if isinstance(value, dict):
        return tuple(value.items())
    return tuple(value) if isinstance(value, list) else value


@pytest.mark.parametrize(("key", "answer", "wanted"), list(table()))
def test_answer(key, answer, wanted):
    verdict = judge(key, answer)
    status, _, diagnosis = wanted.partition(":")
    assert verdict.diagnosis != "internal-error"
    assert verdict.status in STATUSES.get(status, {status}), verdict
    assert not diagnosis or verdict.diagnosis == diagnosis, verdict
    assert passes(key, answer) == (status == "correct")
    if status == "correct":  # follow-through starts from `read_as`, and knows no question
        assert compare(key.text, verdict.read_as, key.kind).status == "correct" or key.unit == "deg"


def test_the_table_tries_every_operation_and_form():
    keys = [case.values[0] for case in table()]
    assert {word for key in keys for word in key.operations} == set(OPERATIONS)
    assert {word for key in keys for word in key.form} == set(FORMS)


@pytest.mark.parametrize("credit", [Credit(unworked=0.3), Credit(named={"unworked": 0.3})])
def test_the_weight_of_unworked_goes_only_to_the_right_value(credit):
    key, policy = Key("[[2,-1],[-1/2,1/2]]", operations=("inverse",)), Policy(credit=credit)
    assert judge(key, "[1 2;1 4]^-1", policy).score == 0.3
    assert judge(key, "[1 2;1 5]^-1", policy).score == 0


def test_a_wrong_dimension_is_named():
    feedback = judge(Key("0.05", unit="s"), "20 Hz").feedback
    assert feedback == "'Hz' measures a frequency, but a time is asked for, in s."


def test_a_wrong_value_is_read_in_the_unit_of_the_key():
    key = Key("0.05", unit="s", values=(("T", "0.2"),))
    assert judge(key, "80 ms").read_as == "0.080"
    assert judge(key, "T/2 s").read_as == "1/5/2"


def test_an_unknown_operation_or_form_is_a_faulty_key():
    for key in (Key("1", operations=("invert",)), Key("1", form=("tidy",))):
        with pytest.raises(zgrade.InputError, match="is not one of"):
            judge(key, "1")


def test_compare_knows_no_question():
    assert compare("alpha+8", "a+8").status == "incorrect"
    assert compare("[[2,-1],[-1/2,1/2]]", "[1 2;1 4]^-1").status == "correct"


def test_only_keys_stored_without_their_question_stand_alone(tmp_path):
    exam = load_exam(HERE.parent / "fixtures" / "format-1" / "frozen")
    code, variant = next(iter(exam.variants.items()))
    part, *rest = variant.parts
    assert part.result.key.stands_alone
    told = replace(part, result=replace(part.result, key=Key("1")))
    variants = {**exam.variants, code: replace(variant, parts=(told, *rest))}
    save_exam(replace(exam, variants=variants), tmp_path)
    parts = [part for each in load_exam(tmp_path).variants.values() for part in each.parts]
    assert [part.result.key for part in parts if not part.result.key.stands_alone] == [Key("1")]
