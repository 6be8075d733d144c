"""What users stored with a release opens, and grades the same, in every later one.

Never regenerate these fixtures. A new format version gets a folder of its own beside them.
"""

import hashlib
import json
import re
import shutil
from pathlib import Path

import pytest

import zgrade
from zgrade.equivalence.key import KINDS
from zgrade.exams.exam_file import _content
from zgrade.render.pages import solution_document
from zgrade.render.pdf import to_pdf

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"


def test_a_frozen_exam_gets_the_same_marks(tmp_path):
    frozen = FORMAT_1 / "frozen"
    zgrade.grade(frozen, frozen / "responses.csv", tmp_path)
    marks, expected = (
        path.read_text(encoding="utf-8").splitlines()
        for path in (tmp_path / "grades.csv", frozen / "expected.csv")
    )
    assert marks == expected


def test_a_record_of_the_first_schema_gives_the_same_marks(tmp_path):
    """It has two downloads, a hand-in, each kind of decision, an undo and a marker's link."""
    shutil.copy(FORMAT_1 / "reviewed" / "exam.json", tmp_path)
    shutil.copy(FORMAT_1.with_name("record-1") / "record.sqlite", tmp_path)
    graded = zgrade.grade(tmp_path, feedback="none")
    assert graded.totals == {"0041": 25, "0042": 19.5, "0043": 24, "0044": 5}
    assert graded.pending == ["0043"]
    assert graded.results.students[1].parts["1b"].comment == "Check the sign."
    assert zgrade.grade(tmp_path, aliases={"typo": "44"}).results.students[3].attempts == 2


def test_a_frozen_exam_has_every_kind_of_key_and_still_prints():
    exam = zgrade.Exam.load(FORMAT_1 / "frozen")
    (paper,) = exam.papers
    kinds = {part.result.key.kind for part in exam.parts(paper).values()}
    assert len(kinds) == 10  # all that format 1 had
    assert kinds <= set(KINDS)
    printed = to_pdf(solution_document(exam, paper))
    assert printed.pdf.startswith(b"%PDF")
    assert printed.warnings == ()


def test_exam_and_problem_files_give_the_same_papers(tmp_path):
    sources = FORMAT_1 / "sources"
    exam = zgrade.generate(sources / "exam.toml", variants=2, output=tmp_path, pdf=False)
    assert exam.points == {"1a": 8, "1b": 12, "2a": 6, "2b": 4, "3a": 4, "3b": 6}
    assert [paper.code for paper in exam.papers] == ["2UY2F-BUHKU", "FG6NW-ZZQJ4"]
    answers = {"1b": "2.4*2^n+2.6*(-0.5)^n", "2a": "0.9-11*0.15", "3a": "1/(2z-2)-1/(2z-6)"}
    verdicts = exam.grade("1", answers)
    assert [verdicts[part].score for part in answers] == [1, 1, 0.2]


def test_an_exam_of_format_2_gets_the_same_marks():
    """It has stages, follow-through by recomputation, and the kinds that format 1 lacks."""
    exam = zgrade.Exam.load(FORMAT_1.with_name("format-2"))
    answers = {
        "1a": "5-5exp(-2t)",
        "1b": "0.4758/(z-0.9048)",
        "2b": "75",
        "2c": "2.786/(z-0.8607)",
        "2d": "0.2(z-0.8607)/(z-1)",
        "2f": "It winds up.",
        "3c": "K in (-0.4, 4.1)",
        "4a": "A",
        "4b": "C",
    }
    verdicts = exam.grade("1", answers)
    assert [verdicts[part].score for part in answers] == [0, 1, 1, 1, 1, 0, 1, 1, 0]
    assert (verdicts["1b"].diagnosis, verdicts["2f"].status) == ("follow-through", "review")
    assert to_pdf(solution_document(exam, exam.papers[0])).warnings == ()


def test_the_released_problems_keep_their_fingerprint():
    """Or a late student could not be added to an exam that has one of them."""
    topics = (
        *("controllable-form", "difference-equations", "inverse-z", "mason", "realizations"),
        *("sampled-systems", "state-equations", "transforms", "transition-matrix", "zoh"),
    )
    content = {x.id: _content(x) for x in zgrade.problems() if x.id.split("/")[0] in topics}
    found = hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()
    assert found == "67b87dc7a855b0331a7063e00689a345e0749aeec2391e7a42f49e3c0b1f98cc"


@pytest.mark.parametrize("name", ["exam.toml", "bank/own/two-poles.toml"])
def test_an_exam_or_problem_file_of_a_later_format_asks_for_an_upgrade(tmp_path, name):
    sources = shutil.copytree(FORMAT_1 / "sources", tmp_path / "sources")
    text = re.sub(r"(?m)^format = 1\n", "", (sources / name).read_text(encoding="utf-8"))
    (sources / name).write_text(f"format = 2\n{text}", encoding="utf-8")
    with pytest.raises(zgrade.InputError, match="format 2 needs a newer zgrade"):
        zgrade.generate(sources / "exam.toml", variants=1, output=tmp_path / "out", pdf=False)
