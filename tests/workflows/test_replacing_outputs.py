"""A file that another program holds open, as Excel does on Windows."""

import errno
from pathlib import Path

import openpyxl
import pytest

from tests.bank.files import exam_file
from tests.grading.sample_exam import STUDENTS, keys, make_exam, read_dicts, write_wide
from tests.workflows.test_generate import _contents, _generate
from zgrade.errors import InputError
from zgrade.exams.exam import Student
from zgrade.workflows.grade.run import grade


def hold_open(patch, held):
    replace = Path.replace

    def refusing(source, target):
        if held in (source, target):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    patch.setattr(Path, "replace", refusing)


@pytest.mark.parametrize("name", ["grades.csv", "grades.xlsx", "review.csv", "results.json"])
def test_grading_replaces_all_or_none(tmp_path, monkeypatch, name):
    exam = make_exam(tmp_path / "exam")
    grade(exam, write_wide(tmp_path / "a.csv", ("41", keys(0))))
    before = _contents(exam)
    hold_open(monkeypatch, exam / name)
    with pytest.raises(InputError, match=f"close {name}"):
        grade(exam, write_wide(tmp_path / "a.csv", ("41", {}), ("42", keys(1))), drop=["1a"])
    assert _contents(exam) | {"record.sqlite": b""} == before | {"record.sqlite": b""}


@pytest.mark.parametrize("force", [False, True])
@pytest.mark.parametrize("name", ["answer-key.csv", "exam.json"])
def test_generating_replaces_all_or_none(tmp_path, monkeypatch, name, force):
    exam_file(tmp_path)
    _generate(tmp_path, [1])
    before, places = _contents(tmp_path / "out"), set((tmp_path / "out").rglob("*"))
    hold_open(monkeypatch, tmp_path / "out" / name)
    with pytest.raises(InputError, match=f"close {name}"):
        _generate(tmp_path, [1, 2], force=force)
    assert (_contents(tmp_path / "out"), set((tmp_path / "out").rglob("*"))) == (before, places)


def test_the_workbook_has_the_marks_and_keeps_text_as_text(tmp_path):
    exam = make_exam(tmp_path / "exam", [*STUDENTS[:2], Student("=A1", "=B1")])
    files = grade(exam, write_wide(tmp_path / "a.csv", ("42", keys(1))), feedback="none").files
    sheet = openpyxl.load_workbook(files["workbook"]).active
    header, _, present, odd = sheet.iter_rows()
    assert [cell.value for cell in header] == list(read_dicts(files["grades"])[0])
    assert [cell.value for cell in present] == ["0042", "Démo Élève", 4, 6, 10, 5, 5, 30, 30]
    assert [(cell.value, cell.data_type) for cell in odd[:2]] == [("=A1", "s"), ("=B1", "s")]
    assert files["grades"].read_bytes().startswith(b"student,")


def test_someone_elses_workbook_is_left_alone(tmp_path):
    exam = make_exam(tmp_path / "exam")
    openpyxl.Workbook().save(exam / "grades.xlsx")
    before = (exam / "grades.xlsx").read_bytes()
    graded = grade(exam, write_wide(tmp_path / "a.csv", ("41", keys(0))), feedback="none")
    assert (exam / "grades.xlsx").read_bytes() == before
    assert "not made by zgrade" in graded.results.warnings[-1]
