"""LaTeX commands, as the plain notation that they stand for."""

import re
from collections.abc import Iterator

from zgrade.notation import source as marks
from zgrade.notation.errors import ReadError
from zgrade.notation.greek import LETTERS
from zgrade.notation.source import BREAK, CLOSE, Edit, Source
from zgrade.notation.vocabulary import is_command

_SAME = {
    "*": "cdot times ast bullet centerdot cdotp *",
    "/": "div slash",
    "±": "pm",
    "∓": "mp",
    "≥": "ge geq geqslant geqq",
    "≤": "le leq leqslant leqq",
    "≠": "ne neq",
    ">": "gt",
    "<": "lt",
    "=": "equiv triangleq coloneqq coloneq",
    "≈": "approx simeq cong sim doteq",
    "→": "to rightarrow Rightarrow implies longrightarrow",
    "∞": "infty",
    "∠": "angle measuredangle phase",
    "°": "circ degree textdegree",
    "…": "ldots cdots dots dotsc",
    "∅": "emptyset varnothing empty O",
    "∈": "in",
    "∀": "forall",
    " not ": "neg lnot",  # editors turn these words into signs as they are typed
    " and ": "land wedge",
    " or ": "lor vee",
    " exists ": "exists exist",
    "'": "prime",
    "T": "top intercal",
    "j": "jmath imaginaryJ",
    "i": "imath imaginaryI",
    "e": "exponentialE",
    "|": "vert mid |",
    "[": "lbrack",
    "]": "rbrack",
    "(": "lparen langle",
    ")": "rparen rangle",
    "&": "&",
    "_": "_",
    "%": "%",
    "\n": "cr newline",
    "\t": "quad qquad",
    " ": ", ; : > space enspace thinspace medspace thickspace hfill therefore",
    "": "! ( ) [ ] $ displaystyle textstyle scriptstyle limits nolimits rm bf it hline nonumber",
    BREAK: "funcapply",
    "φ": "varphi",
    "θ": "vartheta",
    "ε": "varepsilon",
    "√": "sqrt surd",
    marks.FRACTION: "frac dfrac tfrac cfrac nicefrac sfrac",
    marks.BINOMIAL: "binom dbinom tbinom",
    marks.OVER: "over",
    marks.CHOOSE: "choose",
    marks.OPEN_SET: "{ lbrace",
    marks.OPEN_BARS: "lvert",
    CLOSE: "} rbrace rvert",
}
_PLAIN = {name: plain for plain, names in _SAME.items() for name in names.split()} | LETTERS
_ARGUMENTS = {marks.FRACTION: 2, marks.BINOMIAL: 2, "√": 1}
_STYLES = re.compile(
    r"math(rm|it|bf|sf|tt|cal|bb|normal|op|scr|bin|rel|ord)|text(rm|it|bf|sf|tt|normal|up)?"
    r"|operatorname|boldsymbol|bm|[mhf]box|boxed|underline|ensuremath|displaylines"
)
_ENVIRONMENTS = (
    (re.compile(r"[pbB]?(small)?matrix|array|tabular"), marks.OPEN_MATRIX),
    (re.compile(r"[dr]?cases"), marks.OPEN_CASES),
    (re.compile(r"equation|align(ed)?|gather(ed)?|split|(display)?math|eqnarray"), ""),
)
_COMMAND = re.compile(
    r"\\(?P<side>begin|end)\s*\{(?P<environment>[A-Za-z]+)\*?\}"
    r"(?:(?<=\*\})\[[lcr]\]|\s*\{(?:[lcr| ]+|\*\{?\d+\}?\{[lcr]\})\}|(?<=array\})\{\})?"
    r"|(?P<row>\\\\(?:\[[\d.]+(?:pt|ex|em|mm)\])?)"
    r"|\\(?P<size>m?left|m?right|[bB]igg?[lrm]?)(?![A-Za-z])\s*(?P<delimiter>[.|]|\\vert\b)?"
    r"|(?P<blank>\\(?:[hv]space\*?|[hv]?phantom|color|textcolor|label|tag)\{[^{}]*\}|\\\s)"
    r"|\\(?P<name>[A-Za-z]+|.)(?:(?<=[A-Za-z]) (?=[A-Za-z]))?"
    r"|(?<=\d)\{(?P<mark>[,.])\}(?=\d)"
)
_BRACE = re.compile(r"\\.|[{}]")
_ARGUMENT = re.compile(r"\s*(\\[A-Za-z]+|\S)")


