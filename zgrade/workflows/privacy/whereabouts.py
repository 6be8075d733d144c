"""Which classes hold a student. One id can be different people in different classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from zgrade.errors import InputError
from zgrade.grading.record.database import FILE_NAME
from zgrade.grading.record.entries import Subject
from zgrade.lms.students.people import Identity
from zgrade.workflows.collect.course import Course
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.privacy.holdings import ClassHoldings, Holdings


@dataclass(frozen=True)
class Whereabouts:
    top: Path
    classes: list[ClassHoldings]  # all that there are
    found: list[Holdings]  # those that the name itself has led to come last

    def passed_over(self, held: Holdings) -> list[Path]:
        """The classes of the same exam that have this id too, and were not chosen."""
        chosen, exam = [each.whole for each in self.found], held.whole.folder.exam_path
        others = (x for x in self.classes if x not in chosen and x.folder.exam_path == exam)
        return [each.folder.path for each in others if held.id in each.people]


def find_student(top: Path, name: str, chosen: Sequence[Path] = ()) -> Whereabouts:
    """`name` is an id, a login or an address. `chosen` are the classes in which it is meant."""
    course = Course(top)
    folders = {room.folder.path.resolve(): room.folder for room in course.classrooms()}
    for path in (path for path in chosen if path.resolve() not in folders):
        if not (course.only_exam and (path / FILE_NAME).is_file()):
            known = ", ".join(str(folder.path) for folder in folders.values())
            raise InputError(f"--class {path}: no class of {top} is there; it has {known}")
        folders[path.resolve()] = ExamFolder(top, path)
    classes = {path: _holdings_of(folder) for path, folder in folders.items()}
    searched = [classes[path] for path in dict.fromkeys(map(Path.resolve, chosen)) or classes]
    found = [held for whole in searched for held in _called(whole, name.strip())]
    rest = [whole for whole in searched if all(held.whole is not whole for held in found)]
    if not found or (chosen and rest):
        where = rest[0].folder.path if chosen else top
        raise InputError(f"{where}: nobody there has the id, login or address {name[:80]!r}")
    if not chosen:
        if len(_linked_to(found[:1], found[1:])) < len(found) - 1:
            raise _unclear(name, found)
        others = [Holdings(whole, id) for whole in rest for id in whole.people]
        found = _linked_to(found, others) + found
    if len({held.whole for held in found}) < len(found):
        raise _unclear(name, found)
    return Whereabouts(course.path, list(classes.values()), found)


def described(held: Holdings) -> str:
    student = held.student
    who = Identity(student.id, student.login, student.email, student.name).described
    return f"{held.whole.folder.path}: {who}"


def _holdings_of(folder: ExamFolder) -> ClassHoldings:
    folder.take_edits()
    with folder.record.reading() as db:
        return ClassHoldings(folder, db)


def _called(whole: ClassHoldings, name: str) -> list[Holdings]:
    ids = [
        id
        for id, ways in whole.people.items()
        if any(name.casefold() in (x.email.casefold(), x.login.casefold()) for x in ways)
    ]
    return [Holdings(whole, id) for id in ([name] if name in whole.people else ids) if name]


def _signs(held: Holdings) -> set[tuple[object, ...]]:
    """Whoever shares one of these is the same person. An id or a name alone is none."""
    course = held.whole.state.value(Subject("course"))
    return {
        *(("address", x.email.casefold()) for x in held.descriptions if x.email),
        *(("id and name", x.id, x.name) for x in held.descriptions if x.name not in ("", x.id)),
        *(("account", course.issuer, member.id) for member in held.members if course),
        *([("paper", held.whole.folder.exam_path, held.id)] if held.paper else []),
    }


def _linked_to(known: list[Holdings], others: list[Holdings]) -> list[Holdings]:
    """Each comes before the one that has led to it, so an erasure that stops can be repeated."""
    signs = set().union(*map(_signs, known))
    linked = [each for each in others if signs & _signs(each)]
    rest = [each for each in others if each not in linked]
    return _linked_to(linked, rest) + linked if linked else []


def _unclear(name: str, found: list[Holdings]) -> InputError:
    lines = "".join(f"\n  {described(held)}" for held in found)
    return InputError(
        f"{name[:80]!r} fits these, who may be different people:{lines}\n"
        "Give the id of the one you mean, and --class with the folder of each class that is theirs."
    )
