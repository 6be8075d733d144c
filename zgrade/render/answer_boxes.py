"""The box for a handwritten answer, in both engines, with links that mark where things are.

It is drawn with the engines' own commands, so that a user's template needs no new one.
`scanning/stamps.py` reads the links and removes them.
"""

from zgrade.equivalence.key import Key
from zgrade.formulas.metrics import row_width, text_width
from zgrade.formulas.parser import parse
from zgrade.render.document import Room

# Heights in millimetres, for ordinary handwriting.
_LINE, _FRACTION, _MATRIX_ROW = 14.0, 19.0, 11.0
_ANSWER_LINE = 3.0  # what a box saves, by standing in its place
_OPTIONS_IN_A_ROW = 60  # characters
_LONGEST_ON_A_LINE = 30  # characters of a key
_WIDEST_LABEL = 17  # ems; a longer one stands above the box
_TALL_KINDS = (
    "transfer-function",
    "partial-fractions",
    "sequence",
    "difference-equation",
    "design",
)


def box_height(key: Key) -> float:
    """Zero for a part that a person marks: its answer is all of its room."""
    if key.kind == "manual":
        return 0.0
    if key.choices:
        return 12.0 + 6 * (sum(len(option) + 6 for option in key.choices) // _OPTIONS_IN_A_ROW)
    if "[[" in key.text:
        rows = max(matrix.partition("]]")[0].count("]") + 1 for matrix in key.text.split("[[")[1:])
        return min(5 + _MATRIX_ROW * max(rows, 2 if key.kind == "realization" else 1), 90)
    return _FRACTION if key.kind in _TALL_KINDS or len(key.text) > _LONGEST_ON_A_LINE else _LINE


def room_beside(space: float, box: float) -> float:
    """The box takes its height from the room, up to half, so that a paper grows little."""
    return max(space - max(box - _ANSWER_LINE, 0), space / 2)


def label_is_beside(room: Room) -> bool:
    return text_width(room.name) + row_width(parse(room.latex or "")) <= _WIDEST_LABEL


def typst_anchor(name: str) -> str:
    return f'place(link("zg:{name}", box(width: 1pt, height: 0.1pt)))'


def typst_box(room: Room, indent: float, keep: str, label: str, inside: str) -> str:
    """`label` and `inside` are content. `indent` is in millimetres."""
    if not room.box:
        return f"block(sticky: {keep}, spacing: 0pt, [#{typst_anchor(f'box:{room.part}')}~])"
    mark = f'place(link("zg:box:{room.part}", box(width: 100%, height: 100%)))'
    frame = (
        f"block(width: 100%, height: {room.box}mm, stroke: 0.7pt, "
        f"{{ {mark}; place(horizon, pad(x: 4mm, {inside})) }})"
    )
    columns = "(auto, 1fr)" if label_is_beside(room) else "1fr"
    cells = f"grid(columns: {columns}, gutter: 2mm, align: horizon, {label}, {frame})"
    return (
        f"block(width: 100%, inset: (left: {indent}mm), breakable: false, sticky: {keep}, {cells})"
    )


def latex_anchor(name: str, size: str = "width 1pt height 0pt") -> str:
    link = f"/Subtype/Link/Border[0 0 0]/A<</S/URI/URI(zg:{name})>>"
    return rf"\ifdefined\pdfannot\pdfannot {size} depth 0pt{{{link}}}\fi"


def latex_box(room: Room, label: str, inside: str) -> str:
    if not room.box:
        return rf"\nobreak{latex_anchor(f'box:{room.part}')}"
    mark = latex_anchor(f"box:{room.part}", rf"width\dimen0 height {room.box}mm")
    lines = rf"\hsize=\dimexpr\dimen0-8mm\relax\leftskip=0pt\parskip=0pt\noindent{inside}\par"
    filling = rf"\vbox to {room.box}mm{{\vss\moveright 4mm\vbox{{{lines}}}\vss}}"
    frame = rf"\fboxsep=-0.7pt\fboxrule=0.7pt$\vcenter{{\hbox{{\fbox{{\hbox to\dimen0{{{mark}"
    frame += rf"{filling}\hss}}}}}}}}$"
    if label_is_beside(room):
        lead = rf"\sbox2{{{label}\hskip 2mm}}\dimen0=\dimexpr\linewidth-\wd2\relax"
        return rf"\nobreak\leavevmode{lead}\hbox to\linewidth{{\box2 {frame}\hss}}"
    lead = rf"\nobreak\leavevmode\zgfit{{{label}}}\par\nobreak\leavevmode\dimen0=\linewidth"
    return rf"{lead}\hbox to\linewidth{{{frame}\hss}}"
