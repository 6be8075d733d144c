"""The example midterm, from exam file to marks."""

from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.exam_file import read_plan
from zgrade.exams.storage import FILE_NAME, load_exam
from zgrade.files import bundled, write_atomically
from zgrade.lms.students.roster import read_roster
from zgrade.workflows.generate.run import generate
from zgrade.workflows.grade.publication import Graded
from zgrade.workflows.grade.run import grade
from zgrade.workflows.parallel import Progress

RESPONSES = "responses.csv"


def run_demo(folder: Path, progress: Progress) -> Graded:
    """A demo made by another release is replaced. Any other exam in the folder is refused."""
    examples = bundled("examples")
    outdated = _holds_older_demo(folder, examples / "midterm.toml")
    generate(
        examples / "midterm.toml",
        examples / "roster.csv",
        output=folder,
        force=outdated,
        progress=progress,
        warn=lambda message: None,  # a second run has nothing to add, which is as it should be
    )
    if outdated or not (folder / RESPONSES).exists():
        write_atomically(folder / RESPONSES, (examples / RESPONSES).read_bytes())
    return grade(folder, folder / RESPONSES, progress=progress)


def _holds_older_demo(folder: Path, exam_file: Path) -> bool:
    if not (folder / FILE_NAME).exists():
        return False
    exam, plan = load_exam(folder), read_plan(exam_file, "")
    students = set(read_roster(exam_file.with_name("roster.csv")))
    if exam.secret != plan.secret or {paper.student for paper in exam.papers} != students:
        raise InputError(f"{folder} holds another exam; choose another folder with -o")
    return exam.fingerprint != plan.fingerprint
