"""Rubric items: points and a comment that many answers to one part can share."""

from collections import defaultdict
from dataclasses import dataclass

from zgrade.exams.exam import Exam
from zgrade.exams.part_id import PartId


@dataclass(frozen=True, slots=True)
class RubricItem:
    part: str
    points: float
    out_of: float  # what the part was worth then, so that reweighting keeps the share
    comment: str
    mistake: str = ""  # the typical mistake that it started from
    retired: bool = False  # no longer offered; the marks that used it stay

    def points_of(self, worth: float) -> float:
        """What it gives while its part is worth this much."""
        if worth == self.out_of or not self.out_of:
            return min(self.points, worth)
        return min(round(self.points * worth / self.out_of, 2), worth)


def starting_items(exam: Exam) -> dict[str, RubricItem]:
    """By id, an item for each typical mistake, worth what the grader gives for it.

    One whose feedback differs between variants has no comment: each student gets their own.
    """
    wordings: dict[tuple[PartId, str], set[str]] = defaultdict(set)
    for paper in exam.papers:
        for name, part in exam.parts(paper).items():
            for mistake in part.result.key.mistakes:
                wordings[name, mistake.name].add(mistake.feedback)
    credit, items = exam.policy.credit, {}
    for (name, slip), texts in wordings.items():
        worth, share = exam.points[name], credit.named.get(slip, credit.mistake)
        comment = min(texts) if len(texts) == 1 else ""
        points = min(round(share * worth, 2), worth)
        items[f"{name}:{slip}"] = RubricItem(name, points, worth, comment, slip)
    return items
