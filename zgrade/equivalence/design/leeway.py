"""Whether the decimals of an answer may be roundings of a design that meets its conditions."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from zgrade.equivalence.design.loop import NEGLIGIBLE, Loop, Unfit, closed
from zgrade.equivalence.design.ratios import Floats
from zgrade.equivalence.design.specifications import Design
from zgrade.equivalence.engine.limits import Refusal
from zgrade.notation.tree import Node, Number, Power
from zgrade.notation.walk import names_in, transform, walk

Conditions = Callable[[Loop], Floats]  # none may be positive

_MOST_WORK = 400_000  # in samples simulated
_WORK_OF_A_LOOP, _WORK_OF_A_NODE = 300, 20
_MOST_STEPS = 10
_NUDGE = 1e-4  # of a decimal's reach, for a derivative
_CURVATURE = 6  # a pole that is repeated n times moves n times as far as its slope says
_MOST_LEVERAGE = 10  # so that 100.0 - 99.0 cannot stand for any gain near 1


class Undecided(Exception):
    """The search neither found such a design nor ruled it out."""


class Leeway:
    """Each decimal may move by the share `tolerance`. Whole numbers and fractions are exact."""

    def __init__(self, design: Design, answer: Node, tolerance: float) -> None:
        # Afresh, so that two decimals that read the same are two objects.
        self._answer = transform(answer, _copied)
        self._design, self._tolerance, self._work = design, tolerance, _MOST_WORK
        nodes = list(walk(self._answer))
        powers = (x.exponent for x in nodes if isinstance(x, Power) and names_in(x.base))
        fixed = {id(x) for exponent in powers for x in walk(exponent)}
        self._decimals = [
            x
            for x in nodes
            if isinstance(x, Number) and x.decimal and x.value and id(x) not in fixed
        ]
        self._loop = closed(design, answer)
        samples = self._loop.horizon if self._loop.is_stable else 0
        order = len(self._loop.characteristic)
        self._cost = _WORK_OF_A_LOOP + _WORK_OF_A_NODE * len(nodes) + samples + order**2
        self.allowed = np.array([tolerance * float(x.value) for x in self._decimals])
        halves = [
            5 * 10.0 ** (int(Decimal(x.decimal).as_tuple().exponent) - 1) for x in self._decimals
        ]
        self.last_digit = np.minimum(self.allowed, halves)  # what rounding alone can have done

    def moved(self, moves: Floats) -> Node:
        values = {
            id(x): Number(x.value + Fraction(move))
            for x, move in zip(self._decimals, moves.tolist(), strict=True)
        }
        return transform(self._answer, lambda node: values.get(id(node), node))

    def meeting(self, conditions: Conditions, reach: Floats) -> Loop | None:
        """By Newton's method, with each move within `reach`. Raises Undecided."""
        if not reach.any():
            return None
        try:
            found = self._search(conditions, reach)
        except (Unfit, Refusal):
            raise Undecided from None
        if found and len(found.parameters) == len(typed := self._loop.parameters):
            most = _MOST_LEVERAGE * self._tolerance * np.abs(typed).max()
            return found if np.abs(found.parameters - typed).max() <= most else None
        return found

    def _search(self, conditions: Conditions, reach: Floats) -> Loop | None:
        at, loop, is_in_sight = np.zeros(len(reach)), self._loop, False
        for _ in range(_MOST_STEPS):
            excess = conditions(loop)
            if excess.max() <= NEGLIGIBLE:
                return loop
            nudged = (self._closed((at + _NUDGE * x) * reach) for x in np.eye(len(at)))
            slopes = np.array([conditions(x) - excess for x in nudged]).T / _NUDGE
            if not at.any() and (excess - _CURVATURE * np.abs(slopes).sum(1) > NEGLIGIBLE).any():
                return None
            start = excess - slopes @ at
            goal = _least_moves(start, slopes)
            is_in_sight = bool((start + slopes @ goal).max() <= NEGLIGIBLE)
            if not is_in_sight and np.abs(goal - at).max() < 0.01:
                return None
            at, loop = goal, self._closed(goal * reach)
        if is_in_sight:
            raise Undecided
        return None

    def _closed(self, moves: Floats) -> Loop:
        self._work -= self._cost
        if self._work < 0:
            raise Undecided
        return closed(self._design, self.moved(moves))


def _copied(node: Node) -> Node:
    return Number(node.value, node.decimal) if isinstance(node, Number) else node


def _least_moves(excess: Floats, slopes: Floats) -> Floats:
    """Small moves, from -1 to 1, that leave no `excess + slopes @ moves` positive, if it can."""
    moves = np.zeros(slopes.shape[1])
    scales = np.linalg.norm(slopes, axis=1) + NEGLIGIBLE
    held, free = np.zeros(len(excess), bool), np.ones(len(moves), bool)
    for _ in range(3 * len(moves) + 10):
        left = excess + slopes @ moves
        broken = np.where(held | (left <= NEGLIGIBLE / 10), 0, left / scales)
        if np.abs(moves).max() > 1:
            worst = np.argmax(np.abs(moves))
            moves[worst], free[worst] = np.sign(moves[worst]), False
        elif broken.any():
            held[np.argmax(broken)] = True
        else:
            break
        rows = slopes[held] / scales[held, None]
        wanted = -excess[held] / scales[held] - rows[:, ~free] @ moves[~free]
        if free.any():
            moves[free] = np.linalg.lstsq(rows[:, free], wanted, rcond=1e-7)[0]
    return np.clip(moves, -1, 1)
