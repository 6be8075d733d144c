"""An authored key as a formula of other answers, such as `1 - {loop.H} at z = 1`."""

import re
from collections.abc import Callable, Iterator

from zgrade.bank.basis import ANSWER, AT, Formula
from zgrade.bank.values import Values
from zgrade.errors import InputError
from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse
from zgrade.solvers.working.simplest import simplest

_UNWORKED = re.compile(r"(abs|arg)\(.*\b[ij]\b|\]\]\)?(\^|\*\(?\[\[)")
_OF_A_RANGE = re.compile(r"(<=|>=|[<>≤≥]|\bor\b|\band\b)")


def formula_of(
    text: str, values: Values, answers: Callable[[str], bool], kind: str = ""
) -> Formula:
    """`answers` tells the name of an answer from a set of one drawn value, such as {p}."""
    kept: list[str] = []

    def marked(text: str) -> str:
        kept.append(text)
        return f"(Earlier{len(kept) - 1})"

    def filled(text: str) -> str:
        while (clause := _innermost_clause(text)) is not None:
            start, body, variable, point, end = clause
            whole = f"({filled(body)} at {variable} = {filled(point)})"
            text = text[:start] + marked(whole) + text[end:]
        return re.sub(r"Earlier(\d+)", lambda found: kept[int(found[1])], values.fill(text))

    for name in ANSWER.findall(text):
        if "." in name and not answers(name):
            raise InputError(f"{{{name}}} is no answer of a stage")
    text = ANSWER.sub(lambda found: marked(found[0]) if answers(found[1]) else found[0], text)
    is_range = kind == "interval"
    return Formula(" ".join(_by_ends(text, filled)) if is_range else filled(text), is_range)


def evaluated(formula: Formula, key_of: Callable[[str], str]) -> str:
    """In printed notation. An inverse, a magnitude or the like is worked out."""
    if formula.is_range:
        return "".join(_by_ends(formula.text, lambda end: evaluated(Formula(end), key_of)))
    if whole := ANSWER.fullmatch(formula.text):
        return key_of(whole[1])
    text = ANSWER.sub(lambda found: f"({key_of(found[1])})", formula.text)
    while (clause := _innermost_clause(text)) is not None:
        start, body, variable, point, end = clause
        text = f"{text[:start]}({simplest(parse(body), (variable, parse(point)))}){text[end:]}"
    if formula.is_simplified or ("=" not in text and _UNWORKED.search(text)):
        return simplest(parse(text))
    return text if text == formula.text else to_text(Values({}).tree(text))


def _by_ends(text: str, change: Callable[[str], str]) -> Iterator[str]:
    for i, piece in enumerate(_OF_A_RANGE.split(text)):
        yield change(piece.strip()) if i % 2 == 0 else f" {piece} " if piece.isalpha() else piece


def _innermost_clause(text: str) -> tuple[int, str, str, str, int] | None:
    """`body at variable = point`, which reaches to the brackets round it, with its two ends."""
    clauses = []
    for found in AT.finditer(text):
        start = found.start() - _to_bracket(text[: found.start()][::-1], ")]", "([")
        end = found.end() + _to_bracket(text[found.end() :], "([", ")]")
        clauses.append((start, text[start : found.start()], found[1], text[found.end() : end], end))
    return min(clauses, key=lambda clause: clause[-1] - clause[0], default=None)


def _to_bracket(text: str, opening: str, closing: str) -> int:
    """How far it is to a bracket that closes what this text did not open."""
    depth = 0
    for i, character in enumerate(text):
        depth += (character in opening) - (character in closing)
        if depth < 0:
            return i
    return len(text)
