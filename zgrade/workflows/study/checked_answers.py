"""Reading and marking a student's answers, with all that is shown back to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from zgrade.bank.part_verdicts import mark_parts
from zgrade.bank.variant import Part
from zgrade.equivalence.judge import read_answer
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.equivalence.worked_lines import sequence_samples
from zgrade.notation.errors import ReadError
from zgrade.notation.printer import to_text
from zgrade.render.pages import answer_latex

SAMPLES = 10


@dataclass(frozen=True, slots=True)
class Preview:
    """How a text is read, with no word on whether it is right."""

    read_as: str = ""
    trouble: str = ""  # why it cannot be read
    position: int | None = None


@dataclass(frozen=True)  # no slots: they make pickling slow
class Checked:
    """One answer and its verdict. A wrong sequence or a design comes with its own samples."""

    typed: str
    verdict: Verdict
    samples: tuple[complex, ...] = ()

    @property
    def caption(self) -> str:
        """Of the samples."""
        return "Your loop's step response" if self.verdict.response else "Your first samples"

    @property
    def is_right(self) -> bool:
        """Credit that follows from an earlier slip does not make it the right answer."""
        return self.verdict.status == "correct" and self.verdict.diagnosis != "follow-through"


def preview(key: Key, typed: str) -> Preview:
    if not typed.strip() or key.traits.is_words:
        return Preview()
    try:
        return Preview(to_text(read_answer(key, typed).tree))
    except ReadError as error:
        return Preview("", error.message, error.position)


def check(parts: Sequence[Part], answers: Mapping[str, str], policy: Policy) -> dict[str, Checked]:
    """Part name -> result, for every part. A missing answer is blank."""
    verdicts = mark_parts(parts, answers, policy)
    return {
        part.name: with_samples(part, answers.get(part.name, ""), verdicts[part.name])
        for part in parts
    }


def with_samples(part: Part, typed: str, verdict: Verdict) -> Checked:
    wrong = verdict.status in ("incorrect", "partial")
    samples = sequence_samples(part.result.key, typed, SAMPLES) if wrong else None
    return Checked(typed, verdict, tuple(samples or verdict.response))


def prompt_latex(part: Part) -> str:
    """What stands before the answer box, such as `x[k] =`. May be empty."""
    return answer_latex(replace(part.result, latex=""))


def summary(results: Sequence[Checked]) -> str:
    """One sentence on all the parts."""
    statuses = [result.verdict.status for result in results if result.verdict.diagnosis != "manual"]
    if len(statuses) < len(results) and set(statuses) <= {"blank"}:
        return "What you have written is for a person to mark."
    right, blank = statuses.count("correct"), statuses.count("blank")
    if blank == len(statuses):
        return "Nothing is answered yet."
    if right == len(statuses):
        return "Your answer is correct." if right == 1 else f"All {right} parts are correct."
    if len(statuses) == 1:
        return "Not there yet."
    counted = f"{right} of {len(statuses)} parts {'is' if right == 1 else 'are'} correct"
    return f"{counted}; {blank} not answered." if blank else f"{counted}."
