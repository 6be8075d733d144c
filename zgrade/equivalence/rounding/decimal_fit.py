"""Can the typed decimals, each within its own allowance, move so that the answer is the key?

The differences are linearised in the decimals, a damped least-squares step is taken inside the
box, and this repeats until the true differences have all but vanished or no step helps.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, acb_mat, arb, arb_mat, ctx

from zgrade.equivalence.engine.evaluation import Moves, Values, blurred
from zgrade.equivalence.engine.limits import Budget, OutsideForm
from zgrade.equivalence.engine.program import Decimal
from zgrade.equivalence.engine.views import View
from zgrade.equivalence.rounding.least_squares import boxed_minimum

_MOST_STEPS = 120  # a multiple root is approached slowly
_DAMPING = 1e-3
_CURVATURE_MARGIN = 4  # how far beyond its linear reach a difference may still be closed
_NO_PROGRESS = 0.9  # of the squared differences left, if the linear model is believed
_NEARLY = 1e-2  # of what the box can reach, squared
_GOOD_PROGRESS = 1e-4  # after which the old derivatives will do for another step


@dataclass(frozen=True, slots=True)
class Accuracy:
    """How closely the key must be reached, and how finely derivatives can be taken."""

    bits: int
    inexact_key: bool


class Fit:
    """The search for one set of views and decimals."""

    def __init__(
        self,
        views: Sequence[View],
        decimals: Sequence[Decimal],
        accuracy: Accuracy,
        budget: Budget,
        start: Moves,
    ) -> None:
        self._views = views
        self._slots = [decimal.slot for decimal in decimals]
        self._typed = [arb(decimal.value) for decimal in decimals]
        self._has_twins = len({decimal.value for decimal in decimals}) < len(decimals)
        self._accuracy = accuracy
        self._budget = budget
        self._nudge = arb(2) ** -(22 if accuracy.inexact_key else ctx.prec // 3)
        self._start = start
        self._first = differences_of(views, start)
        self._first_slopes = self._slopes(start, self._first)

    def within(self, allowances: Sequence[float]) -> Moves | None:
        """A move that reaches the key, in which each decimal changes by at most its share."""
        shares = [arb(allowance) for allowance in allowances]
        scales = self._scales(shares)
        if scales is None:
            return None
        weights = [(1 / scale).mid() for scale in scales]
        place = self._starting_place(shares)
        moves, left = self._descend(self._start, place, shares, weights)
        if moves is None and left < _NEARLY and self._has_twins:
            # Equal decimals in equal roles move as one, unless they are pushed apart.
            place = [arb(index % 3 - 1) / 4 + arb(index) / 400 for index in range(len(place))]
            moves, left = self._descend(self._moves_to(place, shares), place, shares, weights)
        return moves

    def _descend(
        self, moves: Moves, place: list[arb], shares: list[arb], weights: list[arb]
    ) -> tuple[Moves | None, arb]:
        """The move that reaches the key, if any, and the sum of squares that was left."""
        target = self._target(weights)
        at_start = moves is self._start
        differences = self._first if at_start else self._differences(moves)
        model, fresh = _Model(self._first_slopes, shares, weights, self._budget), at_start
        before = None
        for _ in range(_MOST_STEPS):
            errors = _weighted(differences, weights)
            left = (errors.conjugate().transpose() * errors)[0, 0].real.mid()
            if not left > target:
                return (moves if left.is_finite() else None), left
            if before is not None and left > before * _GOOD_PROGRESS:
                slopes = self._slopes(moves, differences)
                model, fresh = _Model(slopes, shares, weights, self._budget), True
            step = model.step(errors, left, place)
            if step is None and fresh:
                break
            if step is not None:
                place = [(x + d).mid() for x, d in zip(place, step, strict=True)]
                moves = self._moves_to(place, shares)
                differences = self._differences(moves)
            before, fresh = left, False
        return None, left

    def _starting_place(self, shares: Sequence[arb]) -> list[arb]:
        """Each decimal's place in its allowance, from -1 to 1."""
        return [
            ((self._start[slot].real / typed - 1) / share).mid() if self._start else arb(0)
            for slot, typed, share in zip(self._slots, self._typed, shares, strict=True)
        ]

    def _moves_to(self, place: Sequence[arb], shares: Sequence[arb]) -> Moves:
        rows = zip(self._slots, self._typed, place, shares, strict=True)
        return {slot: blurred(typed * (1 + x * share)) for slot, typed, x, share in rows}

    def _differences(self, moves: Moves, bases: dict[int, Values] | None = None) -> list[acb]:
        rows = differences_of(self._views, moves, bases)
        if len(rows) != len(self._first):  # a term that was typed as zero has come to life
            raise OutsideForm
        return rows

    def _slopes(self, moves: Moves, differences: list[acb]) -> list[list[acb]]:
        """For each decimal, the change in each difference per relative change in the decimal."""
        self._budget.spend(len(differences) * len(self._slots))
        bases = _values_of(self._views, moves)
        gain = acb(1 / self._nudge)
        slopes = []
        for slot, typed in zip(self._slots, self._typed, strict=True):
            nudged = {slot: moves.get(slot, blurred(typed)) + typed * self._nudge}
            rows = self._differences(nudged, bases)
            slopes.append([(a - b) * gain for a, b in zip(rows, differences, strict=True)])
        return slopes

    def _scales(self, shares: Sequence[arb]) -> list[arb] | None:
        """How far the box can move each difference; None if one of them is out of reach."""
        if not all(slope.is_finite() for row in self._first_slopes for slope in row):
            return None
        sizes = arb_mat([[slope.abs_lower() for slope in row] for row in self._first_slopes])
        reaches = (arb_mat([shares]) * sizes).mid().entries()
        for difference, reach in zip(self._first, reaches, strict=True):
            if difference.abs_lower() > reach * _CURVATURE_MARGIN:
                return None
        least = min((reach for reach in reaches if reach > 0), default=arb(1))
        return [reach if reach > 0 else least for reach in reaches]

    def _target(self, weights: Sequence[arb]) -> arb:
        """The sum of squared, weighted differences at which the key counts as reached."""
        if not self._accuracy.inexact_key:
            return arb(4) ** -self._accuracy.bits
        blur = max((d.rad() * w).mid() for d, w in zip(self._first, weights, strict=True))
        return min((blur * 16).mid(), arb(2) ** -10) ** 2 + arb(4) ** -self._accuracy.bits


