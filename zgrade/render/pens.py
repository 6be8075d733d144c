"""How each pen of a figure looks, in every format."""

from dataclasses import dataclass

from zgrade.figures.shapes import Pen


@dataclass(frozen=True, slots=True)
class Stroke:
    points: float  # the line's width
    colour: str = "000000"
    dashed: bool = False


ACCENT_COLOUR = "1F5FA8"  # dark enough to survive a black-and-white printer
GRID_COLOUR = "ADADAD"
DASH_POINTS = 3  # the length of a dash, and of the gap after it
STROKES: dict[Pen, Stroke] = {
    "normal": Stroke(0.7),
    "thin": Stroke(0.4),
    "dashed": Stroke(0.45, dashed=True),
    "grid": Stroke(0.3, GRID_COLOUR),
    "faint": Stroke(0.2, "DADADA"),
    "accent": Stroke(1.0, ACCENT_COLOUR),
    "stem": Stroke(0.5, ACCENT_COLOUR),
    "mirror": Stroke(0.5, ACCENT_COLOUR, dashed=True),
}
