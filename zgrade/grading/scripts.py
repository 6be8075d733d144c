"""What a student handed in."""

import hashlib
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Answer:
    text: str
    doubt: str = ""  # why it may not be what was typed; unless it is right, a person decides
    usable: bool = True  # False if a person decides in any case


@dataclass(frozen=True, slots=True)
class Script:
    """One attempt at the exam."""

    variants: tuple[str, ...]  # a key of Exam.variants for each problem; "" if it is not known
    answers: dict[str, Answer]  # by part name, such as "1a"; a missing one is blank
    source: str  # the file and the row
    time: float | None = None  # when it was handed in, in seconds since 1970, if that is sure
    lost_attempts: int = 0  # further attempts, of which only the count is on record


def answer_ref(student: str, part: str, variant: str, answer: str) -> str:
    """Names one answer by one student, in a form that a spreadsheet leaves alone."""
    text = "\0".join((student, part, variant, " ".join(answer.split())))
    return "r" + hashlib.sha256(text.encode()).hexdigest()[:16]
