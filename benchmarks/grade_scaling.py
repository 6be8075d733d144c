"""`grade` for 10,000 and 100,000 answers to the example midterm, with all its usual output."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import zgrade
from benchmarks.classes import sit
from benchmarks.measurements import MIDTERM, Row, Usage, run_zgrade, scaling_rows


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        exam = zgrade.generate(MIDTERM, variants=1, output=Path(scratch) / "one", pdf=False)
        small, large = (
            sit(Path(scratch) / str(answers), math.ceil(answers / len(exam.points)))
            for answers in (10_000, 100_000)
        )
        usages = _grade(small, jobs=2), _grade(large, jobs=2), _grade(large, jobs=1)
    yield from scaling_rows("`grade`, 100,000 answers", *usages)


def _grade(folder: Path, jobs: int) -> Usage:
    output = folder / f"jobs-{jobs}"
    return run_zgrade("grade", folder, folder / "responses.csv", "-o", output, "--jobs", jobs)
