"""Values typed with units, read in the unit that the question asks for."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

from zgrade.notation import units
from zgrade.notation.errors import ReadError
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, Reading, read_source
from zgrade.notation.source import BREAK, CLOSE, FRACTION, Edit, Source
from zgrade.notation.tree import Assignments, Equation, Intervals, Matrix, Multiset, Node
from zgrade.notation.units import Unit
from zgrade.notation.walk import with_children

_GAP = rf"[ \t~${BREAK}]"
_WORD = r"(?:[^\W\d_π]+|[°%])(?:\^[({]?-?\d[)}]?)?"
_UNIT = rf"(?:(?<= )1 ?/ ?|/ ?|per )?{_WORD}(?:(?: ?[/*.] ?| (?!or\b|and\b)){_WORD}){{0,3}}"
_END = rf"(?={_GAP}*(?:$|[=≈,;)\]}}{CLOSE}<>≤≥+±\n-]|\.(?!\d)|(?<= )(?:\(|or\b|and\b)))"
_LAST_WORD = re.compile(r"[^\W\d]*$")
_OPERAND_WORDS = ("", "pi", "π", "j", "i", "e", "inf", "infinity", "infinite")
_NUMERAL = re.compile(
    r"(?:^|(?<=[=≈(<>≤≥,;:+])|(?<=\bor )|(?<=\bis )) ?(-? ?(?:\d+,(?=\d))?[\d.π/]+(?:[eE]-?\d+)?)$"
)
_LONGEST = 600  # characters; no quantity is longer, and the search for units is quadratic
_RADIAN = Unit(angle="rad")
_ONE_UNIT = "Give the value in one unit."


@dataclass(frozen=True, slots=True)
class Quantity:
    reading: Reading  # in the unit asked for, unless there is a `mismatch`
    mismatch: str = ""  # says why the unit typed cannot be the one asked for


@dataclass(frozen=True, slots=True)
class _Mark:
    """A unit in the text."""

    start: int
    end: int
    spelling: str
    unit: Unit


def read_quantity(
    source: Source, asked: str, taken: Collection[str], read: Callable[[Source], Reading]
) -> Quantity:
    """A number with no unit is in the unit `asked`. The names `taken` are never units."""
    if len(source.text) > _LONGEST:
        return Quantity(read(source))
    wanted = units.unit_named(asked) or Unit(dimension=((asked, 1),))
    source = _tidied(source)
    marks = list(_marks(source.text, asked, wanted, taken))
    bare = source.edited(
        edit for mark in marks for edit in _replacing(mark, "", mark.start, source)
    )
    strays = [mark for mark in marks if not units.are_convertible(mark.unit, wanted)]
    if strays and strays == marks and not _is_working(source.text, strays[0]):
        return Quantity(read(bare), _mismatch(strays[0], asked, wanted))
    # In 1/(20 Hz) the unit is part of the working, which only an equals sign leaves behind.
    if stray := next((mark for mark in strays if "=" not in source.text[mark.end :]), None):
        raise ReadError(_mismatch(stray, asked, wanted), source.origins[stray.start])
    if strays:
        rest = source.part(source.text.index("=", strays[-1].end) + 1)
        return read_quantity(rest, asked, taken, read)
    foreign = [mark for mark in marks if not units.is_same(mark.unit, wanted)]
    numerals = [_NUMERAL.search(source.text, 0, mark.start) for mark in foreign]
    is_mixed = len({mark.unit for mark in marks}) > 1
    is_list = not is_mixed and bool(re.search(r"[<>≤≥;+±[{]|(?<!\d),|,(?!\d)", source.text))
    if foreign and all(numerals) and not is_list:
        return Quantity(read(_converted_in_place(source, marks, wanted)))
    if {mark.unit.angle for mark in marks} == {"deg"} and _mixes_radians(source.text, wanted):
        return Quantity(_converted(read(source), _RADIAN, wanted))
    if foreign and is_mixed:
        raise ReadError(_ONE_UNIT, source.origins[foreign[0].start])
    return Quantity(_converted(read(bare), foreign[0].unit, wanted) if foreign else read(bare))


def _is_working(text: str, mark: _Mark) -> bool:
    is_inside = text.count("(", 0, mark.start) > text.count(")", 0, mark.start)
    return is_inside or "/" in text[: mark.start].rpartition("=")[2]


def _tidied(source: Source) -> Source:
    """Units as an equation editor sets them, in plain letters."""
    name = rf"\{{{_GAP}*(rad|deg|m){_GAP}*\}}\{{{_GAP}*(s|sec|sample){_GAP}*\}}"
    source = source.rewritten(FRACTION + name, r" \1/\2")
    source = source.rewritten(r"\^\{?°\}?|\^\{?o\}?$", "°")
    source = source.rewritten(r"(?<=rad[ *]s)-1\b", "^-1").rewritten(r"(?<=\d )r/s\b", "rad/s")
    source = source.rewritten(rf"(?<=[μ/*]){BREAK}+|{BREAK}+(?=[/*^])", "")
    return source.rewritten(rf"{_GAP}{{2,}}", lambda gap: " " if " " in gap[0] else gap[0])


def _marks(text: str, asked: str, wanted: Unit, taken: Collection[str]) -> Iterator[_Mark]:
    unit = _UNIT if asked == "1" else f"{re.escape(asked)}|{_UNIT}"
    pattern = re.compile(
        rf"(?P<gap>{_GAP}*)(?:\[({unit})\]|(?<= )\(({unit})\)|({unit})){_END}",
    )
    at = 0
    for operand in re.finditer(rf"[\w.)\]}}{CLOSE}∞]", text):
        match = pattern.match(text, operand.end()) if operand.end() >= at else None
        if match is None:
            continue
        spelling = match[2] or match[3] or match[4]
        before = _LAST_WORD.search(text, 0, match.start())
        word = before[0] if before else ""
        is_apart = bool(match["gap"]) or word in ("", "π") or not spelling[0].isalpha()
        if not is_apart or (word not in _OPERAND_WORDS and word not in taken):
            continue
        is_own = spelling == asked and bool(match["gap"])
        if not is_own and any(name in taken for name in re.findall(r"[^\W\d]+", spelling)):
            continue
        found = wanted if spelling == asked else units.unit_named(spelling)
        if found and not (found.angle == "deg" and _is_inside_formula(text, match.start())):
            at = match.end()
            yield _Mark(*match.span(), spelling, found)


def _is_inside_formula(text: str, at: int) -> bool:
    """The degrees of cos(30°) and of 2∠30° are the reader's business."""
    opened = []
    for bracket in re.finditer(r"[({]|[)}]", text[:at]):
        if bracket[0] in "({":
            opened.append(bool(re.search(rf"[a-z^{BREAK}]$", text[: bracket.start()])))
        elif opened:
            opened.pop()
    return any(opened) or bool(re.search(r"[\d)] ?∠[^,;=]*$|(?:sin|cos|tan) ?[\d.]+$", text[:at]))


