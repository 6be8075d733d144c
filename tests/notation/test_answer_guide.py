"""Every example in the students' guide gets the verdict that the guide promises."""

import re
from pathlib import Path

import pytest

from zgrade.equivalence.judge import compare

GUIDE = Path(__file__).parents[2] / "docs" / "answers.md"
KINDS = {
    "A formula or number": "expression",
    "A transfer function": "transfer-function",
    "Partial fractions": "partial-fractions",
    "A sequence": "sequence",
    "A matrix": "expression",
    "Poles or zeros": "set",
    "A range": "interval",
    "An angle": "angle",
    "A difference equation": "difference-equation",
    "A realization": "realization",
}


def examples():
    kind = None
    for line in GUIDE.read_text(encoding="utf-8").splitlines():
        if line.startswith("|") and "`" in line:
            asked, key, *columns = (cell.strip() for cell in line[1:-1].split("|"))
            kind = KINDS[asked] if asked else kind
            for is_right, column in zip((True, False), columns, strict=False):
                for answer in re.findall("`(.+?)`", column):
                    yield kind, key.strip("`"), answer, is_right


def test_the_guide_shows_every_kind():
    assert {example[0] for example in examples()} == set(KINDS.values())


@pytest.mark.parametrize(("kind", "key", "answer", "is_right"), list(examples()))
def test_example(kind, key, answer, is_right):
    verdict = compare(key, answer, kind)
    assert verdict.status != "unreadable"
    assert (verdict.status == "correct") == is_right, verdict.feedback
