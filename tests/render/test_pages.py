from dataclasses import replace

import pytest

from tests.render.samples import awkward_variant, exam_of, part, variant
from zgrade.equivalence.key import Key
from zgrade.render.answer_rules import rounding_rule
from zgrade.render.document import Answer, Formula
from zgrade.render.latex import to_latex
from zgrade.render.pages import (
    answer_latex,
    derivation_document,
    paper_document,
    question_blocks,
    solution_blocks,
    variant_document,
)
from zgrade.render.terminal import blocks_text, to_terminal
from zgrade.solvers.core.derivation import Derivation, Result, Step


@pytest.mark.parametrize(
    ("tolerance", "words"),
    [
        (0.005, "within 0.5% of its exact value, for which three significant digits are enough"),
        (0.004, "within 0.4% of its exact value, for which four significant"),
        (0.05, "within 5% of its exact value, for which two significant"),
        (0.1, "within 10% of"),
        (1e-7, "within 0.00001% of its exact value, for which eight significant"),
        (0, "Rounded decimals are not accepted"),
    ],
)
def test_the_rounding_rule_follows_the_tolerance(tolerance, words):
    assert words in rounding_rule(tolerance)


@pytest.mark.parametrize(
    ("label", "latex", "whole"),
    [
        ("x", "1", "x = 1"),
        ("", "1", "1"),
        (r"K \in", "A", r"K \in A"),
        ("p", r"\approx 1", r"p \approx 1"),
    ],
)
def test_an_answer_has_one_relation(label, latex, whole):
    assert answer_latex(Result(Key("1"), label, latex)) == whole


def test_what_does_not_exist_equals_nothing_but_its_answer_line_does_not_tell():
    limit = part("a", "Find it.", "L", r"\text{does not exist}", Key("none"))
    assert "=" not in answer_latex(limit.result)
    exam = exam_of([replace(variant(), parts=(limit,))])
    assert r"\zganswerline{Answer 1}{L = }" in to_latex(paper_document(exam, exam.papers[0]))


def test_each_answer_follows_the_step_that_reaches_it_and_is_not_said_twice():
    first, second, third = solution_blocks(variant())
    assert [step.label for step in (first, second, third)] == ["1.", "2.", "3."]
    assert isinstance(first.blocks[-1], Formula)
    assert second.blocks[1:] == (Answer("x[k] = 2^k", "(a)", "5 points"),)
    assert third.blocks[-1].label == "(b)"


def test_an_answer_that_no_step_reaches_comes_last():
    assert [block.label for block in solution_blocks(replace(variant(), steps=()))] == [
        "(a)",
        "(b)",
    ]


def test_only_a_problem_of_several_parts_has_letters():
    assert "(a) Find" in blocks_text(question_blocks(variant()))
    assert "(a) " not in blocks_text(question_blocks(awkward_variant()))


def test_a_question_lists_its_choices_and_keeps_its_answer():
    exam = exam_of([variant()])
    for document in (paper_document(exam, exam.papers[0]), variant_document(variant(), False)):
        text = to_terminal(document)
        assert "○ marginally stable" in text
        assert "2ᵏ" not in text
    assert "2ᵏ" in to_terminal(variant_document(variant(), True))


def test_a_derivation_boxes_every_result():
    sample = variant()
    results = {part.answer: part.result for part in sample.parts}
    text = to_terminal(derivation_document(Derivation("Invert it.", sample.steps, results)))
    assert text.count("┌─ Answer") == 2


def test_results_of_one_step_share_a_box_and_none_is_shown_twice():
    texts = {"A": "A = 1", "B": "B = 2", "both": r"A = 1,\quad B = 2", "C": "C = 3"}
    results = {name: Result(Key("1"), "", latex) for name, latex in texts.items()}
    step = Step("Read them off.", (r"A=1, B=2, \; C=3",), reaches=tuple(texts))
    item = derivation_document(Derivation("Realize it.", (step,), results)).blocks[-1]
    assert item.blocks[1:] == (Answer(r"A = 1,\quad B = 2, \quad C = 3"),)