class _Model:
    """The weighted differences as a linear function of the decimals' places."""

    def __init__(
        self, slopes: list[list[acb]], shares: Sequence[arb], weights: Sequence[arb], budget: Budget
    ) -> None:
        budget.spend(len(weights) * len(shares) * (1 + len(shares) / 50))
        rows = [
            [slope * (weight * share) for slope, weight in zip(row, weights, strict=True)]
            for row, share in zip(slopes, shares, strict=True)
        ]
        jacobian = acb_mat(rows).mid()
        self._adjoint = jacobian.conjugate()
        self._gram = (self._adjoint * jacobian.transpose()).real.mid()
        self._budget = budget

    def step(self, errors: acb_mat, left: arb, place: Sequence[arb]) -> list[arb] | None:
        """The best step that stays in the box, or None if even that would gain nothing."""
        slope = (self._adjoint * errors).real.mid()
        damping = left * _DAMPING + arb(2) ** -(ctx.prec // 2)
        curvature = arb_mat(self._gram)
        for index in range(len(place)):
            curvature[index, index] += damping
        bounds = [((-1 - x).mid(), (1 - x).mid()) for x in place]
        try:
            step = boxed_minimum(curvature, slope, bounds, self._budget)
        except ZeroDivisionError:  # the derivatives have no value here
            return None
        column = arb_mat(len(step), 1, step)
        change = (column.transpose() * (self._gram * column + slope * 2))[0, 0]
        return step if (left + change).mid() < left * _NO_PROGRESS else None


def _weighted(differences: Sequence[acb], weights: Sequence[arb]) -> acb_mat:
    rows = [d * w for d, w in zip(differences, weights, strict=True)]
    return acb_mat(len(rows), 1, rows).mid()


def _values_of(
    views: Sequence[View], moves: Moves, bases: dict[int, Values] | None = None
) -> dict[int, Values]:
    """The values behind each view, by the identity of its evaluation, which views may share."""
    evaluations = {id(view.evaluation): view.evaluation for view in views}
    return {
        name: evaluation.moved(moves, bases[name] if bases else None)
        for name, evaluation in evaluations.items()
    }


def differences_of(
    views: Sequence[View], moves: Moves, bases: dict[int, Values] | None = None
) -> list[acb]:
    if len(views) == 1:
        evaluation = views[0].evaluation
        return views[0].differences(
            evaluation.moved(moves, bases[id(evaluation)] if bases else None)
        )
    values = _values_of(views, moves, bases)
    return [row for view in views for row in view.differences(values[id(view.evaluation)])]
