"""The control in which each answer is entered, and the text that its fields add up to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from zgrade.equivalence.key import Key
from zgrade.render.answer_rules import shown_unit, typing_advice

# No grid depends on the size of its key, which finding may be part of the question.
FIRST_SIDE = 2
LONGEST_SIDE = 5
GAP = "?"  # stands for an empty cell among filled ones

_SIDES = {str(side): side for side in range(1, LONGEST_SIDE + 1)}
_MATRIX = re.compile(r"\[\s*\[.*,")  # with more than one entry
_MATRIX_ADVICE = "Commas between entries and semicolons between rows, as in [1, 2; 3, 4]."


@dataclass(frozen=True, slots=True)
class Control:
    """All that a page knows of a key."""

    style: Literal["text", "choice", "ticks", "essay", "matrix"]
    advice: str = ""
    choices: tuple[str, ...] = ()
    matrices: tuple[str, ...] = ()  # the name of each grid; "" for the only one
    unit: str = ""  # shown after the box


@dataclass(frozen=True, slots=True)
class Grid:
    field: str  # what the names of its fields begin with
    name: str
    rows: int
    columns: int
    cells: tuple[tuple[str, ...], ...]  # all of them, also those outside the chosen size

    @property
    def text(self) -> str:
        """In printed notation, less empty rows and columns at the end. Empty if all are."""
        filled = [
            (row, column)
            for row in range(self.rows)
            for column in range(self.columns)
            if self.cells[row][column]
        ]
        if not filled:
            return ""
        height, width = (max(places) + 1 for places in zip(*filled, strict=True))
        rows = (", ".join(map(_one_entry, row[:width])) for row in self.cells[:height])
        return "[" + ", ".join(f"[{row}]" for row in rows) + "]"


@dataclass(frozen=True, slots=True)
class Entry:
    """A control as the student left it."""

    field: str
    control: Control
    line: str  # the text box, or the option chosen
    in_grid: bool
    grids: tuple[Grid, ...]

    @property
    def text(self) -> str:
        if not self.in_grid:
            return self.line
        filled = [(grid.name, text) for grid in self.grids if (text := grid.text)]
        return "; ".join(f"{name} = {text}" if name else text for name, text in filled)


def control_for(key: Key) -> Control:
    kind = key.traits
    if kind.control == "choice" and key.choices:
        return Control("choice", choices=key.choices)
    if kind.control in ("ticks", "essay"):
        advice = kind.advice if kind.control == "essay" else ""
        return Control(kind.control, advice, key.choices)
    if kind.control == "model":
        return Control("matrix", kind.advice, matrices=("A", "B", "C", "D"))
    # A plain box would tell that the matrix asked for does not exist.
    likely = [mistake.answer for mistake in key.mistakes] if key.text == "none" else [key.text]
    if any(map(_MATRIX.search, likely)):
        return Control("matrix", _MATRIX_ADVICE, matrices=("",))
    return Control("text", typing_advice(key), unit=shown_unit(key))


def read_entry(field: str, control: Control, form: Mapping[str, str]) -> Entry:
    line = form.get(field, "").strip()
    if control.style == "ticks":
        line = ", ".join(x for x in control.choices if form.get(f"{field}-{x}")) or line
    grids = tuple(_read_grid(f"{field}-{name or 'M'}", name, form) for name in control.matrices)
    mode = form.get(f"{field}-mode", "text" if line else "grid")
    return Entry(field, control, line, bool(grids) and mode == "grid", grids)


def _read_grid(field: str, name: str, form: Mapping[str, str]) -> Grid:
    rows, columns = (
        _SIDES.get(form.get(f"{field}-{side}", ""), FIRST_SIDE) for side in ("rows", "columns")
    )
    cells = tuple(
        tuple(form.get(f"{field}-{row}-{column}", "").strip() for column in _SIDES)
        for row in _SIDES
    )
    return Grid(field, name, rows, columns, cells)


def _one_entry(cell: str) -> str:
    """Between square brackets, a space or a comma would begin the next entry."""
    return f"({cell})" if re.search(r"[\s,;]", cell) else cell or GAP
