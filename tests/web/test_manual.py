"""The examples in the students' and the serving manual do what they say."""

import io
import json
import re
import shlex
import shutil

import zgrade
from tests.bank.files import exam_file, roster
from tests.test_docs import ROOT, blocks, read, run_page
from zgrade.workflows.study.homework import Homework

STUDENTS, SERVING = ROOT / "docs" / "students.md", ROOT / "docs" / "serving.md"


def test_the_students_examples_run(cli, monkeypatch):
    assert run_page(STUDENTS, cli) == 3
    monkeypatch.setattr("sys.stdin", io.StringIO())
    run = cli(*shlex.split(re.search(r"(?m)^zgrade (practice .*)", read(STUDENTS))[1]))
    assert run.code == 0 and "(easy)" in run.out


def test_a_folder_of_downloads_is_graded(cli, exam, exam_dir, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(exam_dir, "output/homework")
    (tmp_path / "handed-in").mkdir()
    for paper in exam.papers[:2]:
        download = Homework(exam).answers_file(paper, exam.key(paper.code))
        (tmp_path / "handed-in" / f"answers-{paper.code}.csv").write_bytes(download)
    zgrade.generate(exam_file(tmp_path), roster(tmp_path, 1042, 1043), output="course", pdf=False)
    assert run_page(SERVING, cli) == 4
    assert read(tmp_path / "output/homework/grades.csv").count(",50,50\n") == 2


def test_the_api_gives_the_reply_shown(visitor):
    body = re.search(r"-d '(.*)'", read(SERVING))[1]
    shown = json.loads(dict(blocks(SERVING))["json"])
    assert visitor.client.post("/api/compare", data=body).json == shown
