"""A figure as Typst code."""

from base64 import b64decode

from zgrade.figures.shapes import (
    LABEL_POINTS,
    SMALL_LABEL_POINTS,
    Circle,
    Curve,
    Figure,
    Image,
    Label,
    Point,
    Polygon,
    Shape,
)
from zgrade.formulas.parser import parse
from zgrade.render.escapes import typst_string
from zgrade.render.formulas.typst import write_typst
from zgrade.render.pens import DASH_POINTS, STROKES

_DASHES = f"({DASH_POINTS}pt, {DASH_POINTS}pt)"
_PENS = "".join(
    f'let {pen}-pen = stroke(paint: rgb("{stroke.colour}"), thickness: {stroke.points}pt, '
    f'join: "round", dash: {_DASHES if stroke.dashed else "none"})\n'
    for pen, stroke in STROKES.items()
)
_FONT = 'text(font: "New Computer Modern")'
_TIGHT_TEXT = 'text(top-edge: "bounds", bottom-edge: "bounds")'
PAGE_MARGIN = 1  # millimetres
_LABEL_ROOM = 400  # millimetres; a label is centred in a box that it never fills


def typst_figure(figure: Figure) -> str:
    """An expression for a box of the figure's size."""
    shapes = "\n".join(_shape(shape, figure.height) for shape in figure.shapes)
    return (
        f"box(width: {figure.width:.2f}mm, height: {figure.height:.2f}mm, {{\n{_PENS}"
        f"set {_TIGHT_TEXT}\n{shapes}\n}})"
    )


def figure_page(figure: Figure) -> str:
    """A document of the figure alone. The margin keeps the width of lines at its edge."""
    return (
        f"#set page(width: auto, height: auto, margin: {PAGE_MARGIN}mm, fill: white)\n"
        f"#set {_FONT}\n#block({typst_figure(figure)})"
    )


def label_page(latex: str, small: bool) -> str:
    """A document that is just as large as one label."""
    return (
        "#set page(width: auto, height: auto, margin: 0pt, fill: none)\n"
        f"#set {_FONT}\n#set {_TIGHT_TEXT}\n#block({_formula(latex, small)})"
    )


def image_page(image: Image) -> str:
    return f"#set page(width: auto, height: auto, margin: 0pt)\n#block({_image(image)})"


def _image(image: Image) -> str:
    """Typst reads no base64 of its own, but does inside an SVG."""
    size = f'width="{image.width}" height="{image.height}"'
    source = (
        b64decode(image.data).decode()
        if image.format == "svg"
        else f'<svg xmlns="http://www.w3.org/2000/svg" {size}>'
        f'<image {size} preserveAspectRatio="none" href="{image.address}"/></svg>'
    )
    sides = f'width: {image.width}mm, height: {image.height}mm, fit: "contain"'
    return f'image(bytes({typst_string(source)}), format: "svg", {sides})'


def _shape(shape: Shape, height: float) -> str:
    if isinstance(shape, Image):
        left, top = shape.centre[0] - shape.width / 2, height - shape.centre[1] - shape.height / 2
        return f"place(top + left, dx: {left:.2f}mm, dy: {top:.2f}mm, {_image(shape)})"
    if isinstance(shape, Label):
        return _label(shape, height)
    style = f"stroke: {shape.pen}-pen"
    if isinstance(shape, Polygon | Circle) and shape.fill != "none":
        style += ", fill: white" if shape.fill == "white" else f", fill: {shape.pen}-pen.paint"
    if isinstance(shape, Circle):
        (x, y), radius = shape.centre, shape.radius
        circle = f"circle(radius: {radius:.2f}mm, {style})"
        return (
            f"place(top + left, dx: {x - radius:.2f}mm, dy: {height - y - radius:.2f}mm, {circle})"
        )
    start, *points = (_point(point, height) for point in shape.points)
    if isinstance(shape, Curve):
        moves = [
            f"curve.cubic({', '.join(points[at : at + 3])})" for at in range(0, len(points), 3)
        ]
    else:
        moves = [f"curve.line({point})" for point in points]
    moves += ['curve.close(mode: "straight")'] * isinstance(shape, Polygon)
    return f"place(top + left, curve({style}, curve.move({start}), {', '.join(moves)}))"


def _point(point: Point, height: float) -> str:
    return f"({point[0]:.2f}mm, {height - point[1]:.2f}mm)"


def _formula(latex: str, small: bool) -> str:
    size = SMALL_LABEL_POINTS if small else LABEL_POINTS
    return f"text({size}pt, $ inline({write_typst(parse(latex))}) $)"


def _label(label: Label, height: float) -> str:
    x, y = label.centre
    box = f"block(width: {_LABEL_ROOM}mm, {_formula(label.latex, label.small)})"
    return (
        f"place(horizon + left, dx: {x - _LABEL_ROOM / 2:.2f}mm, dy: {height / 2 - y:.2f}mm, {box})"
    )
