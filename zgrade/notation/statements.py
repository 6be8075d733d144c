"""Answers whose equals signs matter: difference equations, and A = ...; B = ..."""

from itertools import pairwise

from zgrade.notation.build import NOUGHT, UNIT, has_matrix
from zgrade.notation.cursor import checked_size
from zgrade.notation.errors import ReadError
from zgrade.notation.grammar import Parser
from zgrade.notation.labels import without_lead_in
from zgrade.notation.matrices import cells_by_spaces, with_identities
from zgrade.notation.piecewise import definition, without_range
from zgrade.notation.tokens import (
    GROUPS,
    WORDS,
    Token,
    Tokens,
    flattened,
    kinds_of,
    spelled,
    split,
    trimmed,
)
from zgrade.notation.tree import Assignments, Equation, Matrix, Node

_SEPARATORS = (",", ";", "\n", "and", "&", ".", "with", "filler")
_EXAMPLE = "A = [0 1; -2 -3], B = [0; 1], C = [1 0], D = 0"


def equation(parser: Parser, tokens: Tokens) -> Equation:
    tokens = without_range(parser, without_lead_in(tokens) or tokens)
    signs = [token for token in tokens if token.kind == "="]
    if len(signs) != 1:
        problem = "An equation has one '=', as in y[k] = 0.5 y[k-1] + r[k]."
        raise ReadError(problem, (signs[1] if signs else tokens[0]).start)
    left, right = (parser.formula(side, signs[0]) for side in split(tokens, ("=",)))
    return Equation(left, right)


def matrix_value(parser: Parser, tokens: Tokens) -> tuple[Node, str]:
    """A value where a matrix is expected, and its label. The outer brackets may be missing."""
    sign = max((i for i, token in enumerate(tokens) if token.kind in ("=", ":")), default=-1)
    value = trimmed(tokens[sign + 1 :], ("\n",))
    lines = split(value, ("\n",))
    ends = [
        [i for i, token in enumerate(line) if token.kind == "|"] == [0, len(line) - 1]
        for line in lines
    ]
    if len(lines) > 1 and all(ends):
        value = [token for token in value if token.kind != "|"]  # tall brackets, drawn
    if value and _lacks_brackets(value) and len(split(tokens[: sign + 1], ("=",))) <= 2:
        tokens = [*tokens[: sign + 1], Token("[", "[", value[0].start, items=value)]
    node, label = definition(parser, tokens, wants_matrix=True)
    node = with_identities(checked_size(node), tokens[0])
    if len(value) == 1 and value[0].kind == "[" and not has_matrix(node):
        node = Matrix(((node,),))
    return node, label


def _has_rows(tokens: Tokens) -> bool:
    return any(token.kind in (",", ";", "\n") for token in flattened(tokens))


def _lacks_brackets(tokens: Tokens) -> bool:
    kinds = kinds_of(tokens)
    if kinds & {"for", "otherwise", "<", ">", "≤", "≥", "grid", "cases"}:
        return False
    if kinds <= {"[", ",", ";", "\n"}:
        return len(kinds) > 1
    if any(token.kind == "[" and _has_rows(token.items) for token in tokens):
        return False
    numbers = any(a.kind == b.kind == "number" for a, b in pairwise(tokens))
    numbers = numbers or (kinds <= {"number", "-"} and len(cells_by_spaces(tokens)) > 1)
    return bool(kinds & {";", "\n", ",", "&"}) or (numbers and "[" not in kinds)


def assignments(parser: Parser, tokens: Tokens) -> Assignments:
    """Labels are kept as typed, with Greek spelled out."""
    if spelled(tokens[1:2]).replace(" ", "")[1:-1] in ("k+1", "n+1"):
        return _state_equations(parser, tokens)
    signs = [i for i, token in enumerate(tokens) if token.kind in ("=", ":", "≈")]
    if not signs:
        return _in_order(parser, tokens)
    starts = [_label_start(tokens, i) for i in signs]
    if kinds_of(tokens[: starts[0]]) & {"number", "[", "grid"}:
        raise ReadError(f"Name each value, as in {_EXAMPLE}.", tokens[0].start)
    items: dict[str, Node] = {}
    label = ""
    for start, sign, end in zip(starts, signs, [*starts[1:], len(tokens)], strict=True):
        value = trimmed(tokens[sign + 1 : end], _SEPARATORS)
        if not value and tokens[sign].kind == ":":
            continue
        label = label or spelled(tokens[start:sign]).replace(" ", "")
        if not value and end < len(tokens) and end == sign + 1:  # A = Φ = [...]
            continue
        if not value or not label or label in items:
            problem = f"Give each value once, with its name, as in {_EXAMPLE}."
            raise ReadError(problem, tokens[start].start)
        items[label], label = matrix_value(parser, value)[0], ""
    if not items:
        raise ReadError(f"Give the values, as in {_EXAMPLE}.", tokens[0].start)
    return Assignments(tuple(items.items()))


def _label_start(tokens: Tokens, sign: int) -> int:
    at = sign - 1
    if at > 0 and tokens[at].kind in GROUPS and not tokens[at].spaced:
        at -= 1 + (at > 1 and tokens[at - 1].kind == "_")
    while at > 0 and tokens[at].joined:
        at -= 1
    return at if at >= 0 and tokens[at].kind in WORDS else sign


def _in_order(parser: Parser, tokens: Tokens) -> Assignments:
    """Three or four matrices without names, as in ss(A, B, C, D)."""
    if tokens[-1].kind == "(" and spelled(tokens[:-1]) in ("", "ss"):
        tokens = tokens[-1].items or tokens
    values = [run for run in split(tokens, _SEPARATORS) if run]
    if len(values) not in (3, 4) or (
        values[0][0].kind not in GROUPS and values[0][0].meaning != "matrix"
    ):
        raise ReadError(f"Name each matrix, as in {_EXAMPLE}.", tokens[0].start)
    nodes = (matrix_value(parser, value)[0] for value in values)
    return Assignments(tuple(zip("ABCD", nodes, strict=False)))


def _state_equations(parser: Parser, tokens: Tokens) -> Assignments:
    """x(k+1) = A x(k) + B u(k), y(k) = C x(k) + D u(k), with the matrices written out."""
    sides = split(tokens, ("=",))
    problem = ReadError(f"Give the four matrices, as in {_EXAMPLE}.", tokens[0].start)
    if len(sides) != 3:
        raise problem
    update, output = (
        _coefficients(parser, trimmed(side, _SEPARATORS), tokens[0].text)
        for side in (sides[1][: _label_start(sides[1], len(sides[1]))], sides[2])
    )
    if len(update) != 2 or not output:
        raise problem
    return Assignments(tuple(zip("ABCD", [*update, *output, NOUGHT], strict=False)))


def _coefficients(parser: Parser, side: Tokens, state: str) -> list[Node]:
    """What multiplies the state and then the input; nothing if the side has another shape."""
    found: list[Node] = []
    start = 0
    for i, (signal, index) in enumerate(pairwise(side)):
        if signal.kind not in WORDS or spelled(index.items) not in ("k", "n"):
            continue
        factor = trimmed(side[start:i], ("+", "*"))
        if (signal.text == state) == bool(found) or (found and side[start].kind not in ("+", "-")):
            return []
        found.append(matrix_value(parser, factor)[0] if factor else UNIT)
        start = i + 2
    return found if start == len(side) and len(found) <= 2 else []
