"""Deciding whether slots of an answer equal slots of the key, exactly or once rounded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from flint import acb

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import Moves
from zgrade.equivalence.engine.interval_bounds import Balls
from zgrade.equivalence.engine.limits import (
    MAX_COUPLED_DECIMALS,
    MAX_MAGNITUDE_BITS,
    OutsideForm,
    TooLarge,
    Undefined,
    precision,
)
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Sampled
from zgrade.equivalence.engine.views import Domain, Pair, Plan, View, slots_of
from zgrade.equivalence.rounding.cancellation import stays_put
from zgrade.equivalence.rounding.decimal_fit import Accuracy, Fit, differences_of
from zgrade.equivalence.rounding.extra_decimals import Padding, half_place
from zgrade.equivalence.rounding.stability import (
    StateMatrix,
    changes_stability,
    matrix_changes_stability,
)

_USUAL_SPAN = 10  # bits either side of the point, within which most numbers lie
_WIDEST_ZERO = 2.0**-32  # a wider ball that holds zero says nothing
_EDGE = 1 + 1e-9  # a move of just the tolerance is within it
_ROUGHEST = 0.12  # of a number with too few digits: 0.3 may stand for 1/3, but 0.1 not for 0.14
_ROUGH_TOLERANCE = 0.02  # by which the drift of the whole is then judged
_UNSTABLE = (
    "Its rounding carries a pole across the unit circle, so that a mode grows for one that decays, "
    "or the reverse. Give it with more digits."
)
_IMPRECISE = "It could not be computed precisely enough to be sure."
LEVERAGE = (
    "It matches only if the rounding of its decimals is greatly magnified, as when nearly equal "
    "numbers are subtracted. Give it in a simpler form, or with more digits."
)


@dataclass(frozen=True, slots=True)
class Outcome:
    result: Literal["same", "different", "unsure"]
    reason: str = ""  # for being unsure
    moves: Moves = field(default_factory=dict)  # of the decimals, if rounding was needed

    @property
    def same(self) -> bool:
        return self.result == "same"


SAME, DIFFERENT = Outcome("same"), Outcome("different")


def worst(outcomes: Sequence[Outcome]) -> Outcome:
    """The outcome for a whole whose parts must all be the same."""
    for result in ("different", "unsure"):
        for outcome in outcomes:
            if outcome.result == result:
                return outcome
    return Outcome("same", moves={s: x for each in outcomes for s, x in each.moves.items()})


class Comparison:
    """Some pairs of slots, evaluated at a precision that suits the numbers met on the way.

    `typed` are the slots that were typed as such, if the pairs are derived from them.
    `state_matrix` gives the answer's modes, if the pairs do not show them.
    """

    def __init__(
        self,
        program: Program,
        domain: Domain,
        pairs: Sequence[Pair],
        typed: Sequence[int] = (),
        state_matrix: Callable[[], StateMatrix] = tuple,
    ) -> None:
        self.program = program
        self.domain = domain
        self.pairs = pairs
        self._state_matrix = state_matrix
        roots, operations = slots_of(pairs), program.operations
        self._typed = typed or [slot for slot in roots if operations[slot].decimals]
        self._decimals = program.decimals_in(roots)
        self._inexact_key = program.uses("printed", roots)
        self._literal_bits = 0
        for slot in program.needed(roots):
            if operations[slot].code in ("number", "decimal"):
                self._literal_bits += operations[slot].payload.height_bits()
        self._first_fit: Fit | None = None
        self._span = _USUAL_SPAN
        self._precise = True
        self.bits = self._bits_for(2 * _USUAL_SPAN)
        self._plan = self._settle()

    def decide(self, tolerance: float) -> Outcome:
        if all(pair.answer == pair.key for pair in self.pairs):
            return SAME
        return self._decide([tolerance * _EDGE] * len(self._decimals), tolerance, tolerance)

    def fits_with_more_digits(self, tolerance: float) -> bool:
        """Whether the decimals are right as far as they go, and that is not far off."""
        halves = [min(half_place(decimal), _ROUGHEST) for decimal in self._decimals]
        if not any(half > tolerance for half in halves):
            return False
        allowances = [max(half, tolerance) * _EDGE for half in halves]
        return self._decide(
            allowances, max(min(max(halves) / 2, _ROUGH_TOLERANCE), tolerance), max(allowances)
        ).same

    def _bits_for(self, span: int) -> int:
        """Enough to see the smallest number beside the largest, and several powers of it."""
        bits = 128 + self._literal_bits + min(8 * span, 2 * span + 2000)
        return -(-bits // 64) * 64

    def _settle(self) -> Plan:
        plan = self._evaluate()
        while self._precise and self._bits_for(self._span) > self.bits:
            modest, self.bits = self.bits, self._bits_for(self._span)
            allowance = self.program.budget.left
            try:
                plan = self._evaluate()
            except TooLarge:
                # A difference that shows at the modest precision is real all the same.
                self.bits, self._precise, self.program.budget.left = modest, False, allowance / 4
        if any(view.evaluation.has_undefined_constant() for view in plan.views):
            raise Undefined
        return plan

    def _evaluate(self) -> Plan:
        with precision(self.bits):
            plan = self.domain.plan(self.program, self.pairs)
            for view in plan.views:
                numbers = view.evaluation.numbers()
                self.program.budget.left -= len(numbers)
                for number in numbers:
                    if not 1e-3 < float(number.abs_lower()) < 1e3 and not number.is_zero():
                        self._span = max(self._span, scalars.magnitude_bits(number))
        if self._span > MAX_MAGNITUDE_BITS:
            if self._decimals or not all(map(_is_large_only_by_powers, plan.views)):
                raise TooLarge(scalars.TOO_LARGE)
            self._precise = False
        return plan

    def _decide(self, allowances: Sequence[float], tolerance: float, shared: float) -> Outcome:
        """Each decimal has its allowance, and any one number made of several has `shared`."""
        plan = self._plan
        with precision(self.bits):
            views: list[View] = []
            outcome = SAME
            for stage in (plan.views, plan.remote, plan.arguable):
                if stage:
                    views = views + stage
                    outcome = self._reach(views, allowances, outcome.moves)
                if outcome.result == "different" and stage is plan.arguable:
                    return Outcome("unsure", plan.doubt or plan.argument)
                if not outcome.same:
                    return outcome
            if plan.doubt:
                return Outcome("unsure", plan.doubt)
            if not outcome.moves:
                return outcome
            if not stays_put(self.program, self.domain, self._typed, outcome.moves, tolerance):
                return Outcome("unsure", LEVERAGE)
            return (
                self._objection(outcome.moves, allowances, tolerance * _EDGE, shared * _EDGE)
                or outcome
            )

    def _objection(
        self, moves: Moves, allowances: Sequence[float], tolerance: float, shared: float
    ) -> Outcome | None:
        """Why moves that reach the key may be more than rounding."""
        padding = Padding(self.program, self._typed, self._decimals, tolerance)
        ruling = padding.ruling(moves, allowances, shared, self._fits)
        if ruling != "rounded":
            return DIFFERENT if ruling == "padded" else Outcome("unsure", LEVERAGE)
        if not self._changes_stability(moves):
            return None
        halves = map(half_place, self._decimals)
        is_honest = self._fits([min(a, b * _EDGE) for a, b in zip(allowances, halves, strict=True)])
        return Outcome("unsure", _UNSTABLE) if is_honest else DIFFERENT

    def _changes_stability(self, moves: Moves) -> bool:
        if matrix := self._state_matrix():
            return matrix_changes_stability(self.program, matrix, moves)
        evaluations = [view.evaluation for view in self._plan.views]
        return any(changes_stability(evaluations, pair.answer, moves) for pair in self.pairs)

    def _fits(self, allowances: Sequence[float]) -> bool:
        return self._reach(self._plan.views, allowances, {}).same

    def _reach(self, views: list[View], allowances: Sequence[float], start: Moves) -> Outcome:
        """Make the differences vanish, moving the decimals on from `start` if need be."""
        differences = differences_of(views, {})
        if all(difference.contains(scalars.ZERO) for difference in differences):
            if all(map(acb.is_zero, differences)):
                return SAME
            widest = max(float(difference.rad()) for difference in differences)
            sharp = widest < _WIDEST_ZERO or (self._inexact_key and widest < float("inf"))
            return SAME if sharp and self._precise else Outcome("unsure", _IMPRECISE)
        if not any(allowances):
            return DIFFERENT
        if len(self._decimals) > MAX_COUPLED_DECIMALS:
            raise TooLarge(f"One expression can hold at most {MAX_COUPLED_DECIMALS} decimals.")
        if self._is_out_of_reach(allowances):
            return DIFFERENT
        try:
            moves = self._fit(views, start).within(allowances)
        except (TooLarge, OutsideForm):
            return Outcome("unsure", "It is too involved to tell whether its decimals are close.")
        if moves is None:
            return DIFFERENT
        return Outcome("same", moves=moves) if self._precise else Outcome("unsure", _IMPRECISE)

    def _is_out_of_reach(self, allowances: Sequence[float]) -> bool:
        """One evaluation, where a fit begins with one for each decimal."""
        slots = [decimal.slot for decimal in self._decimals]
        balls = Balls(self.program, 0.0, dict(zip(slots, allowances, strict=True)))
        return any(map(balls.tell_apart, self.pairs))

    def _fit(self, views: list[View], start: Moves) -> Fit:
        first = len(views) == len(self._plan.views)
        if first and self._first_fit:
            return self._first_fit
        accuracy = Accuracy(36 + 2 * self._span, self._inexact_key)
        fit = Fit(views, self._decimals, accuracy, self.program.budget, start)
        if first:
            self._first_fit = fit
        return fit


def _is_large_only_by_powers(view: View) -> bool:
    """(x - a)^60000 is past all precision at some points, yet can be told from (x + a)^60000."""
    evaluation = view.evaluation
    constants = (value for value in evaluation.values.values() if type(value) is acb)
    is_modest = all(scalars.magnitude_bits(value) <= MAX_MAGNITUDE_BITS for value in constants)
    return is_modest and isinstance(evaluation, Sampled)
