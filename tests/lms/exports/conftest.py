from dataclasses import replace

import pytest

from tests.render.samples import exam_of, part, variant
from zgrade.equivalence.key import Key
from zgrade.exams.exam import Paper, Student
from zgrade.exams.storage import save_exam


def sequence_problem(pole):
    key = Key(f"4713*{pole}^k", "sequence")
    first = part("a", "Find $x[k]$ for $0<k$.", "x[k]", rf"4713 \cdot {pole}^k", key)
    return replace(variant(), parts=(first, variant().parts[1]), steps=())


def gain_problem(gain):
    only = part("a", "Find the <gain> & stop.", "K", str(gain), Key(str(gain)))
    return replace(variant(), title="Gain / margin", figure=None, parts=(only,), steps=())


@pytest.fixture
def exam():
    """Two students, two problems, and keys that are easy to search for."""
    variants = {
        "ZG1-7K3QXM": sequence_problem(2),
        "ZG2-4HN8TD": gain_problem(9157),
        "ZG1-9BW2RC": sequence_problem(3),
        "ZG2-6FP5VJ": gain_problem(9158),
    }
    codes = tuple(variants)
    papers = (
        Paper(Student("s001", "Student One", "one@example.org"), "K7Q-2XM", "s001", codes[:2]),
        Paper(Student("s002", "Student Two", "two@example.org"), "D4T-9HB", "s002", codes[2:]),
    )
    return replace(exam_of([]), papers=papers, variants=variants)


@pytest.fixture
def exam_dir(exam, tmp_path):
    save_exam(exam, tmp_path / "exam")
    return tmp_path / "exam"
