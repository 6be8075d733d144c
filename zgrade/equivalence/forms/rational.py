"""The normal form of a transfer function: a power of z times a ratio of polynomials."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from flint import acb, acb_poly

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import Evaluation, Values
from zgrade.equivalence.engine.limits import MAX_DEGREE, Budget, OutsideForm, TooLarge, Undefined
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Point, parameter_points
from zgrade.equivalence.engine.views import Pair, View

UNIT = acb_poly([1])
_TOO_HIGH = f"The degree of a transfer function, with its delay, can be at most {MAX_DEGREE}."


class Ratio(NamedTuple):
    """z^shift * numerator / denominator. Common factors stay: rounding makes them inexact."""

    numerator: acb_poly
    denominator: acb_poly
    shift: int


VARIABLE = Ratio(UNIT, UNIT, 1)


def as_ratio(value: Ratio | acb) -> Ratio:
    return value if type(value) is Ratio else Ratio(acb_poly([value]), UNIT, 0)


def normal_forms(program: Program, roots: Sequence[int], variable: str, point: Point) -> Evaluation:
    """Raises OutsideForm unless the roots are rational in `variable`. `point` gives the rest."""
    return Evaluation(program, roots, Ratios(program.budget), {**point, variable: VARIABLE})


def ratio_views(program: Program, pair: Pair, variable: str) -> list[View]:
    def differences(values: Values) -> list[acb]:
        return _cross_difference(as_ratio(values[pair.answer]), as_ratio(values[pair.key]))

    points = parameter_points(program, pair, variable)
    return [View(normal_forms(program, pair, variable, point), differences) for point in points]


def _cross_difference(left: Ratio, right: Ratio) -> list[acb]:
    """Coefficients that all vanish just when the two are the same function."""
    first, second = _over_common_denominator(left, right)
    coefficients = (first - second).coeffs()
    return coefficients + [scalars.ZERO] * (max(len(first), len(second)) - len(coefficients))


class Ratios:
    """The algebra of rational functions."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget

    def apply(self, code: str, operands: list[Any]) -> Ratio:
        first = as_ratio(operands[0])
        if code == "negate":
            return Ratio(-first.numerator, first.denominator, first.shift)
        if code == "power":
            return self._power(first, operands[1])
        if code not in _BINARY:
            raise OutsideForm
        for operand in operands[1:]:
            first = self._checked(_BINARY[code](first, as_ratio(operand)))
        return first

    def numbers(self, value: Ratio) -> Iterable[acb]:
        below = [] if value.denominator is UNIT else value.denominator.coeffs()
        return value.numerator.coeffs() + below

    def _checked(self, ratio: Ratio) -> Ratio:
        length = max(len(ratio.numerator), len(ratio.denominator))
        # Terms are added without cancelling, so lengths may pass the degree that was typed.
        if length > 2 * MAX_DEGREE or abs(ratio.shift) > MAX_DEGREE:
            raise TooLarge(_TOO_HIGH)
        self._pay_for(length)
        return ratio

    def _pay_for(self, length: int) -> None:
        self.budget.spend(2 + length * (0.2 + length / 300))

    def _power(self, base: Ratio, exponent: Ratio | acb) -> Ratio:
        count = scalars.whole(exponent) if type(exponent) is acb else None
        if count is None:
            raise OutsideForm
        if count < 0:
            base, count = _reciprocal(base), -count
        degree = count * max(base.numerator.degree(), base.denominator.degree())
        if max(degree, count, count * abs(base.shift)) > MAX_DEGREE:
            raise TooLarge(_TOO_HIGH)
        self._pay_for(2 * degree)
        above, below = (part if part is UNIT else part**count for part in base[:2])
        return Ratio(above, below, base.shift * count)


def _times(left: acb_poly, right: acb_poly) -> acb_poly:
    if left is UNIT:
        return right
    return left if right is UNIT else left * right


def _over_common_denominator(left: Ratio, right: Ratio) -> tuple[acb_poly, acb_poly]:
    first = _times(left.numerator, right.denominator)
    second = _times(right.numerator, left.denominator)
    lead = left.shift - right.shift
    return (first.left_shift(lead), second) if lead > 0 else (first, second.left_shift(-lead))


def _add(left: Ratio, right: Ratio) -> Ratio:
    first, second = _over_common_denominator(left, right)
    below = _times(left.denominator, right.denominator)
    return Ratio(first + second, below, min(left.shift, right.shift))


def _multiply(left: Ratio, right: Ratio) -> Ratio:
    above = _times(left.numerator, right.numerator)
    return Ratio(above, _times(left.denominator, right.denominator), left.shift + right.shift)


def _reciprocal(ratio: Ratio) -> Ratio:
    if all(map(scalars.vanishes, ratio.numerator.coeffs())):
        raise Undefined
    return Ratio(ratio.denominator, ratio.numerator, -ratio.shift)


_BINARY = {
    "add": _add,
    "multiply": _multiply,
    "divide": lambda left, right: _multiply(left, _reciprocal(right)),
}
