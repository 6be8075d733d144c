"""The kinds of answer. A new one is a row here, and a module beside this with its Attempt.

The table imports nothing, so that the commands and the pages can use it without the engine.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Kind:
    """How answers of one kind are read, compared, printed and entered."""

    attempt: str  # the Attempt that compares them, as "module:Class"; empty if they are words
    expect: str = "value"  # the shape that is read and printed, as in notation's Context
    variable: Literal["any", "index", "transform"] = "any"  # what they are functions of
    # A matrix gets a grid in place of text.
    control: Literal["text", "choice", "ticks", "essay", "model"] = "text"
    advice: str = ""  # how to type one; shown on the page, in the terminal and in an LMS
    may_be_empty: bool = False  # `none` is the empty one, and not "does not exist"

    @property
    def is_words(self) -> bool:
        return not self.attempt


LETTERED = ("multiple-choice", "multiple-answer")
OPEN = ("design", "free-choice")  # the key is one of many right answers, and later parts use theirs
KINDS = {
    "expression": Kind("entries:Entries"),
    "transfer-function": Kind("entries:Entries", variable="transform"),
    "partial-fractions": Kind("partial_fractions:PartialFractions", variable="transform"),
    "sequence": Kind("entries:Entries", variable="index"),
    "set": Kind(
        "unordered:Sets",
        expect="set",
        advice="Separate the values with commas, and repeat a repeated one.",
        may_be_empty=True,
    ),
    "realization": Kind(
        "realizations:Realizations",
        expect="assignments",
        control="model",
        advice="For example: A = [1, 2; 3, 4]; B = [5; 6]; C = [7, 8]; D = 9",
    ),
    "eigenvectors": Kind("unordered:Eigenvectors", expect="matrix"),
    "difference-equation": Kind(
        "equations:Equations",
        expect="equation",
        variable="index",
        advice="Type the whole equation, with its equals sign.",
    ),
    "angle": Kind("angles:Angles", advice="In radians, or in degrees with ° or deg."),
    "interval": Kind(
        "intervals:Ranges",
        expect="interval",
        advice="Type a range such as 1 < x <= 2. Join pieces with or. If it is empty, type none.",
        may_be_empty=True,
    ),
    "design": Kind("designs:Designs", variable="transform"),
    "free-choice": Kind("free_choices:FreeChoices", advice="Type one value of your own choice."),
    "choice": Kind("", control="choice"),
    "multiple-choice": Kind("", control="choice", advice="Type its letter."),
    "multiple-answer": Kind("", control="ticks", advice="Type their letters, as in A, C."),
    "manual": Kind("", control="essay", advice="A person will mark this answer."),
}
