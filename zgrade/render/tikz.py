"""A figure as a TikZ picture."""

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
from zgrade.render.formulas.tex import write_tex
from zgrade.render.pens import STROKES
from zgrade.render.tex_images import image_command


def tikz_picture(figure: Figure) -> str:
    strokes = {
        shape.pen: STROKES[shape.pen]
        for shape in figure.shapes
        if not isinstance(shape, Label | Image)
    }
    colours = [f"\\definecolor{{zg{pen}}}{{HTML}}{{{strokes[pen].colour}}}" for pen in strokes]
    lines = [
        "\\begin{tikzpicture}[x=1mm,y=1mm,line join=round]",
        *colours,
        f"\\useasboundingbox (0,0) rectangle {_point((figure.width, figure.height))};",
        *map(_shape, figure.shapes),
        "\\end{tikzpicture}",
    ]
    return "\n".join(lines)


def _point(point: Point) -> str:
    return f"({point[0]:.2f},{point[1]:.2f})"


def _shape(shape: Shape) -> str:
    if isinstance(shape, Image):
        return f"\\node[inner sep=0] at {_point(shape.centre)} {{{image_command(shape)}}};"
    if isinstance(shape, Label):
        size = SMALL_LABEL_POINTS if shape.small else LABEL_POINTS
        font = f"\\fontsize{{{size:g}}}{{{size:g}}}\\selectfont"
        formula = write_tex(parse(shape.latex)) or "{}"
        return f"\\node[inner sep=0,font={font}] at {_point(shape.centre)} {{${formula}$}};"
    stroke = STROKES[shape.pen]
    options = [f"zg{shape.pen}", f"line width={stroke.points}pt", *["dashed"] * stroke.dashed]
    if isinstance(shape, Polygon | Circle) and shape.fill != "none":
        options.append("fill=white" if shape.fill == "white" else f"fill=zg{shape.pen}")
    if isinstance(shape, Circle):
        path = f"{_point(shape.centre)} circle[radius={shape.radius:.2f}]"
    else:
        path = _path(list(map(_point, shape.points)), isinstance(shape, Curve))
    return f"\\draw[{','.join(options)}] {path}{' -- cycle' * isinstance(shape, Polygon)};"


def _path(points: list[str], curved: bool) -> str:
    if not curved:
        return " -- ".join(points)
    pieces = zip(points[1::3], points[2::3], points[3::3], strict=True)
    return points[0] + "".join(" .. controls {} and {} .. {}".format(*piece) for piece in pieces)
