"""`scan` on simulated copier pages: grey JPEG at 200 dpi, skewed, scaled, some torn or inverted."""

import io
import os
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import psutil
from pypdf import PdfWriter

from benchmarks.measurements import ROOT, Row, Usage, run_zgrade
from zgrade import Exam
from zgrade.grading.record.state import Record
from zgrade.scanning.simulation import Wear, copier_pdf, degraded, filled_in

_QUIZ = ROOT / "examples" / "paper-quiz.toml"
_DISTINCT = 100  # pages; the large file repeats them, and each is read as if it were new


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        run_zgrade("generate", _QUIZ, "--variants", _DISTINCT // 2, "-o", folder / "exam")
        pages = _pages(folder / "exam")
        small, small_row = _scan(folder, pages)
        yield small_row
        large, large_row = _scan(folder, pages * 10)
        yield large_row
    growth = large.mebibytes / small.mebibytes
    result = f"{growth:.2f}× the memory"
    yield Row(
        "`scan`, 1,000 pages", str(large), f"100 pages: {small}", result, "flat", growth < 1.25
    )


def _pages(folder: Path) -> list[bytes]:
    exam, rng, pages = Exam.load(folder), random.Random(1), []
    for printing in exam.printings.values():
        paper = exam.paper(printing.paper)
        pdf = (folder / "papers" / f"{paper.stem}.pdf").read_bytes()
        for page in filled_in(pdf, printing, exam.key(paper.code), rng):
            pages.append(copier_pdf([degraded(page, Wear.of_copier(rng), rng)]))
        if len(pages) >= _DISTINCT:
            break
    return pages[:_DISTINCT]


def _scan(folder: Path, pages: list[bytes]) -> tuple[Usage, Row]:
    count, writer = len(pages), PdfWriter()
    for page in pages:
        writer.append(io.BytesIO(page))
    writer.write(folder / "copier.pdf")
    output, before = folder / str(count), os.times()
    usage = run_zgrade("scan", folder / "exam", folder / "copier.pdf", "-o", output, "--jobs", 2)
    after = os.times()
    processor = sum(after[2:4]) - sum(before[2:4])
    aligned = sum(page.is_aligned for page in Record(output).state().values("page").values())
    if aligned < 0.9 * count:
        sys.exit(f"only {aligned} of {count} pages were aligned")
    shutil.rmtree(output)
    rate = count / usage.seconds
    ours = f"{usage}, {processor / count:.2f} processor seconds a page, {aligned:,} aligned"
    result = f"{rate:.1f} pages a second, at a load of {psutil.getloadavg()[0]:.1f}"
    return usage, Row(f"`scan`, {count:,} pages", ours, "", result, "5", rate >= 5)
