"""The three recipes to which the README leads, followed in an empty folder."""

import re
import runpy
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import zgrade
from tests.grading.sample_exam import STUDENTS, read_dicts
from tests.lms import downloads
from tests.test_docs import ROOT, read
from zgrade.lms.tables.html_text import html_to_text

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def steps(page, title):
    """The code blocks of one section."""
    section = read(ROOT / "docs" / page).partition(f"\n## {title}\n")[2].partition("\n## ")[0]
    return re.findall(r"(?ms)^```\w+\n(.*?)^```", section)


def follow(cli, block):
    for line in block.splitlines():
        if not line.startswith("zgrade mark"):  # it serves until it is stopped
            run = cli(*shlex.split(line)[1:])
            assert run.code == 0, (line, run.err)


def test_on_paper(cli):
    printing, scanning = steps("paper.md", "From printing to marks")
    follow(cli, printing)
    shutil.copy(min(Path("quiz/out/papers").glob("*.pdf")), "scans.pdf")
    follow(cli, scanning)
    assert zgrade.grade("quiz/out", feedback="none").pending == ["s001"]


def test_in_an_lms(cli):
    exporting, grading, marking = steps("lms.md", "A quiz, from import to gradebook")
    follow(cli, exporting.replace("--variants 20", "--variants 2"))
    exam = zgrade.Exam.load("quiz/out")
    pool = ElementTree.parse("quiz/out/moodle-questions.xml")
    questions = [html_to_text(node.text) for node in pool.iterfind("question/questiontext/text")]
    boxes = [
        (
            next(question for question in questions if code in question),
            "\n".join(f"{letter}) {key}" for letter, key in exam.variants[code].key.items()),
        )
        for code in exam.papers[1].variants
    ]
    sitting = downloads.Sitting(STUDENTS[0], boxes)
    Path("responses.html").write_bytes(downloads.moodle_html([sitting]))
    Path("gradebook.csv").write_bytes(downloads.moodle_gradebook(STUDENTS))
    follow(cli, grading)
    (marks,) = read_dicts(Path("quiz/out/grades.csv"))
    assert marks["total"] == marks["out_of"]
    imported = Path("quiz/out/gradebook-import.csv").read_bytes()
    assert STUDENTS[0].email.encode() in imported
    follow(cli, marking)
    assert Path("quiz/out/gradebook-import.csv").read_bytes() == imported


def test_from_a_script(cli, capsys):
    (script,) = steps("instructors.md", "From a script")
    cli("init", "quiz")
    Path("run_quiz.py").write_text(script, encoding="utf-8")
    runpy.run_path("run_quiz.py")
    full = sum(zgrade.Exam.load("quiz/out").points.values())
    printed = capsys.readouterr().out.splitlines()
    assert (printed[0], printed[2]) == (f"s001 {full}", "s003 absent")
