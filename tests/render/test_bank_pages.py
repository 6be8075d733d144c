"""Every problem of the bank, through every output format."""

from dataclasses import replace

import pytest

from tests.bank.variants import bank_variant
from tests.render.inspection import pages_with_ink_in_margins, printed_cleanly
from tests.render.samples import exam_of
from zgrade.bank.folders import problems
from zgrade.render.formulas.textart import columns
from zgrade.render.html import to_html
from zgrade.render.pages import paper_document, solution_blocks
from zgrade.render.terminal import to_terminal

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("bank")]

BATCHES = 4


@pytest.fixture(scope="module", params=range(BATCHES))
def document(request):
    """A paper and its solution in one, since starting pdflatex is most of its work."""
    exam = exam_of(
        [bank_variant(problem.id, 1) for problem in problems()[request.param :: BATCHES]]
    )
    paper = paper_document(exam, exam.papers[0])
    return replace(paper, blocks=sum(map(solution_blocks, exam.variants.values()), paper.blocks))


def test_every_problem_prints_within_the_margins(document, engine, require):
    pdf = printed_cleanly(document, engine)
    assert pages_with_ink_in_margins(pdf, require("pdftoppm")) == []


def test_no_latex_is_left_on_a_screen(document):
    text = to_terminal(document, 80)
    assert max(map(columns, text.splitlines())) <= 80
    for shown in (text, to_html(document).partition("<body>")[2]):
        assert "\\" not in shown
        assert "$" not in shown
