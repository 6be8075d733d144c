"""Why a signal-flow graph would make a poor exam question."""

from collections.abc import Iterator, Sequence

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.precise import is_zero
from zgrade.solvers.algebra.ring import Ring
from zgrade.solvers.mason.answers import Terms
from zgrade.solvers.mason.gains import Formula, vanishes
from zgrade.solvers.mason.mistakes import Misuse
from zgrade.solvers.mason.steps import Board


def same_gain(one: Formula, other: Formula) -> bool:
    gains = [sp.Add(*each.numerator) / sp.Add(*each.determinant) for each in (one, other)]
    return is_zero(gains[0] - gains[1])


def flaws_of(board: Board, misuses: Sequence[Misuse]) -> Iterator[str]:
    right = board.formula
    if vanishes(right.numerator):
        yield "the gain is 0"
        return
    if not board.topology.is_for_hand:
        yield "it is too long to work by hand"
        return
    if board.topology.idle:
        yield "a loop has no effect on the gain"
    if any(map(is_zero, (*right.paths, *right.loops))) or any(map(vanishes, right.cofactors)):
        yield "a path, a loop or a cofactor is 0"
    if any(map(_has_cancelling_terms, (right.determinant, right.numerator))):
        yield "terms cancel by accident"
    for misuse in misuses:
        if not vanishes(misuse.formula.determinant) and same_gain(misuse.formula, right):
            yield f"the slip {misuse.name!r} gives the right gain"
    if board.write.variable and _has_common_factor(board):
        yield "a pole and a zero cancel"


def _has_cancelling_terms(terms: Terms) -> bool:
    """Whether some product of symbols, or some power of z, drops out of the sum."""
    kinds = {term.as_coeff_Mul()[1] for term in terms}
    return len(sp.Add.make_args(sp.Add(*terms))) < len(kinds) and not any(t.is_Add for t in kinds)


def _has_common_factor(board: Board) -> bool:
    sums = [sp.Add(*terms) for terms in (board.formula.numerator, board.formula.determinant)]
    try:
        ring = Ring(sums, board.write.variable)
        top, bottom = (ring.pair(each)[0] for each in sums)
    except Unworkable:
        return False
    return len(top.gcd(bottom)) > 1
