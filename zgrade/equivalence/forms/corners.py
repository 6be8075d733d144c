"""Where the argument of abs or of a root passes through zero, though it is not linear.

abs(cos(x) + 0.999) differs from its argument on a stretch too short for scattered points to hit.
"""

from collections.abc import Iterable, Iterator

from flint import acb, arb

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.limits import precision
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Point, Sampled

_CORNERED = ("abs", "sqrt", "root", "power")
_STARTS = (0.7, -0.7, 9.3, -9.3)
_MOST_STEPS = 36  # Newton's method only halves its distance from a double zero
_MOST_ARGUMENTS = 3
_MOST_OPERATIONS = 30
_BITS = 128
_NUDGE = 2.0**-50
_SETTLED = 2.0**-24
_BESIDE = 2.0**-18
_FARTHEST = 1e12


def beside_corners(program: Program, slots: Iterable[int], base: Point) -> Iterator[Point]:
    """Points on both sides of the zeros that can be found, with one variable moved from `base`."""
    steps = [program.operations[slot] for slot in slots]
    arguments = dict.fromkeys(step.operands[0] for step in steps if step.code in _CORNERED)
    for slot in [each for each in arguments if _is_searchable(program, each)][:_MOST_ARGUMENTS]:
        name = min(program.operations[slot].names)
        with precision(_BITS):
            zeros = _zeros(program, slot, name, base)
        for zero in zeros:
            gap = _BESIDE * (abs(zero) + _BESIDE)
            yield from ({**base, name: acb(zero + side * gap)} for side in (-1, 1))


def _is_searchable(program: Program, slot: int) -> bool:
    step = program.operations[slot]
    is_exact_formula = bool(step.operands and step.names) and not step.decimals
    return is_exact_formula and len(program.needed([slot])) <= _MOST_OPERATIONS


def _zeros(program: Program, slot: int, name: str, base: Point) -> list[float]:
    """By Newton's method, from a few fixed places."""
    places, found = list(_STARTS), set()
    for _ in range(_MOST_STEPS):
        if not places:
            break
        points = [{**base, name: acb(arb(x) + nudge)} for x in places for nudge in (0, _NUDGE)]
        values = Sampled(program, [slot], points, remote=True).at(slot)
        before, places = places, []
        for place, here, beside in zip(before, values[::2], values[1::2], strict=True):
            step = here * _NUDGE / (beside - here)
            if not scalars.is_real(step) or not scalars.size(step) < _FARTHEST:
                continue
            moved = place - float(step.real)
            if scalars.size(step) < _SETTLED * abs(place):
                found.add(moved)
            else:
                places.append(moved)
    return sorted(found)
