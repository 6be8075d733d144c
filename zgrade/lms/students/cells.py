"""What the cells of a column look like."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import pairwise

from zgrade.lms.tables.headers import EMAIL

GROUPED_DIGITS = r"\d{1,3}(?:[\s.,']\d{3})+"
ROUNDED_NUMBER = r"\d[.,]\d+[Ee]\+?\d+"


def mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    """Whether more than half of the filled cells pass."""
    filled = [cell for cell in cells if cell not in ("", "-")]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def is_email(cell: str) -> bool:
    return bool(EMAIL.fullmatch(cell))


def is_name(cell: str) -> bool:
    letters = re.sub(r"[-\s.,'’()·・\u200c\u200d]", "", cell)
    return (
        0 < len(letters) < 80
        and all(unicodedata.category(char)[0] in "LM" for char in letters)
        and not letters.islower()
        and not (len(letters) == 1 and letters.isascii())
    )


def is_student_number(cell: str) -> bool:
    """Such as 01001, s1042, A0123456X or 2021-CS-042, and not a date or a mark."""
    if re.fullmatch(rf"\d{{4,}}\.0|{GROUPED_DIGITS}|{ROUNDED_NUMBER}", cell):
        return True  # as a spreadsheet may leave one
    if re.fullmatch(r"\d+([-/.])\d\d?\1\d+|\d+[.,]\d\d?", cell):
        return False
    return bool(re.fullmatch(r"#?[A-Za-z]{0,8}[-/_]?\d[\w./-]{0,24}", cell, re.ASCII))


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells rise as 1, 2, 3 do, allowing for deleted rows and for newest first."""
    if not all(re.fullmatch(r"[1-9]\d{0,3}(\.0?)?", cell) for cell in cells):
        return False
    numbers = [int(float(cell)) for cell in cells]
    steps = {(after > before) - (after < before) for before, after in pairwise(numbers)}
    return steps in ({1}, {-1}, set()) and max(numbers, default=0) <= 2 * len(numbers) + 10
