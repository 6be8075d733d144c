"""How the class did, and how well each part told the strong from the weak."""

import statistics
from collections import Counter
from dataclasses import dataclass

from zgrade.exams.part_id import PartId
from zgrade.grading.results import Results, StudentResult

FEWEST_TO_CORRELATE = 5
NOT_A_MISTAKE = ("", "entries", "follow-through")  # these do not say what went wrong


@dataclass(frozen=True, slots=True)
class PartStatistics:
    part: PartId
    out_of: float
    difficulty: float | None  # the mean share of its points earned, so higher is easier
    discrimination: float | None  # its correlation with the total of the other parts
    outcomes: Counter[str]  # by Mark.outcome


@dataclass(frozen=True, slots=True)
class CommonMistake:
    part: str
    diagnosis: str
    students: int
    example: str  # the feedback that one of them got


def histogram(results: Results, bins: int = 10) -> list[int]:
    """How many totals fall in each tenth of the points. Full marks go in the last."""
    counts = [0] * bins
    for result in results.present:
        share = (result.total or 0) / results.out_of if results.out_of else 0
        counts[min(int(share * bins + 1e-9), bins - 1)] += 1
    return counts


def part_statistics(results: Results) -> list[PartStatistics]:
    """Pending answers have no mark yet, so they are left out of both figures."""
    present = results.present
    return [_of_part(present, PartId(part), out_of) for part, out_of in results.points.items()]


def _earned(result: StudentResult) -> float:
    return (result.total or 0) + result.late_penalty


def _of_part(present: list[StudentResult], part: PartId, out_of: float) -> PartStatistics:
    settled = [result for result in present if not result.parts[part].pending]
    points = [result.parts[part].points for result in settled]
    rest = [round(_earned(result) - result.parts[part].points, 6) for result in settled]
    varies = len(settled) >= FEWEST_TO_CORRELATE and len(set(points)) > 1 and len(set(rest)) > 1
    return PartStatistics(
        part,
        out_of,
        statistics.fmean(points) / out_of if points and out_of else None,
        statistics.correlation(points, rest) if varies else None,
        Counter(result.parts[part].outcome for result in present),
    )


def common_mistakes(results: Results, most: int = 12) -> list[CommonMistake]:
    counts: Counter[tuple[str, str]] = Counter()
    examples: dict[tuple[str, str], str] = {}
    for result in results.present:
        for part, mark in result.parts.items():
            if mark.diagnosis not in NOT_A_MISTAKE and mark.status in ("partial", "incorrect"):
                counts[part, mark.diagnosis] += 1
                examples.setdefault((part, mark.diagnosis), mark.feedback)
    return [CommonMistake(*kind, count, examples[kind]) for kind, count in counts.most_common(most)]