def _mixes_radians(text: str, wanted: Unit) -> bool:
    """In 180° - atan(2), the degrees belong to one term alone."""
    is_scaled = bool(re.search(r"180 ?\}?[/{]|180 ?\*", text))
    return wanted == _RADIAN or (not is_scaled and bool(re.search("tan|sin|cos|arg", text)))


def _converted_in_place(source: Source, marks: list[_Mark], wanted: Unit) -> Source:
    """Each number by its own unit, so that `0.2/4 = 50 ms` stays a chain of equal values."""
    edits: list[Edit] = []
    for mark in marks:
        numeral = _NUMERAL.search(source.text, 0, mark.start)
        if numeral is None or units.is_same(mark.unit, wanted):
            edits += _replacing(mark, "", mark.start, source)
            continue
        value = read_source(source.part(*numeral.span(1)), Context()).tree
        text = to_text(units.converted(value, mark.unit, wanted))
        edits += _replacing(mark, text, numeral.start(1), source)
    return source.edited(sorted(edits, key=lambda edit: edit[:2]))


def _replacing(mark: _Mark, text: str, start: int, source: Source) -> Iterator[Edit]:
    """A value in brackets after another, with a unit on either, says the same again."""
    opening = re.search(r"\d \((?=[-\d. ]*$)", source.text[:start])
    if opening and source.text[mark.end :].strip(" .") == ")":
        yield opening.end(), opening.end(), "="
    yield start, mark.end, text
    if re.match(r" \((?=[-\d.π])", source.text[mark.end :]):
        yield mark.end + 2, mark.end + 2, "="


def _converted(reading: Reading, given: Unit, wanted: Unit) -> Reading:
    def convert(tree: Node) -> Node:
        if isinstance(tree, Multiset | Matrix | Intervals):
            return with_children(tree, convert)
        if isinstance(tree, Equation | Assignments):
            raise ReadError("Leave the unit out here.")
        return units.converted(tree, given, wanted)

    others = tuple(map(convert, reading.alternatives))
    return replace(reading, tree=convert(reading.tree), alternatives=others)


def _mismatch(mark: _Mark, asked: str, wanted: Unit) -> str:
    typed, needed = units.measure_of(mark.unit), units.measure_of(wanted)
    fault = f"'{mark.spelling}' " + (f"measures {typed}" if typed else "does not fit here")
    if asked == "1":
        return f"{fault}, but a plain number is asked for."
    return f"{fault}, but {needed or 'a value'} is asked for, in {asked}."
