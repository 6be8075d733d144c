"""The example paper quiz: printed, answered by made-up students, and scanned."""

import random
from collections.abc import Iterator
from pathlib import Path

from PIL import Image

from zgrade.bank.follow_through import own_key
from zgrade.bank.stages import Chain
from zgrade.bank.variant import Part
from zgrade.exams.exam import Exam, Paper
from zgrade.exams.part_id import PartId
from zgrade.files import write_atomically
from zgrade.scanning.simulation import Wear, copier_pdf, degraded, filled_in
from zgrade.workflows.generate.press import PAPERS
from zgrade.workflows.parallel import Progress
from zgrade.workflows.scan.run import Scanned, scan

SCAN_FILE = "copier.pdf"
_STUDENTS = 4  # the others are absent
_ALL_BUT_ONE_CODE = (0, 1, 2)


def scan_made_up_answers(exam: Exam, folder: Path, progress: Progress) -> Scanned:
    path = folder / SCAN_FILE
    if not path.exists():
        rng = random.Random(1)
        pages = list(_pages(exam, folder, rng))
        rng.shuffle(pages)
        write_atomically(path, copier_pdf(pages))
    return scan(folder, [path], progress=progress)


def _pages(exam: Exam, folder: Path, rng: random.Random) -> Iterator[Image.Image]:
    """The last page is too torn to be read, so that there is one to place by hand."""
    printings = {printing.paper: printing for printing in exam.printings.values()}
    for at, paper in enumerate(exam.papers[:_STUDENTS]):
        pdf = (folder / PAPERS / f"{paper.stem}.pdf").read_bytes()
        pages = filled_in(pdf, printings[paper.code], _answers(exam, paper, at), rng)
        for page in pages:
            is_last = at == _STUDENTS - 1 and page is pages[-1]
            yield degraded(
                page, Wear(torn=_ALL_BUT_ONE_CODE) if is_last else Wear.of_copier(rng), rng
            )


def _answers(exam: Exam, paper: Paper, at: int) -> dict[str, str]:
    """The first is right. The others make a typical slip and go on from it, or leave a blank."""
    answers: dict[str, str] = {}
    for number, variant in enumerate(exam.problems(paper), start=1):
        slips: list[tuple[Part, str]] = []
        for part in variant.parts:
            key = part.result.key
            text: str | None = key.text
            if slips and part.basis:
                text = own_key(Chain(part.basis.stages, part.basis.formulas), part.answer, slips)
            elif key.mistakes and at and (at + number) % 2:
                slips.append((part, key.mistakes[at % len(key.mistakes)].answer))
                text = slips[0][1]
            if text and not (at >= 2 and (at + number) % 2 == 0 and part is variant.parts[-1]):
                answers[PartId.of(number, part.name)] = text
    return answers
