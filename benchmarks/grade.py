"""`grade` for 10,000 and 100,000 answers to the example midterm, with all its usual output.

Every student has a paper of their own. Of the answers, 55 % are the key, 20 % a typical mistake,
15 % another student's key, 5 % unreadable and 5 % blank.
"""

import csv
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

import zgrade
from benchmarks.measurements import MIDTERM, Row, Usage, run_zgrade, scaling_rows
from zgrade.equivalence.key import Key


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (sit(Path(scratch) / str(count), count) for count in (10_000, 100_000))
        usages = _grade(small, jobs=2), _grade(large, jobs=2), _grade(large, jobs=1)
    yield from scaling_rows("`grade`, 100,000 answers", *usages)


def _grade(folder: Path, jobs: int) -> Usage:
    output = folder / f"jobs-{jobs}"
    return run_zgrade("grade", folder, folder / "responses.csv", "-o", output, "--jobs", jobs)


def sit(folder: Path, answers: int) -> Path:
    parts = len(zgrade.generate(MIDTERM, variants=1, output=folder / "one", pdf=False).points)
    students = math.ceil(answers / parts)
    run_zgrade("generate", MIDTERM, "--variants", students, "-o", folder, "--no-pdf")
    exam, chance = zgrade.Exam.load(folder), Random(0)
    with (folder / "responses.csv").open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["student", *exam.points])
        for paper in exam.papers:
            other = exam.key(chance.choice(exam.papers).student.id)
            own = exam.parts(paper).items()
            typed = [_answer(part.result.key, other[name], chance) for name, part in own]
            writer.writerow([paper.student.id, *typed])
    return folder


def _answer(key: Key, other: str, chance: Random) -> str:
    slip = chance.choice(key.mistakes).answer if key.mistakes else other
    return chance.choices([key.text, slip, other, f"({key.text}", ""], [55, 20, 15, 5, 5])[0]
