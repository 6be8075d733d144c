"""The example midterm, from exam file to marks, and a paper quiz that is ready to mark."""

from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.exam import Exam
from zgrade.exams.exam_file import read_plan
from zgrade.exams.storage import FILE_NAME, load_exam
from zgrade.files import bundled, write_atomically
from zgrade.lms.students.roster import read_roster
from zgrade.workflows.generate.run import generate
from zgrade.workflows.grade.publication import Graded
from zgrade.workflows.grade.run import grade
from zgrade.workflows.parallel import Progress
from zgrade.workflows.scan.demo import SCAN_FILE, scan_made_up_answers
from zgrade.workflows.scan.run import Scanned

RESPONSES = "responses.csv"
PAPER_QUIZ = "paper-quiz"


def run_demo(folder: Path, progress: Progress) -> Graded:
    """A demo made by another release is replaced. Any other exam in the folder is refused."""
    _, outdated = _generate(bundled("examples") / "midterm.toml", folder, progress)
    if outdated or not (folder / RESPONSES).exists():
        write_atomically(folder / RESPONSES, (bundled("examples") / RESPONSES).read_bytes())
    return grade(folder, folder / RESPONSES, progress=progress)


def run_paper_demo(folder: Path, progress: Progress) -> Scanned:
    exam, outdated = _generate(bundled("examples") / f"{PAPER_QUIZ}.toml", folder, progress)
    if outdated:
        (folder / SCAN_FILE).unlink(missing_ok=True)
    return scan_made_up_answers(exam, folder, progress)


def _generate(exam_file: Path, folder: Path, progress: Progress) -> tuple[Exam, bool]:
    """Also returns whether an older demo was replaced."""
    outdated = _holds_older_demo(folder, exam_file)
    exam = generate(
        exam_file,
        exam_file.with_name("roster.csv"),
        output=folder,
        force=outdated,
        progress=progress,
        warn=lambda message: None,  # a second run has nothing to add, which is as it should be
    )
    return exam, outdated


def _holds_older_demo(folder: Path, exam_file: Path) -> bool:
    if not (folder / FILE_NAME).exists():
        return False
    exam, plan = load_exam(folder), read_plan(exam_file, "")
    students = set(read_roster(exam_file.with_name("roster.csv")))
    if exam.secret != plan.secret or {paper.student for paper in exam.papers} != students:
        raise InputError(f"{folder} holds another exam; choose another folder with -o")
    return exam.fingerprint != plan.fingerprint
