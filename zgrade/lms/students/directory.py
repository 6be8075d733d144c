"""Finding the student whom a row or a file name means. It never picks one of two."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations
from pathlib import PurePosixPath

from zgrade.exams.exam import Student
from zgrade.lms.students.cells import GROUPED_DIGITS
from zgrade.lms.students.people import Identity
from zgrade.lms.tables.headers import squash


@dataclass(frozen=True, slots=True)
class Match:
    student: Student | None = None
    by_name: bool = False
    conflict: str = ""  # why there is no student, if it is not simply that nobody fits


class Directory:
    def __init__(self, students: Iterable[Student] = ()) -> None:
        self._index: dict[tuple[str, str], set[Student]] = defaultdict(set)
        for student in students:
            self.add(student)

    def __bool__(self) -> bool:
        return bool(self._index)

    def add(self, student: Student) -> None:
        self._index["id", _fold(student.id)].add(student)
        self.learn(Identity(student.id, student.login, student.email, student.name), student)
        for other in student.other_ids:
            self.learn(Identity(lms_id=other), student)

    def learn(self, who: Identity, student: Student) -> None:
        """Remember more of what a student is called, such as the LMS's number for them."""
        keys = [("lms", _fold(who.lms_id)), ("participant", who.participant)]
        for text in map(_fold, (who.id, who.login, who.email)):
            keys += [("known", text), ("digits", _without_zeros(text))]
            keys.append(("mailbox", text.partition("@")[0] if "@" in text else ""))
        keys += [("name", spelling) for spelling in _spellings(who.name)]
        for kind, key in keys:
            if key:
                self._index[kind, key].add(student)

    def find(self, who: Identity) -> Match:
        stated = [text for text in (who.id, who.login, who.email, *who.also) if text]
        found = [fits for text in stated if (fits := self.with_identifier(text))]
        numbers = (("lms", _fold(who.lms_id or who.id)), ("participant", who.participant))
        found = found or [fits for number in numbers if (fits := self._get(*number))]
        if found:
            found += filter(None, self._witnesses(who))
            if agreed := set.intersection(*found):
                return _only(agreed)
            named = " and ".join(sorted(student.id for student in set.union(*found)))
            mend = f'--alias "{who.full_label}=ID" says whose it is'
            return Match(conflict=f"it names different students, {named}; {mend}")
        namesakes = self._get("name", squash(who.name or who.id))
        if fits := self._by_lms_id(who, namesakes) or self._by_mailbox(who):
            return _only(fits)
        if fits := {student for student in namesakes if not _contradicts(who, student)}:
            return _only(fits, by_name=True)
        return self._by_file_name(who.file) if who.label == who.file else Match()

    def named(self, name: str) -> set[Student]:
        return self._get("name", squash(name))

    def _witnesses(self, who: Identity) -> list[set[Student]]:
        """Whom the rest of a row points to. It may be silent, but must not contradict the id."""
        named = [self.named(name) for name in (who.name, *who.also)]
        named += [self._get("lms", _fold(who.lms_id)), self._get("participant", who.participant)]
        if not (who.lms_id or who.participant):  # an LMS's file names are full of other numbers
            stem = PurePosixPath(who.file).stem
            named.append(self.with_identifier(stem) if len(stem) > 2 else set())
        return named

    def _get(self, kind: str, key: str) -> set[Student]:
        return self._index.get((kind, key), set())

    def with_identifier(self, text: str) -> set[Student]:
        """Those whose id, login or address this is."""
        key = _fold(text)
        return (
            self._get("id", key)
            or self._get("known", key)
            or self._get("digits", _without_zeros(key))
            or self._get("mailbox", key)
        )

    def _by_lms_id(self, who: Identity, namesakes: set[Student]) -> set[Student]:
        """The roster's ids may be the LMS's own numbers, or may equal them by chance."""
        fits = {each for each in self.with_identifier(who.lms_id) if not each.other_ids}
        return fits & namesakes if who.id or namesakes else fits

    def _by_mailbox(self, who: Identity) -> set[Student]:
        """s1042@example.org is the student s1042, unless the roster has another address."""
        fits = self.with_identifier(who.email.partition("@")[0])
        return {student for student in fits if not student.email}

    def _by_file_name(self, file: str) -> Match:
        path = PurePosixPath(file)
        whole = [path.stem, *path.parent.parts]
        pieces = [
            piece
            for separator in ("_| - ", r"[_\s()-]+")
            for name in whole
            for piece in re.split(separator, name)
            if len(piece) > 2  # the 1 of "homework 1" is nobody's id
        ]
        for texts in (whole, pieces):
            if fits := set().union(*map(self.with_identifier, texts)):
                return _only(fits)
            if fits := set().union(*(self._get("name", squash(text)) for text in texts)):
                return _only(fits, by_name=True)
        return Match()


def _only(students: set[Student], by_name: bool = False) -> Match:
    if len(students) == 1:
        return Match(next(iter(students)), by_name)
    return Match(conflict=f"could be {' or '.join(sorted(student.id for student in students))}")


def _contradicts(who: Identity, student: Student) -> bool:
    """A namesake with another id or address is someone else."""
    has_number = student.id not in (student.name, student.email, student.login)
    pairs = (
        (who.id and who.name, has_number),
        (who.email, student.email),
        (who.login, student.login),
        (who.lms_id, student.other_ids),
    )
    return any(theirs and ours for theirs, ours in pairs)


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip()


def _without_zeros(text: str) -> str:
    text = re.sub(r"\D", "", text) if re.fullmatch(GROUPED_DIGITS, text) else text
    return text.lstrip("0") or "0" if text.isdecimal() else ""


def _spellings(name: str) -> set[str]:
    """A name with its words in any order: "Last, First", "First Last" and "lastfirst"."""
    words = [squash(word) for word in re.split(r"[\s,]+", name) if squash(word)]
    if len(words) <= 3:
        return {"".join(order) for order in permutations(words)}
    return {"".join(words[start:] + words[:start]) for start in range(len(words))}
