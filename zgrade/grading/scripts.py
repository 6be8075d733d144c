"""What a student handed in."""

import hashlib
import re
from dataclasses import dataclass

_ON_PAPER = re.compile(r"\[on paper [0-9a-f]{12}\]")


@dataclass(frozen=True, slots=True)
class Answer:
    text: str
    doubt: str = ""  # why it may not be what was typed; unless it is right, a person decides
    usable: bool = True  # False if a person decides in any case
    on_paper: bool = False  # then `text` only names the scanned page


@dataclass(frozen=True, slots=True)
class Script:
    """One attempt at the exam."""

    variants: tuple[str, ...]  # a key of Exam.variants for each problem; "" if it is not known
    answers: dict[str, Answer]  # by part name, such as "1a"; a missing one is blank
    source: str  # the file and the row
    time: float | None = None  # when it was handed in, in seconds since 1970, if that is sure
    lost_attempts: int = 0  # further attempts, of which only the count is on record


def paper_answer_text(paper: str, scanned_page: str) -> str:
    """What stands for a handwritten answer. Another scan of its page makes it another answer."""
    return f"[on paper {hashlib.sha256(f'{paper} {scanned_page}'.encode()).hexdigest()[:12]}]"


def answer_ref(student: str, part: str, variant: str, answer: str) -> str:
    """Names one answer by one student, in a form that a spreadsheet leaves alone."""
    if _ON_PAPER.fullmatch(answer):  # its marks stay when an unnamed paper is given its student
        student = ""
    text = "\0".join((student, part, variant, " ".join(answer.split())))
    return "r" + hashlib.sha256(text.encode()).hexdigest()[:16]
