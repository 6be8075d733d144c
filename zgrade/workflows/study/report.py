"""A checked answer as blocks, for a front end that can draw no plot."""

from zgrade.render.document import Block, Formula, Text, Verbatim
from zgrade.render.verdicts import MARKS, explanation, headline, reading_latex
from zgrade.workflows.study.checked_answers import SAMPLES, Checked

_AROUND = 30  # characters shown on each side of the place where reading fails


def result_blocks(result: Checked) -> tuple[Block, ...]:
    verdict = result.verdict
    blocks: list[Block] = [
        Text(explanation(verdict), lead=f"{MARKS[verdict.status]} {headline(verdict)}.")
    ]
    if verdict.position is not None:
        blocks.append(_pointed_at(result.typed, verdict.position))
    if verdict.read_as and verdict.status != "correct":
        latex = reading_latex(verdict.read_as)
        blocks.append(Formula(rf"\text{{Read as }} {latex}") if latex else Text(verdict.read_as))
    if result.samples:
        blocks.append(Text(samples_text(result.samples), lead=f"{result.caption}:"))
    return tuple(blocks)


def samples_text(samples: tuple[complex, ...]) -> str:
    numbers = (
        f"{value.real + 0:.4g}" if not value.imag else f"{value:.4g}" for value in samples[:SAMPLES]
    )
    return ", ".join(numbers) + ", …"


def _pointed_at(typed: str, position: int) -> Verbatim:
    start = max(0, position - _AROUND)
    line = "".join(" " if char.isspace() else char for char in typed[start : position + _AROUND])
    return Verbatim(f"{line}\n{' ' * (position - start)}^")
