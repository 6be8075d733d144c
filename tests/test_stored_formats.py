"""What users stored with a release opens, and grades the same, in every later one.

Never regenerate these fixtures. A new format version gets a folder of its own beside them.

| Folder | Holds |
|---|---|
| format-1 | Exam and problem files, exam.json 1, results.json, review.csv, overrides.json |
| format-2 | exam.json 2 |
| record-1 | A record of schema 1, from downloads |
| record-2 | A record of schema 2, from an LMS's course, with a draft 1 and platforms.json 1 |
| scans-1 | A marked paper exam: its sources, printings, scans, record and stamped overrides.json |
| templates-1 | The templates of release 0.1.0, as a department might have edited them |
"""

import hashlib
import json
import re
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

import zgrade
from tests.render.inspection import page_texts
from zgrade.equivalence.key import KINDS
from zgrade.exams.exam_file import _content
from zgrade.grading.record import lms_course
from zgrade.grading.record.check_counts import checks_made
from zgrade.grading.record.state import Record
from zgrade.grading.results import load_results
from zgrade.lms.lti.platforms import Platform
from zgrade.lms.lti.tool import Tool
from zgrade.render.pages import solution_document
from zgrade.render.pdf import to_pdf
from zgrade.workflows.collect.drafts import load_draft
from zgrade.workflows.scan.run import scan

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
SCANS_1 = FORMAT_1.with_name("scans-1")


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


@pytest.fixture
def collected(tmp_path):
    """0041 was a day late twice, 0042 has an extension, 0043 a draft, and one is on no roster."""
    shutil.copy(FORMAT_1 / "reviewed" / "exam.json", tmp_path)
    return shutil.copytree(FORMAT_1.with_name("record-2"), tmp_path, dirs_exist_ok=True)


def test_a_record_of_the_second_schema_keeps_its_rules_marks_and_deliveries(collected, cli):
    totals = zgrade.grade(collected, feedback="none").totals
    assert totals == {"0041": 27, "0042": 30, "0043": None, "0044": 27, "lms-guest": 20.25}
    report = cli("homework", collected).out
    for words in (
        "Due Sat 19 Dec 2026, 23:59 (Europe/Oslo)",
        "Checks of each problem: 3",
        "The best attempt counts",
        "0042: due Tue 22 Dec 2026, 12:00 (Europe/Oslo); further hand-ins: 1",
        "arrived in Digital Control: 2 of 4",
        "lms-guest: Refused",
        "0044: Will be tried again",
    ):
        assert words in report
    with Record(collected).reading() as db:
        assert checks_made(db, "0043") == {"3": 1}
        assert len(lms_course.find(db, lms_course.Member, "guest").variants) == 3
        attempts = {
            x.member: x.attempts for x in lms_course.every(db, lms_course.Delivery).values()
        }
    assert attempts == {"u0": 2, "u1": 1, "u2": 0, "u3": 0, "guest": 0}


def test_a_draft_and_a_registration_open_whole(collected):
    draft = load_draft(collected, "0043")
    assert draft.answers == {"3a": "1/14"} and draft.fields["2a-mode"] == "grid"
    assert draft.candidate.variants == ("ZG1-AB0002", "ZG2-AB0002", "ZG3-AB0002")
    addresses = [f"https://sso.example.org/{x}" for x in ("auth", "token", "keys", "audience")]
    limits = ("7:ab12",), ("https://school.example.org",), ("101",)
    named = "https://canvas.instructure.com", "10000000000042"
    assert Tool(collected).platforms == (Platform(*named, *addresses[:3], *limits, addresses[3]),)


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


@pytest.fixture
def marked(tmp_path):
    """s1's page was placed by its codes and is marked; s2's was placed by hand, and 1b waits."""
    return shutil.copytree(SCANS_1 / "marked", tmp_path / "marked")


def test_scanned_papers_keep_their_marks_and_their_pages(marked):
    assert load_results(marked).students[0].parts["1b"].mended == "2/4"
    graded = zgrade.grade(marked)
    assert (graded.totals, graded.pending, graded.changes) == ({"s1": 5, "s2": 4}, ["s2"], ())
    assert graded.results.students[0].parts["1b"].diagnosis == "follow-through"
    for result in graded.results.students:
        assert PdfReader(marked / result.feedback_file).pages[0].images
    assert scan(marked, [marked / "scans" / "originals"]).new == 0


def test_stamped_overrides_and_their_review_file_take_edits(marked):
    for name, old, new in (
        ("overrides.json", b'"points": 2.0', b'"points": 3.5'),
        ("review.csv", b"handwritten.,3,,", b"handwritten.,3,1,"),
    ):
        (marked / name).write_bytes((marked / name).read_bytes().replace(old, new))
    graded = zgrade.grade(marked, feedback="none")
    assert (graded.totals, graded.pending) == ({"s1": 6.5, "s2": 5}, [])


def test_a_page_that_was_printed_earlier_is_filed_by_its_codes(tmp_path):
    shutil.copy(SCANS_1 / "marked" / "exam.json", tmp_path)
    (page,) = scan(tmp_path, SCANS_1.glob("marked/scans/originals/*s1.jpg")).pages
    assert (page.student, page.paper_page) == ("s1", 1)


def test_a_late_student_joins_an_exam_with_stages_words_and_an_image(marked):
    sources, roster = SCANS_1 / "sources", marked / "roster.csv"
    roster.write_bytes((sources / "roster.csv").read_bytes() + b"s3,Student Three\n")
    exam = zgrade.generate(sources / "exam.toml", roster, output=marked, pdf=False)
    assert exam.students == ["s1", "s2", "s3"]
    assert [exam.key(student)["1a"] for student in ("s1", "s2")] == ["2/(z-1)", "7/(z-1)"]


@pytest.mark.parametrize("engine", ["typst", "latex"])
def test_released_templates_still_print_papers_and_solutions(tmp_path, engine, require):
    if engine == "latex":
        require("pdflatex")
    sources = shutil.copytree(SCANS_1 / "sources", tmp_path / "sources")
    shutil.copytree(FORMAT_1.with_name("templates-1"), sources / "own")
    exam_file = sources / "exam.toml"
    exam_file.write_bytes(b'templates = "own"\n' + exam_file.read_bytes())
    exam = zgrade.generate(exam_file, variants=1, output=tmp_path / "out", engine=engine)
    for folder in ("papers", "solutions"):
        (pdf,) = (tmp_path / "out" / folder).glob("*.pdf")
        text = page_texts(pdf.read_bytes())[0]
        assert "Department of Examples" in text and "Aufgabe 1: A tank" in text
        assert exam.papers[0].code in text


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
