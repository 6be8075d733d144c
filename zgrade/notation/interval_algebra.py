"""Unions and intersections of intervals, and the solutions of linear inequalities."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import inf, isclose, prod

from zgrade.errors import InputError
from zgrade.notation.build import NOUGHT, UNIT, integer, product, total
from zgrade.notation.errors import ReadError
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.tree import (
    Call,
    Infinity,
    Interval,
    Name,
    Negation,
    Node,
    Number,
    Product,
    Quotient,
    Sum,
)
from zgrade.notation.walk import names_in

Pieces = list[Interval]

BELOW_ALL, ABOVE_ALL = Negation(Infinity()), Infinity()
EVERYTHING = Interval(BELOW_ALL, ABOVE_ALL)
REVERSED = {"<": ">", "≤": "≥", ">": "<", "≥": "≤", "=": "=", "≠": "≠"}
# Parameters are positive. Two ends are in order if they are so at each of these sizes.
_TRIAL_SIZES = (0.7, 0.05, 9.0)
_UNORDERED = "The order of these ends depends on the parameters. Give one range."


def places(end: Node) -> list[float]:
    """Where an end lies, for each trial size of the parameters."""
    if end in (BELOW_ALL, ABOVE_ALL):
        return [inf if end == ABOVE_ALL else -inf] * len(_TRIAL_SIZES)
    spread = {name: 1 + zlib.crc32(name.encode()) % 97 / 400 for name in names_in(end)}
    try:
        values = [
            evaluate_number(end, {name: size * factor for name, factor in spread.items()})
            for size in _TRIAL_SIZES
        ]
    except (ArithmeticError, InputError):
        raise ReadError("An end of this range has no value. Check it.") from None
    if not abs(values[0].imag) <= 1e-9 * abs(values[0]):
        raise ReadError("The ends of a range must be real numbers.")
    return [value.real for value in values]


def order(first: Node, second: Node) -> int | None:
    """-1, 0 or 1 as the first is less, equal or greater; None if the parameters decide."""
    signs = {
        0 if isclose(a, b, rel_tol=1e-12) else 1 if a > b else -1
        for a, b in zip(places(first), places(second), strict=True)
    }
    return signs.pop() if len(signs) == 1 else None


def is_empty(piece: Interval) -> bool:
    sign = order(piece.low, piece.high)
    return sign == 1 or (sign == 0 and not (piece.has_low and piece.has_high))


def intersection(first: Sequence[Interval], second: Sequence[Interval]) -> Pieces:
    return union(_common(one, other) for one in first for other in second)


def _common(one: Interval, other: Interval) -> Interval:
    lows, highs = order(one.low, other.low), order(one.high, other.high)
    if lows is None or highs is None:
        raise ReadError(_UNORDERED)
    start = one if lows > 0 or (lows == 0 and not one.has_low) else other
    end = one if highs < 0 or (highs == 0 and not one.has_high) else other
    return Interval(start.low, end.high, start.has_low, end.has_high)


def union(pieces: Iterable[Interval]) -> Pieces:
    """From left to right, with pieces that touch or overlap joined."""
    kept = (piece for piece in pieces if not is_empty(piece))
    joined: Pieces = []
    for piece in sorted(kept, key=lambda piece: (places(piece.low)[0], not piece.has_low)):
        gap = order(piece.low, joined[-1].high) if joined else 1
        if gap is None or gap > 0 or (gap == 0 and not (piece.has_low or joined[-1].has_high)):
            joined.append(piece)
            continue
        reach = order(piece.high, joined[-1].high)
        if reach is None:
            raise ReadError(_UNORDERED)
        if reach > 0 or (reach == 0 and piece.has_high):
            joined[-1] = replace(joined[-1], high=piece.high, has_high=piece.has_high)
    return joined


def complement(pieces: Sequence[Interval]) -> Pieces:
    starts = [(BELOW_ALL, False), *((piece.high, not piece.has_high) for piece in pieces)]
    ends = [*((piece.low, not piece.has_low) for piece in pieces), (ABOVE_ALL, False)]
    return union(
        between(low, high, has_low, has_high)
        for (low, has_low), (high, has_high) in zip(starts, ends, strict=True)
    )


def between(low: Node, high: Node, has_low: bool, has_high: bool) -> Interval:
    """An infinite end is never included, however it was bracketed."""
    infinite = (BELOW_ALL, ABOVE_ALL)
    return Interval(low, high, has_low and low not in infinite, has_high and high not in infinite)


def solutions(left: Node, relation: str, right: Node, variable: str) -> Pieces | None:
    """Where `left relation right` holds; None unless it is linear, or |linear| against a bound."""
    if variable not in names_in(left):
        left, relation, right = right, REVERSED[relation], left
    if relation == "≠":
        equal = solutions(left, "=", right, variable)
        return None if equal is None else complement(equal)
    if isinstance(left, Call) and left.function == "abs" and variable not in names_in(right):
        return _within(left.arguments[0], relation, right, variable)
    ours, theirs = _linear(left, variable), _linear(right, variable)
    if ours is None or theirs is None:
        return None
    slope = _added([ours[0], _negated(theirs[0])])
    sign = order(slope, NOUGHT)
    if not sign:
        return None
    if right in (BELOW_ALL, ABOVE_ALL):
        end = right if sign > 0 else _negated(right)
    else:
        end = _divided(_added([theirs[1], _negated(ours[1])]), slope)
    relation = relation if sign > 0 else REVERSED[relation]
    low, high = BELOW_ALL if relation in "<≤" else end, ABOVE_ALL if relation in ">≥" else end
    return union([between(low, high, relation in "≥=", relation in "≤=")])


def _within(inside: Node, relation: str, bound: Node, variable: str) -> Pieces | None:
    upper = solutions(inside, relation, bound, variable)
    lower = solutions(inside, REVERSED[relation], _negated(bound), variable)
    if upper is None or lower is None:
        return None
    if relation == "=" and order(bound, NOUGHT) == -1:
        return []
    return intersection(upper, lower) if relation in "<≤" else union(upper + lower)


def _linear(node: Node, variable: str) -> tuple[Node, Node] | None:
    """(a, b) if the node is a*variable + b."""
    if variable not in names_in(node):
        return NOUGHT, node
    match node:
        case Name():
            return UNIT, NOUGHT
        case Negation(operand) if inner := _linear(operand, variable):
            return _negated(inner[0]), _negated(inner[1])
        case Sum(terms):
            parts = [part for term in terms if (part := _linear(term, variable))]
            if len(parts) == len(terms):
                return _added([a for a, _ in parts]), _added([b for _, b in parts])
        case Product(factors):
            fixed = [factor for factor in factors if variable not in names_in(factor)]
            varying = [factor for factor in factors if factor not in fixed]
            if len(varying) == 1 and (inner := _linear(varying[0], variable)):
                return _multiplied([*fixed, inner[0]]), _multiplied([*fixed, inner[1]])
        case Quotient(top, bottom) if variable not in names_in(bottom):
            if inner := _linear(top, variable):
                return _divided(inner[0], bottom), _divided(inner[1], bottom)
    return None


# Whole numbers and fractions are worked out. Decimals stay as typed, since they may be rounded.


def _exact(node: Node) -> Fraction | None:
    match node:
        case Number(value, ""):
            return value
        case Negation(operand) if (size := _exact(operand)) is not None:
            return -size
        case Quotient(top, bottom) if (above := _exact(top)) is not None:
            return above / below if (below := _exact(bottom)) else None
    return None


def _fraction(value: Fraction) -> Node:
    if value.denominator == 1:
        return integer(value.numerator)
    size = Quotient(integer(abs(value.numerator)), integer(value.denominator))
    return size if value > 0 else Negation(size)


def _negated(node: Node) -> Node:
    return (
        node.operand if isinstance(node, Negation) else node if node == NOUGHT else Negation(node)
    )


def _added(terms: Sequence[Node]) -> Node:
    values = [value for value in map(_exact, terms) if value is not None]
    if len(values) == len(terms):
        return _fraction(sum(values, Fraction(0)))
    return total([term for term in terms if term != NOUGHT])


def _multiplied(factors: Sequence[Node]) -> Node:
    values = [value for value in map(_exact, factors) if value is not None]
    if len(values) == len(factors) or 0 in values:
        return _fraction(prod(values, start=Fraction(1)))
    return product([factor for factor in factors if factor != UNIT])


def _divided(top: Node, bottom: Node) -> Node:
    if isinstance(bottom, Negation):
        return _divided(_negated(top), bottom.operand)
    if (value := _exact(Quotient(top, bottom))) is not None:
        return _fraction(value)
    return top if bottom == UNIT or top == NOUGHT else Quotient(top, bottom)
