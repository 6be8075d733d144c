"""What floating point leaves of a zero, such as the 2.22e-16 among a program's numbers."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from zgrade.equivalence.engine.program import Decimal
from zgrade.notation.build import NOUGHT
from zgrade.notation.tree import Call, Multiset, Name, Node, Number, Power, Product, Quotient, Sum
from zgrade.notation.walk import children, names_in, transform, walk

_NOISE = 1e-13  # beside 1, or beside the largest number typed: some hundreds of rounding errors
_LOUDEST = 1e-4  # round a repeated root
_LOUDEST_ALONE = 1e-9


def may_hold_noise(decimals: Sequence[Decimal]) -> bool:
    return any(float(min(decimal.value, 1)) < _LOUDEST for decimal in decimals)


def without_noise(answer: Node, key: Node) -> Node:
    """With zeros for its tiniest decimals, but for those that scale a mode such as 2^k."""
    numbers = [part for part in walk(answer) if isinstance(part, Number)]
    largest = max([Fraction(1), *(n.value for n in numbers)])
    level = min(Fraction(_NOISE) * largest, Fraction(_LOUDEST_ALONE))
    if isinstance(key, Multiset) and key.items:
        # A root of multiplicity m is computed to 1/m of the digits.
        multiplicity = max(Counter(key.items).values())
        level = max(level, Fraction(min(_NOISE ** (1 / multiplicity), _LOUDEST)))
    kept = {id(part) for whole in walk(answer) if _can_grow(whole) for part in walk(whole)}
    constants = (part for part in walk(answer) if isinstance(part, Sum) and not names_in(part))
    for parts in ([n for n in walk(each) if isinstance(n, Number)] for each in constants):
        if any(n.value >= level for n in parts):  # as in (1 + 2e-17j)*0.5^k
            kept -= set(map(id, parts))
    noise = {id(n) for n in numbers if n.decimal and n.value < level} - kept
    return transform(answer, lambda part: NOUGHT if id(part) in noise else part)


def _can_grow(node: Node) -> bool:
    """Whether it is a term in which a tiny factor comes to matter as time goes on."""
    if not isinstance(node, Product | Quotient | Power | Call):
        return False
    if isinstance(node, Call) and names_in(node):
        return node.function not in ("u", "delta")
    if isinstance(node, Power) and names_in(node.exponent):
        return True
    return any(part in (Name("k"), Name("t")) or _can_grow(part) for part in children(node))
