"""Generating into a folder that has papers: what may stay, and what --force has changed."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.assembly import Assembled
from zgrade.exams.exam import Exam, Student
from zgrade.exams.exam_file import Plan
from zgrade.exams.succession import former_papers
from zgrade.grading import overrides, results

USE_FORCE = "use --force to make the papers again (the old ones are kept in replaced/)"


def kept_exam(
    exam: Exam, plan: Plan, students: list[Student], folder: Path, warn: Callable[[str], None]
) -> Exam:
    """The existing exam, if nothing printed on its papers would change."""
    if exam.fingerprint != plan.fingerprint:
        raise InputError(
            f"{folder} holds papers made from another version of the exam or its problems; "
            f"choose another folder with -o, or {USE_FORCE}"
        )
    by_id = {student.id: student for student in students}
    listed = {paper.student.id: by_id[id] for id, paper in former_papers(exam, students).items()}
    pairs = [
        (paper.student, listed[paper.student.id])
        for paper in exam.papers
        if paper.student.id in listed
    ]
    renamed = [(old, new) for old, new in pairs if old.name != new.name]
    if renamed and all(_is_fuller(*pair, 2 * len(renamed) > len(pairs)) for pair in renamed):
        warn(f"the roster has fuller names than the papers, which keep theirs; {USE_FORCE}")
    elif renamed:
        old, new = renamed[0]
        raise InputError(
            f"{folder}: the paper of {old.id} has the name {old.name!r}, "
            f"and the roster now says {new.name!r}; {USE_FORCE}"
        )
    if any(old.id != new.id for old, new in pairs):
        warn(f"the papers were made under other ids than the roster's, and keep them; {USE_FORCE}")
    current = {old.id: _with_printed_names(old, new) for old, new in pairs}
    papers = [replace(one, student=current.get(one.student.id, one.student)) for one in exam.papers]
    if gone := [paper.student.id for paper in papers if paper.student.id not in listed]:
        some = ", ".join(gone[:5]) + (", ..." if len(gone) > 5 else "")
        warn(f"{len(gone)} no longer listed, whose papers are kept: {some}")
    return replace(exam, papers=tuple(papers))


def _is_fuller(old: Student, new: Student, is_general: bool) -> bool:
    """Whether a column of the roster was not read when the paper was made.

    Then most names have grown, or some have by a particle such as "van".
    """
    before, after = set(old.name.split()), set(new.name.split())
    return before < after and (is_general or all(map(str.islower, after - before)))


def _with_printed_names(old: Student, new: Student) -> Student:
    """The roster's details under the id and the name that are on the paper."""
    others = new.other_ids if old.id == new.id else (*new.other_ids, new.id)
    return replace(new, id=old.id, name=old.name, other_ids=others)


def report_replacement(
    assembled: Assembled,
    had_exam: bool,
    folder: Path,
    warn: Callable[[str], None],
    tell: Callable[[str], None],
) -> None:
    for number, students in assembled.redrawn.items():
        was = assembled.moved_from.get(number)
        if students:
            what = "has new numbers" if was else "is new, and so are its numbers"
            warn(f"problem {number} {what} for: {', '.join(students)}")
        if was and was != number:
            warn(
                f"problem {number} was problem {was}, so its parts and question codes have "
                "changed; export any question pools again"
            )
    if had_exam and not any(assembled.redrawn.values()):
        tell("Nobody's numbers have changed.")
    if any((folder / name).exists() for name in (results.FILE_NAME, overrides.FILE_NAME)):
        warn(
            f"{folder} has been graded, and its marks are for the papers now in replaced/; grade "
            f"again only answers to the new papers, and check any {overrides.FILE_NAME}"
        )
