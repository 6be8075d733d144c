"""A figure is a list of shapes. Lengths are millimetres, from the bottom left corner."""

from typing import Annotated, Literal

from pydantic import Discriminator

from zgrade.immutable import immutable

Point = tuple[float, float]
Pen = Literal["normal", "thin", "dashed", "grid", "faint", "accent", "stem", "mirror"]
Fill = Literal["none", "white", "ink"]  # "ink" is the pen's own colour
ImageFormat = Literal["png", "jpeg", "svg"]

LABEL_POINTS = 10.0  # font size of a label
SMALL_LABEL_POINTS = 8.0


@immutable
class Line:
    """Straight segments through the points."""

    points: tuple[Point, ...]
    pen: Pen = "normal"
    shape: Literal["line"] = "line"


@immutable
class Curve:
    """Cubic Bézier pieces: a start, then two controls and an end for each piece."""

    points: tuple[Point, ...]
    pen: Pen = "normal"
    shape: Literal["curve"] = "curve"


@immutable
class Polygon:
    """A closed outline: a block, a gain triangle or an arrowhead."""

    points: tuple[Point, ...]
    pen: Pen = "normal"
    fill: Fill = "none"
    shape: Literal["polygon"] = "polygon"


@immutable
class Circle:
    centre: Point
    radius: float
    pen: Pen = "normal"
    fill: Fill = "none"
    shape: Literal["circle"] = "circle"


@immutable
class Label:
    """LaTeX mathematics in text style, with the centre of its box at `centre`."""

    centre: Point
    latex: str
    small: bool = False
    shape: Literal["label"] = "label"


@immutable
class Image:
    """An author's own picture."""

    centre: Point
    width: float
    height: float
    format: ImageFormat
    data: str  # base64
    shape: Literal["image"] = "image"

    @property
    def address(self) -> str:
        return f"data:image/{'svg+xml' if self.format == 'svg' else self.format};base64,{self.data}"


Shape = Line | Curve | Polygon | Circle | Label | Image


@immutable
class Figure:
    """Shapes, drawn in order, all inside `width` by `height`."""

    width: float
    height: float
    shapes: tuple[Annotated[Shape, Discriminator("shape")], ...]  # or loading tries each class
    description: str  # plain text that can stand in for the picture
