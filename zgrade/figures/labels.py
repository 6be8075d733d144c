"""How much room a LaTeX label takes."""

import re
from functools import lru_cache

from zgrade.errors import InputError
from zgrade.figures.shapes import LABEL_POINTS, SMALL_LABEL_POINTS
from zgrade.formulas.metrics import TEXT, row_reach, row_width
from zgrade.formulas.parser import parse
from zgrade.formulas.tree import Words

MM_PER_POINT = 25.4 / 72


@lru_cache(maxsize=4096)
def label_size(latex: str, small: bool = False) -> tuple[float, float]:
    """Width and height in millimetres, erring a little on the large side."""
    try:
        row = parse(latex)
    except InputError:  # whatever draws the label says what is wrong with it
        row = (Words(re.sub(r"\\[A-Za-z]+", "", latex)),)
    em = (SMALL_LABEL_POINTS if small else LABEL_POINTS) * MM_PER_POINT
    widening = 1.09 if small else 1.01  # small type is cut wider
    return row_width(row, TEXT) * em * widening, sum(row_reach(row, TEXT)) * em
