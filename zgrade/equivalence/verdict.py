"""What the grader says of one answer."""

from dataclasses import asdict, dataclass
from typing import Literal

from zgrade.display import Typeset

Status = Literal["correct", "partial", "incorrect", "blank", "unreadable", "review"]
FOR_REVIEW = "An instructor needs to look at this answer."


@dataclass(frozen=True)  # no slots: they make pickling slow
class Verdict(Typeset):
    """The judgement of one answer. All text is plain, and may quote what was typed."""

    status: Status
    score: float  # share of the points, from 0 to 1
    read_as: str  # the answer in printed notation; empty if blank or unreadable
    feedback: str
    diagnosis: str = ""  # a stable name for what went wrong, such as "sign" or "missing-z"
    position: int | None = None  # where in the typed text an unreadable answer fails
    response: tuple[float, ...] = ()  # of the loop that a design closes, to a unit step

    def as_json(self) -> dict[str, object]:
        return {name: x for name, x in asdict(self).items() if x != ()}
