"""Rounding may move a pole, but not across the unit circle: 1.004^k is no rounding of 0.999^k."""

from collections.abc import Iterator, Sequence

from flint import acb, acb_mat, acb_poly

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import Evaluation, Moves, Values
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Sampled, positive_point
from zgrade.equivalence.forms.modes import ModeSums, as_modes
from zgrade.equivalence.forms.rational import Ratios, as_ratio

StateMatrix = Sequence[Sequence[int]]  # slots; its eigenvalues are the modes

_ON_CIRCLE = 1e-7
_SEARCH_DIGITS = 14  # to which the key was reached; a pole of multiplicity m has 1/m of them
_WIDEST_CIRCLE = 1e-3
_HIGHEST_ORDER = 40


def changes_stability(evaluations: Sequence[Evaluation], slot: int, moves: Moves) -> bool:
    """Whether a mode of this slot decays as typed and grows once moved, or the reverse.

    With parameters it must do so at all their values. A mode on the circle does neither, so the
    rounded z^2 - 1.37*z + 0.368 may have a pole just outside for the one at 1.
    """
    holders = [each for each in evaluations if slot in each.values]
    return bool(holders) and all(any(_crossings(each, slot, moves)) for each in holders)


def matrix_changes_stability(program: Program, matrix: StateMatrix, moves: Moves) -> bool:
    slots = [slot for row in matrix for slot in row]
    if not program.decimals_in(slots) or program.names_in(slots):
        return False
    constants = Sampled(program, slots, [positive_point([], 0)])
    typed, moved = (
        acb_mat([[values[slot].mid() for slot in row] for row in matrix]).charpoly()
        for values in (constants.values, constants.moved(moves))
    )
    return _roots_cross(typed, moved)


def _crossings(evaluation: Evaluation, slot: int, moves: Moves) -> Iterator[bool]:
    typed, algebra = evaluation.values, evaluation.algebra
    if isinstance(algebra, ModeSums):
        modes = as_modes(typed[slot])
        if any(_is_near_circle(mode.pole) for mode in modes):
            for before, after in zip(modes, as_modes(evaluation.moved(moves)[slot]), strict=False):
                yield _crosses(before.pole, after.pole)
    elif isinstance(algebra, Ratios):
        below = as_ratio(typed[slot]).denominator
        if below.degree() > 0 and "z" in evaluation.program.operations[slot].names:
            yield _roots_cross(below, as_ratio(evaluation.moved(moves)[slot]).denominator)
    elif bases := _raised_constants(evaluation.program, slot, typed):
        moved = evaluation.moved(moves)
        yield from (_crosses(typed[base], moved[base]) for base in bases)


def _raised_constants(program: Program, root: int, values: Values) -> list[int]:
    """The p of each p^k."""
    steps = (program.operations[slot] for slot in program.needed([root]))
    bases = (step.operands[0] for step in steps if step.code == "power" and step.names)
    return [base for base in bases if type(values[base]) is acb and _is_near_circle(values[base])]


def _is_near_circle(pole: acb) -> bool:
    return _ON_CIRCLE < abs(scalars.size(pole) - 1) < 0.25


def _crosses(typed: acb, moved: acb) -> bool:
    inner, outer = sorted(map(scalars.size, (typed, moved)))
    return inner < 1 - _ON_CIRCLE and outer > 1 + _ON_CIRCLE


def _roots_cross(typed: acb_poly, moved: acb_poly) -> bool:
    order = typed.degree()
    if not 0 < order <= _HIGHEST_ORDER or moved.degree() != order:
        return False
    width = min(max(10 ** (-_SEARCH_DIGITS / order), _ON_CIRCLE), _WIDEST_CIRCLE)
    escaped = _roots_within(typed, 1 + width) - _roots_within(moved, 1 + width)
    if not escaped:
        return False
    return escaped * (_roots_within(typed, 1 - width) - _roots_within(moved, 1 - width)) > 0


def _roots_within(polynomial: acb_poly, radius: float) -> int:
    """By Schur and Cohn's recursion, which unlike a root finder does not mind repeated roots."""
    row = [each.mid() * acb(radius) ** power for power, each in enumerate(polynomial.coeffs())]
    count, is_flipped = 0, False
    while row[1:]:
        first, last = row[0].conjugate(), row[-1]
        mirrored = (each.conjugate() for each in row[:0:-1])
        row = [(first * a - last * b).mid() for a, b in zip(row, mirrored, strict=False)]
        is_flipped ^= bool(row[0].real < 0)
        count += is_flipped
    return count
