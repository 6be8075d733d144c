"""Made-up classes that sit the example midterm, each student with a paper of their own."""

import csv
from collections.abc import Mapping
from pathlib import Path
from random import Random

import zgrade
from benchmarks.measurements import MIDTERM, run_zgrade
from zgrade.equivalence.key import Key

# The weight of each sort of answer. "Other" is the key of another student.
USUAL = {"key": 55, "mistake": 20, "other": 15, "unreadable": 5, "blank": 5}
A_THIRD_WRONG = {"key": 4, "mistake": 1, "other": 1}


def sit(folder: Path, students: int, mix: Mapping[str, int] = USUAL) -> Path:
    """Generate the exam in `folder`, and write the answers to its `responses.csv`."""
    run_zgrade("generate", MIDTERM, "--variants", students, "-o", folder, "--no-pdf")
    write_responses(zgrade.Exam.load(folder), mix, folder / "responses.csv")
    return folder


def write_responses(exam: zgrade.Exam, mix: Mapping[str, int], path: Path) -> None:
    chance = Random(0)
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["student", *exam.points])
        for paper in exam.papers:
            other = exam.key(chance.choice(exam.papers).student.id)
            own = exam.parts(paper).items()
            typed = [_answer(part.result.key, other[name], mix, chance) for name, part in own]
            writer.writerow([paper.student.id, *typed])


def _answer(key: Key, other: str, mix: Mapping[str, int], chance: Random) -> str:
    slip = chance.choice(key.mistakes).answer if key.mistakes else other
    texts = {"key": key.text, "mistake": slip, "other": other, "unreadable": f"({key.text}"}
    return texts.get(chance.choices(list(mix), list(mix.values()))[0], "")
