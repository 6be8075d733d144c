"""How much room a LaTeX label takes, estimated from the Computer Modern metrics."""

import re
import string
from dataclasses import dataclass
from functools import lru_cache

from zgrade.figures.shapes import LABEL_POINTS, SMALL_LABEL_POINTS

MM_PER_POINT = 25.4 / 72

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)

# Widths are hundredths of an em.
_LOWER = "53 43 44 52 47 60 52 58 35 47 56 32 88 60 49 51 49 48 47 37 58 53 75 58 53 51"
_UPPER = "75 81 79 86 80 79 79 92 52 66 93 69 108 92 80 79 80 77 68 73 80 81 109 91 81 76"
_WIDTHS = {
    **dict(zip(string.ascii_letters, map(int, f"{_LOWER} {_UPPER}".split()), strict=True)),
    **dict.fromkeys([*string.digits, "/", "*", r"\ast", r"\circ", r"\{", r"\}", r"\_"], 50),
    **dict.fromkeys([*".[]|'!", r"\ ", r"\;"], 30),
    **dict.fromkeys("()", 40),
    **dict.fromkeys([*"+-=<>", r"\times", r"\pm", r"\approx", r"\le", r"\ge"], 78),
    **{",": 45, r"\,": 17, r"\!": 0, r"\cdot": 28, r"\quad": 100, r"\qquad": 200, " ": 0},
    **{r"\infty": 100, r"\ldots": 120, r"\cdots": 120, r"\to": 100},
}
_OPERATORS = {*"+-=<>", r"\times", r"\pm", r"\cdot", r"\approx", r"\le", r"\ge", r"\to"}
_FUNCTION = re.compile(r"\\(exp|ln|log|det|(arc)?(sin|cos|tan|sec|csc|cot)h?)")
_FONTS = {r"\mathrm", r"\mathbf", r"\mathit", r"\mathcal", r"\boldsymbol", r"\operatorname"}
_ACCENTS = {r"\bar", r"\hat", r"\dot", r"\overline", r"\tilde"}
_FRACTIONS = {r"\frac", r"\tfrac", r"\dfrac"}
_DESCENDING = {*"fgjpqyQ,()[]|/", r"\beta", r"\gamma", r"\mu", r"\rho", r"\phi", r"\zeta"}
# Scripts are set at 70 % of the size, in a wider cut.
_SCRIPT_WIDTH, _SCRIPT_HEIGHT = 0.81, 0.7


@dataclass(frozen=True, slots=True)
class _Extent:
    """Ems along, above and below the baseline."""

    width: float = 0.0
    above: float = 0.0
    below: float = 0.0

    def then(self, other: "_Extent") -> "_Extent":
        above, below = max(self.above, other.above), max(self.below, other.below)
        return _Extent(self.width + other.width, above, below)

    def script(self) -> "_Extent":
        return _Extent(
            self.width * _SCRIPT_WIDTH, self.above * _SCRIPT_HEIGHT, self.below * _SCRIPT_HEIGHT
        )


@lru_cache(maxsize=4096)
def label_size(latex: str, small: bool = False) -> tuple[float, float]:
    """Width and height in millimetres, erring a little on the large side."""
    tokens = _TOKEN.findall(latex)[::-1]
    extent = _Extent()
    while tokens:
        extent = extent.then(_row(tokens, spaced=True))
    em = (SMALL_LABEL_POINTS if small else LABEL_POINTS) * MM_PER_POINT
    widening = 1.07 if small else 1.01
    return extent.width * em * widening, (extent.above + extent.below) * em


def _row(tokens: list[str], spaced: bool) -> _Extent:
    """Measure up to the closing brace. `tokens` is a stack; scripts are not `spaced`."""
    row, previous, script_width = _Extent(), "(", 0.0
    while tokens and (token := tokens.pop()) != "}":
        if token in "^_":
            script = _script(token, _argument(tokens, spaced=False), row)
            # A subscript and a superscript share one column.
            row = row.then(_Extent(max(script.width - script_width, 0), script.above, script.below))
            script_width = script.width
        elif token != " ":
            binary = spaced and token in _OPERATORS and previous not in "(["
            row = row.then(_atom(token, tokens, spaced)).then(_Extent(0.5 * binary))
            previous, script_width = token, 0.0
    return row


def _script(sign: str, content: _Extent, row: _Extent) -> _Extent:
    small = content.script()
    if sign == "_":
        return _Extent(small.width + 0.05, 0, small.below + 0.17)
    return _Extent(small.width + 0.05, small.above + max(0.38, min(row.above, 1.0) - 0.45))


def _argument(tokens: list[str], spaced: bool) -> _Extent:
    while tokens and tokens[-1] == " ":
        tokens.pop()
    return _atom(tokens.pop(), tokens, spaced) if tokens else _Extent()


def _atom(token: str, tokens: list[str], spaced: bool) -> _Extent:
    if token == "{":
        return _row(tokens, spaced)
    if token in _FRACTIONS:
        return _fraction(tokens, display=token == r"\dfrac")
    if token == r"\text":
        return _words(tokens)
    if token in _FONTS:
        return _argument(tokens, spaced)
    if token in _ACCENTS or token == r"\sqrt":
        inner = _argument(tokens, spaced)
        return _Extent(
            inner.width + 0.85 * (token == r"\sqrt"),
            inner.above + 0.22,
            inner.below + 0.13 * (token == r"\sqrt"),
        )
    if token in (r"\left", r"\right"):
        return _Extent(0.15)
    if _FUNCTION.fullmatch(token):
        return _Extent(0.47 * (len(token) - 1) + 0.17, 0.7, 0.2)
    return _glyph(token)


def _glyph(token: str) -> _Extent:
    unknown = 75 if token.isascii() else 100
    above = 0.75 if token in "()[]|/" else 0.7
    return _Extent(_WIDTHS.get(token, unknown) / 100, above, 0.25 * (token in _DESCENDING))


def _fraction(tokens: list[str], display: bool) -> _Extent:
    top, bottom = _argument(tokens, display), _argument(tokens, display)
    if not display:
        top, bottom = top.script(), bottom.script()
    rise, drop = (0.72, 0.75) if display else (0.42, 0.36)
    above = top.above + max(rise, top.below + 0.35)
    below = bottom.below + max(drop, bottom.above - 0.15)
    return _Extent(max(top.width, bottom.width) + 0.24, above, below)


def _words(tokens: list[str]) -> _Extent:
    words = _Extent()
    while tokens and (token := tokens.pop()) != "}":
        if token != "{":
            words = words.then(_Extent(0.34) if token == " " else _glyph(token))
    return words
