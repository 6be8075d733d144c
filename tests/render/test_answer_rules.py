"""Every place that poses a question states its unit, and the rule on unworked answers."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.render.samples import part, variant
from zgrade.equivalence.key import Credit, Key, Policy
from zgrade.equivalence.kinds.table import KINDS
from zgrade.exams.storage import load_exam
from zgrade.lms.exports.questions import question_html
from zgrade.render.answer_rules import ask_with_rules
from zgrade.render.html import blocks_html, markup_html
from zgrade.render.pages import paper_document, question_blocks
from zgrade.render.verdicts import reading_latex
from zgrade.web.student.jobs import typeset

ROOT = Path(__file__).parents[2]
PARTS = (
    part("a", "Find the inverse.", "P", "1", Key("[[1,0],[0,1]]", operations=("inverse",))),
    part("b", "Find the frequency.", "w", "1", Key("1", unit="rad/s")),
)


def posed(parts, credit):
    """The HTML of the paper and of the LMS question."""
    exam = load_exam(ROOT / "tests" / "fixtures" / "format-1" / "frozen")
    paper = replace(exam.papers[0], variants=("ZG1-A",))
    variants = {"ZG1-A": replace(variant(), parts=parts)}
    exam = replace(exam, papers=(paper,), variants=variants, policy=Policy(credit=credit))
    lms = question_html(exam, "ZG1-A", lambda latex, display: latex, "figure.png")
    return blocks_html(paper_document(exam, paper).blocks), lms


@pytest.mark.parametrize(("share", "earns"), [(0, "nothing."), (0.25, "25% of the points.")])
def test_paper_and_lms_state_the_rule_with_its_weight(share, earns):
    for html in posed(PARTS, Credit(unworked=share)):
        assert "Work it out." in html
        assert f"earns {earns}" in html
        assert "Give it in rad/s." in html


def test_the_rule_is_left_out_where_no_part_needs_it():
    assert not any("undone" in html for html in posed(PARTS[1:], Credit()))


def test_page_and_terminal_state_them_too():
    problem = replace(variant(), parts=PARTS)
    sheet = typeset(problem)
    assert "undone" in sheet.rule
    assert "undone" in blocks_html(question_blocks(problem))
    assert [question.control.unit for question in sheet.questions] == ["", "rad/s"]


@pytest.mark.parametrize(
    ("ask", "unit", "added"),
    [
        ("Find the period, in seconds.", "s", ""),
        ("Find the period in use.", "s", " Give it in seconds."),
        ("Find the gain.", "1", ""),
        ("Find the torque.", "N*m", " Give it in N·m."),
        ("Find the cost.", "$/h", " Give it in $/h."),
    ],
)
def test_a_unit_is_said_once_and_stays_text(ask, unit, added):
    markup = ask_with_rules(part("a", ask, "", "1", Key("1", unit=unit)))
    assert markup_html(markup) == f"<p>{ask}{added}</p>"


def test_ranges_and_infinity_are_typeset():
    assert reading_latex("0<K<=1/3") == r"0 < K \le \frac{1}{3}"
    assert reading_latex("K<-1 or K>2") == r"K < -1 \quad \text{or} \quad K > 2"
    assert reading_latex("-inf") == r"-\infty"


def test_the_manual_describes_every_kind():
    manual = (ROOT / "docs" / "grading.md").read_text(encoding="utf-8")
    assert [kind for kind in KINDS if f"\n| `{kind}` |" not in manual] == []
