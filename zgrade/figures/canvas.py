"""Collecting shapes at any coordinates, and cropping them to a Figure."""

from dataclasses import replace

from zgrade.figures.geometry import Box, bounds, heading, moved
from zgrade.figures.labels import label_size
from zgrade.figures.shapes import Circle, Figure, Image, Label, Line, Pen, Point, Polygon, Shape

ABOVE, BELOW, LEFT, RIGHT = (0.0, 1.0), (0.0, -1.0), (-1.0, 0.0), (1.0, 0.0)

MARGIN = 1.0
HEAD_LENGTH = 2.0
JUNCTION_RADIUS = 2.4


def label_beside(
    point: Point, side: Point, latex: str, gap: float = 1.2, small: bool = False
) -> Label:
    """A label whose box stays `gap` from the line through `point` that is normal to `side`."""
    width, height = label_size(latex, small)
    reach = gap + abs(side[0]) * width / 2 + abs(side[1]) * height / 2
    return Label(moved(point, side, reach), latex, small)


def arrowhead(tip: Point, direction: Point, pen: Pen = "normal") -> Polygon:
    length = HEAD_LENGTH * (0.8 if pen == "thin" else 1.0)
    base, across = moved(tip, direction, -length), (-direction[1], direction[0])
    wings = moved(base, across, 0.3 * length), moved(base, across, -0.3 * length)
    return Polygon((tip, *wings), pen, "ink")


class Canvas:
    def __init__(self) -> None:
        self.shapes: list[Shape] = []

    def add(self, *shapes: Shape) -> None:
        self.shapes.extend(shapes)

    def line(self, *points: Point, pen: Pen = "normal") -> None:
        self.add(Line(points, pen))

    def arrow(self, *points: Point, pen: Pen = "normal") -> None:
        direction = heading(points[-2], points[-1])
        # The shaft stops inside the head, so that the tip stays sharp.
        self.line(*points[:-1], moved(points[-1], direction, -1.0), pen=pen)
        self.add(arrowhead(moved(points[-1], direction, -0.3), direction, pen))

    def label(
        self, point: Point, side: Point, latex: str, gap: float = 1.2, small: bool = False
    ) -> None:
        if latex:
            self.add(label_beside(point, side, latex, gap, small))

    def dot(self, centre: Point) -> None:
        """The point where a signal branches."""
        self.add(Circle(centre, 0.65, fill="ink"))

    def block(self, box: Box, latex: str) -> None:
        centre = (box.left + box.right) / 2, (box.bottom + box.top) / 2
        self.add(Polygon(box.corners, fill="white"), Label(centre, latex))

    def junction(self, centre: Point, latex: str = "+") -> None:
        """A summing junction."""
        self.add(Circle(centre, JUNCTION_RADIUS, fill="white"), Label(centre, latex, small=True))

    def figure(self, description: str) -> Figure:
        lefts, bottoms, rights, tops = zip(*map(bounds, self.shapes), strict=True)
        box = Box(min(lefts), min(bottoms), max(rights), max(tops)).grown(MARGIN)
        shapes = tuple(shifted(shape, -box.left, -box.bottom) for shape in self.shapes)
        width, height = round(box.right - box.left, 2), round(box.top - box.bottom, 2)
        return Figure(width, height, shapes, description)


def shifted(shape: Shape, dx: float, dy: float) -> Shape:
    def place(point: Point) -> Point:
        return round(point[0] + dx, 2), round(point[1] + dy, 2)

    if isinstance(shape, Label | Image):
        return replace(shape, centre=place(shape.centre))
    if isinstance(shape, Circle):
        return replace(shape, centre=place(shape.centre), radius=round(shape.radius, 2))
    return replace(shape, points=tuple(map(place, shape.points)))
