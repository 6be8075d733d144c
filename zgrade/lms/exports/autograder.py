"""What `run_autograder` runs on Gradescope: one submission in, `results.json` out.

Until the marks are published a student sees only how each answer was read. With marks in view,
resubmitting would find the answer to any multiple choice.
"""

import json
import sys
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Literal

from zgrade.bank.variant import Part
from zgrade.equivalence.judge import read_answer
from zgrade.equivalence.verdict import Verdict
from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Paper
from zgrade.exams.part_id import PartId
from zgrade.exams.storage import load_exam
from zgrade.files import write_atomically
from zgrade.grading.scripts import Answer
from zgrade.lms.intake.archives import ANSWER_FILE, folder_members, read_answer_file
from zgrade.lms.intake.placement import Placed, Placer
from zgrade.lms.intake.question_map import ALL
from zgrade.lms.students.directory import Directory
from zgrade.lms.students.people import Identity
from zgrade.lms.vendors.download import Attempt, Download
from zgrade.notation.errors import ReadError
from zgrade.notation.printer import to_text

_HOW = "Submit a plain text file with one answer on each line, after its label: 1a) ..."
_LONGEST_QUOTE = 2000


@dataclass(frozen=True, slots=True)
class Row:
    """An entry of `tests` in Gradescope's results."""

    name: str
    score: float
    max_score: float
    status: Literal["passed", "failed"]
    output: str
    visibility: Literal["visible", "after_published"] = "after_published"
    output_format: str = "text"


def run_autograder(root: Path) -> None:
    """Grade the submission in `root`, which is laid out like Gradescope's /autograder."""
    exam = load_exam(root / "source")
    try:
        output, rows = _graded(exam, root)
    except InputError as error:
        output, rows = f"This submission was not graded: {error}", []
    results = {
        "score": round(sum(row.score for row in rows), 4),
        "output": output,
        "output_format": "text",
        "stdout_visibility": "hidden",
        "tests": [asdict(row) for row in rows],
    }
    write_atomically(root / "results" / "results.json", json.dumps(results, indent=2))


def _graded(exam: Exam, root: Path) -> tuple[str, list[Row]]:
    members = folder_members(root / "submission", None)
    # With a folder in front, a file called 1a.txt is known for the answer to that part.
    files = [read_answer_file(f"submission/{path}", source) for path, source in members]
    paper, notes = _paper(exam, _emails(root / "submission_metadata.json"), files)
    answers = _answers(exam, files)
    typed = {name: answer.text for name, answer in answers.items() if answer.usable}
    verdicts = exam.grade(paper.student.id, typed)
    parts = exam.parts(paper)
    if not any(answer.text for answer in answers.values()):
        notes.append(f"No answers were found. {_HOW}")
    marks = [_mark(name, part, answers.get(name), verdicts[name]) for name, part in parts.items()]
    return "\n".join(notes), [_readings(parts, answers), *marks]


def _emails(metadata_file: Path) -> list[str]:
    try:
        users = json.loads(metadata_file.read_bytes())["users"]
        return [str(user["email"]) for user in users if user.get("email")]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []  # as when an instructor tries the autograder out; the paper's code then decides


def _paper(exam: Exam, emails: list[str], files: list[Attempt]) -> tuple[Paper, list[str]]:
    """The submitter's own paper, else the one whose code the files state; and notes on that."""
    directory = Directory(paper.student for paper in exam.papers)
    students = {directory.find(Identity(email=email)).student for email in emails}
    own = {paper for paper in exam.papers if paper.student in students}
    stated = {paper for file in files if (paper := exam.paper_with_code(file.who.code))}
    candidates = own & stated or own or stated
    if len(candidates) != 1:
        cause = "it could belong to several papers" if candidates else "no paper has your email"
        raise InputError(f'{cause}. Start your file with "Code:" and the code on your paper.')
    (paper,) = candidates
    notes = [f"Graded against the paper with the code {paper.code}."]
    if stated - candidates:
        notes.append("Your file states the code of another paper, which was not used.")
    return paper, notes


def _answers(exam: Exam, files: list[Attempt]) -> dict[str, Answer]:
    download = Download("submission", "answer files", files, [ANSWER_FILE.title])
    placer = Placer(exam, download, {ANSWER_FILE: ALL})
    placed = Placed()
    for file in files:
        placed.absorb(placer.place(file))
    return placed.answers


def _readings(parts: dict[PartId, Part], answers: dict[str, Answer]) -> Row:
    readings = {name: _reading(part, answers.get(name)) for name, part in parts.items()}
    output = "\n".join(f"{name}) {text[:_LONGEST_QUOTE]}" for name, (_, text) in readings.items())
    all_read = all(read for read, _ in readings.values())
    status: Literal["passed", "failed"] = "passed" if all_read else "failed"
    return Row("How your answers were read", 0, 0, status, output, "visible")


def _reading(part: Part, answer: Answer | None) -> tuple[bool, str]:
    """Whether an answer can be read, and as what. Nothing here compares it with the key."""
    if answer is None or not answer.text:
        return False, "No answer."
    if not answer.usable:
        return False, f"Cannot be read. {answer.doubt}"
    try:
        return True, to_text(read_answer(part.result.key, answer.text).tree)
    except ReadError as error:
        return False, f"Cannot be read: {error.message}"


def _mark(name: str, part: Part, answer: Answer | None, verdict: Verdict) -> Row:
    if answer and answer.doubt and verdict.status != "correct":
        verdict = replace(verdict, status="review", feedback=answer.doubt)
    lines = [f"You typed: {answer.text[:_LONGEST_QUOTE]}"] if answer and answer.text else []
    lines += [verdict.feedback, f"Answer: {part.result.key.text}"]
    undecided = verdict.status in ("review", "unreadable")
    return Row(
        f"Part {name}" + " (to be marked by hand)" * undecided,
        round(verdict.score * part.points, 4),
        part.points,
        "passed" if verdict.status == "correct" else "failed",
        "\n".join(filter(None, lines)),
    )


if __name__ == "__main__":
    run_autograder(Path(sys.argv[1]))
