"""What a wrong answer shares with its key, such as its poles. No mark rests on them."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile

from flint import acb, acb_poly

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import Evaluation
from zgrade.equivalence.engine.limits import OutsideForm
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Point, Sampled, positive_point
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.forms.modes import Modes, ModeSums, as_modes, index_from
from zgrade.equivalence.forms.rational import Ratio, as_ratio, normal_forms
from zgrade.equivalence.forms.sequences import INDEX, stretch_starts

_HIGHEST_DEGREE = 24
_SAME_ROOT = 2e-3  # floating point splits a root of order five by about this much
_LATE = 1e4  # a time by which any transient of an exercise has died out
_SMALL_SAMPLE = 1e-2  # what rounding leaves of a zero is measured against this
_INSTANT = 1e-7

Gaps = dict[str, float]  # "poles" -> how far the answer's are from the key's, as a share


@dataclass(frozen=True, slots=True)
class _Factored:
    gain: complex
    zeros: list[complex]
    poles: list[complex]

    def at(self, place: complex) -> complex:
        """NaN at a pole or a zero, where rounding decides the value."""
        if any(abs(place - root) < _SAME_ROOT for root in self.zeros + self.poles):
            return cmath.nan
        value = self.gain
        for zero in self.zeros:
            value *= place - zero
        for pole in self.poles:
            value /= place - pole
        return value


def gap_between(given: complex, wanted: complex, scale: float = 0.0) -> float:
    if not cmath.isfinite(given - wanted):
        return 1.0
    scale = max(scale, abs(given), abs(wanted))
    return abs(given - wanted) / scale if scale > 1e-30 else 0.0


def values_at(program: Program, pair: Pair, point: Point) -> tuple[complex, complex]:
    """Of the answer and the key. Names that the point lacks get trial values."""
    whole = {**positive_point(program.names_in(pair), 0), **point}
    sampled = Sampled(program, pair, [whole], remote=True)
    return complex(sampled.at(pair.answer)[0]), complex(sampled.at(pair.key)[0])


def of_rational_function(program: Program, pair: Pair, variable: str) -> Gaps:
    """Raises OutsideForm if either is not one."""
    point = positive_point(program.names_in(pair), 0)
    values = normal_forms(program, pair, variable, point).values
    given, wanted = (_factored(as_ratio(values[slot])) for slot in pair)
    if not given.poles and not wanted.poles:
        return _of_polynomial(given, wanted)
    gaps = {}
    for name, ours, theirs in (
        ("poles", given.poles, wanted.poles),
        ("zeros", given.zeros, wanted.zeros),
    ):
        if variable != "s" and _without_origin(theirs):  # those at the origin are a delay
            ours, theirs = _without_origin(ours), _without_origin(theirs)
        if ours or theirs:
            gaps[name] = _gap_between_roots(ours, theirs)
    if variable != "s":
        lags = {len(each.poles) - len(each.zeros) for each in (given, wanted)}
        gaps["relative degree"] = len(lags) - 1
    at_rest = [each.at(variable != "s") for each in (given, wanted)]
    if all(map(cmath.isfinite, at_rest)):
        return gaps | {"DC gain": gap_between(at_rest[0], at_rest[1])}
    return gaps | {"gain": gap_between(given.gain, wanted.gain)}


def _of_polynomial(given: _Factored, wanted: _Factored) -> Gaps:
    ours, theirs = ([each.gain * c for c in _monic(each.zeros)] for each in (given, wanted))
    gaps = {"degree": float(len(ours) != len(theirs))}
    gaps["leading coefficient"] = gap_between(ours[0], theirs[0])
    if len(ours) == len(theirs) > 2:
        middle = "middle coefficient" + ("s" if len(ours) > 3 else "")
        gaps[middle] = max(map(gap_between, ours[1:-1], theirs[1:-1], [1e-9] * len(ours)))
    return gaps | {"constant term": gap_between(ours[-1], theirs[-1])}


def _factored(ratio: Ratio) -> _Factored:
    (top, zeros), (bottom, poles) = _roots(ratio.numerator), _roots(ratio.denominator)
    (zeros if ratio.shift > 0 else poles).extend([0j] * abs(ratio.shift))
    for zero in list(zeros):
        nearest = min(poles, key=lambda pole: abs(pole - zero), default=None)
        if nearest is not None and gap_between(zero, nearest) < _SAME_ROOT:
            zeros.remove(zero)
            poles.remove(nearest)
    if len(zeros) + len(poles) > 2 * _HIGHEST_DEGREE:
        raise OutsideForm
    return _Factored(top / bottom, zeros, poles)


def _roots(polynomial: acb_poly) -> tuple[complex, list[complex]]:
    """With the leading coefficient."""
    coefficients = [0j if scalars.vanishes(c) else complex(c) for c in polynomial.coeffs()[::-1]]
    is_usable = any(coefficients) and all(not c or 1e-99 < abs(c) < 1e99 for c in coefficients)
    if not is_usable or len(coefficients) > _HIGHEST_DEGREE:
        raise OutsideForm
    leading, *rest = dropwhile(lambda c: not c, coefficients)
    if len(rest) < 2:
        return leading, [-last / leading for last in rest]
    from numpy import roots  # here, so that a right answer need not wait for it to load

    return leading, [complex(root) for root in roots(coefficients)]


def _without_origin(roots: Sequence[complex]) -> list[complex]:
    return [root for root in roots if root]


def _monic(roots: Sequence[complex]) -> list[complex]:
    coefficients = [1 + 0j]
    for root in roots:
        shifted = zip([*coefficients, 0], [0, *coefficients], strict=True)
        coefficients = [high - root * low for high, low in shifted]
    return coefficients


def _gap_between_roots(given: Sequence[complex], wanted: Sequence[complex]) -> float:
    """By their polynomials, since rounding moves a repeated root far more than a coefficient."""
    if len(given) != len(wanted):
        return 1.0
    scales = map(abs, _monic([-abs(root) for root in wanted]))
    return max(map(gap_between, _monic(given), _monic(wanted), scales))


def sample_gap(program: Program, pair: Pair, index: int) -> float:
    return gap_between(*values_at(program, pair, {INDEX: acb(index)}), _SMALL_SAMPLE)


def of_sequence(program: Program, pair: Pair) -> Gaps:
    point = positive_point(program.names_in(pair), 0)
    gaps = {"first sample": sample_gap(program, pair, 0)}
    variables = {**point, INDEX: index_from(stretch_starts(program, pair, point)[-1])}
    try:
        values = Evaluation(program, pair, ModeSums(program.budget), variables).values
    except OutsideForm:
        return gaps
    given, wanted = (_modes(as_modes(values[slot])) for slot in pair)
    if not given and not wanted:
        return gaps
    poles = ([pole for pole, weights in each.items() for _ in weights] for each in (given, wanted))
    gaps = {"modes": _gap_between_roots(*poles)} | gaps
    if gaps["modes"] < 0.01:
        nearest = (given[min(given, key=lambda p: abs(p - pole))] for pole in wanted)
        pairs = zip(nearest, wanted.values(), strict=True)
        gaps["coefficients of the modes"] = max(max(map(gap_between, *each)) for each in pairs)
    return gaps


def _modes(modes: Modes) -> dict[complex, list[complex]]:
    """Pole -> the coefficients of its polynomial in k."""
    sums: dict[complex, acb_poly] = {}
    for mode in modes:
        pole = complex(mode.pole)
        pole = next((known for known in sums if gap_between(known, pole) < 1e-9), pole)
        sums[pole] = sums.get(pole, acb_poly()) + mode.polynomial
    found = {}
    for pole, polynomial in sums.items():
        weights = [0j if scalars.vanishes(c) else complex(c) for c in polynomial.coeffs()]
        while weights and not weights[-1]:
            weights.pop()
        if weights and pole:
            found[pole] = weights
    return found


def of_signal(program: Program, pair: Pair) -> Gaps:
    """Of a function of continuous time."""
    times = (0, _INSTANT, 1, _LATE, 2 * _LATE)
    start, soon, usual, late, later = (values_at(program, pair, {"t": acb(t)}) for t in times)
    floor = abs(usual[1]) / 10
    slopes = [(after - before) / _INSTANT for before, after in zip(start, soon, strict=True)]
    gaps = {"initial value": gap_between(*start, floor)}
    if gap_between(late[1], later[1], floor) < 1e-9:
        gaps["final value"] = gap_between(*late, floor)
    slope_gap = gap_between(slopes[0], slopes[1], floor)
    return gaps | {"initial slope": slope_gap if slope_gap > 1e-4 else 0.0}