def plain_commands(source: Source) -> Source:
    r"""`\cdot` becomes `*`, `\mathrm{e}` becomes `e`, and `\frac12` gets its braces."""
    if "\\" not in source.text and "}" not in source.text:
        return source
    closers = _closers(source.text)
    edits = [
        edit
        for match in _COMMAND.finditer(source.text)
        for edit in _edits(match, closers, source.origins[match.start()])
    ]
    return source.edited(sorted(edits, key=lambda edit: edit[:2]))


def _closers(text: str) -> dict[int, int]:
    """Where each opening brace closes."""
    opened: list[int] = []
    closers = {}
    for match in _BRACE.finditer(text):
        if match.group() == "{":
            opened.append(match.start())
        elif match.group() == "}" and opened:
            closers[opened.pop()] = match.start()
    return closers


def _edits(match: re.Match[str], closers: dict[int, int], position: int) -> Iterator[Edit]:
    name = match["name"]
    if name is None:
        yield *match.span(), _layout(match, position)
    elif name in _PLAIN:
        yield *match.span(), _PLAIN[name]
        yield from _braces(match, _ARGUMENTS.get(_PLAIN[name], 0), closers)
    elif name in ("matrix", "pmatrix", "bmatrix") and match.end() in closers:
        yield match.start(), match.end() + 1, marks.OPEN_MATRIX
        yield closers[match.end()], closers[match.end()] + 1, CLOSE
    elif _STYLES.fullmatch(name):
        yield from _unstyled(match, closers)
    elif name.isalpha():
        yield *match.span(), (BREAK if is_command(name) else "\\") + name + BREAK


def _layout(match: re.Match[str], position: int) -> str:
    if match["environment"]:
        for pattern, opener in _ENVIRONMENTS:
            if pattern.fullmatch(match["environment"]):
                return opener and (opener if match["side"] == "begin" else CLOSE)
        raise ReadError(
            f"The environment {match['environment'][:30]} is not read. Write a matrix as bmatrix.",
            position,
        )
    if match["size"] and match["delimiter"]:
        if match["size"].endswith(("left", "l")):
            return "(" if match["delimiter"] == "." else marks.OPEN_BARS
        return CLOSE if match["size"].endswith(("right", "r")) else "|"
    if match["mark"]:
        return "."
    return "\n" if match["row"] else " " if match["blank"] else ""


def _braces(match: re.Match[str], count: int, closers: dict[int, int]) -> Iterator[Edit]:
    """Brace the arguments that are single characters."""
    at = match.end()
    for _ in range(count):
        argument = _ARGUMENT.match(match.string, at)
        if argument is None or argument[1] in "([-":
            return
        start, at = argument.span(1)
        if start in closers:
            at = closers[start] + 1
        elif count == 2:
            if argument[1].startswith("\\") and match.string[at : at + 1] == " ":
                at += 1
            yield start, start, "{"
            yield at, at, "}"


def _unstyled(match: re.Match[str], closers: dict[int, int]) -> Iterator[Edit]:
    """Drop a font command, with its braces unless they hold an exponent or a subscript."""
    argument = _ARGUMENT.match(match.string, match.end())
    brace = argument.start(1) if argument else -1
    if brace in closers and not match.string.endswith(("^", "_"), 0, match.start()):
        yield match.start(), brace + 1, BREAK
        yield closers[brace], closers[brace] + 1, BREAK
    else:
        yield *match.span(), ""
