"""General expressions, compared at fixed points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import acb

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.limits import OutsideForm, TooLarge
from zgrade.equivalence.engine.program import SWITCHES, Program
from zgrade.equivalence.engine.sample_points import (
    Point,
    Sampled,
    linear_root,
    positive_point,
    scatter,
)
from zgrade.equivalence.engine.views import Pair, Plan, View, point_view, shared_points, slots_of
from zgrade.equivalence.forms.corners import beside_corners
from zgrade.equivalence.forms.rational import ratio_views

_CUT = frozenset({"sqrt", "log", "power", "asin", "acos", "acosh", "atanh"})
_JUMPS = SWITCHES | {"floor"}
_PIECEWISE = _CUT | _JUMPS | {"abs", "root", "atan", "atan2", "asinh"}
_TIMED = ("exp", "sin", "cos", "sinh", "cosh")
_MODERATE_RATE = 10
_REMOTE_POINTS = 32
_ENOUGH_REAL_POINTS = 4
_PLAIN_VALUES = (2, 3, 5, 7, 4, 6, 11, 9, 13, 8, 10, 12)
_OFF_DOMAIN = (
    "It agrees with the expected answer except where a root or a logarithm of a negative number "
    "is taken."
)
_COMPLEX = "It takes the real part or the conjugate of a variable that may be meant as complex."
_UNPLACED = "It could not be checked at one of its steps, impulses or corners."


@dataclass(frozen=True, slots=True)
class Expressions:
    """Variables are real and of either sign, but for those that are named `positive`."""

    positive: frozenset[str] = frozenset()
    may_be_positive: bool = True  # a problem's parameters often are, though nobody says so

    def plan(self, program: Program, pairs: Sequence[Pair]) -> Plan:
        plan = Plan([])
        for pair in pairs:
            self._extend(plan, program, pair)
        roots = slots_of(pairs)
        if _conjugates_a_variable(program, roots) and set(program.names_in(roots)) - self.positive:
            plan.doubt = _COMPLEX
        return plan

    def typical_points(self, program: Program, roots: Sequence[int], count: int) -> list[Point]:
        names = program.names_in(roots)
        points = [positive_point(names, index) for index in range(count if names else 1)]
        if "t" in names:
            scale = _time_scale(program, roots, points[0])
            for point in points:
                point["t"] *= scale
        return [*points]

    def plain_points(self, program: Program, roots: Sequence[int]) -> list[Point]:
        names = program.names_in(roots)
        first = plain_point(names)
        scales = (0.5, -1, 0, 0.125, 10, -10, 1000, -1000) if names else ()
        scaled = [{name: value * scale for name, value in first.items()} for scale in scales]
        mirrored = [{**first, name: -first[name]} for name in names[:6]]
        return [point for point in (first, *scaled, *mirrored) if self._allows(point, program)]

    def _extend(self, plan: Plan, program: Program, pair: Pair) -> None:
        # One point more than the decimals can be fitted to, and one to spare.
        count = len(program.decimals_in(pair)) + 2
        near = Sampled(program, pair, self.typical_points(program, pair, count))
        if not list(piecewise_slots(near)):
            # An analytic function that vanishes on an interval vanishes everywhere.
            whole = point_view(near, pair, shared_points(near, pair))
            plan.views += _coefficient_views(program, pair) or [whole]
            return
        points = self._remote_points(program, pair, near, _REMOTE_POINTS + 2 * count)
        remote = Sampled(program, pair, points + self._edges(plan, near, pair), remote=True)
        if not set(shared_points(remote, pair)) <= {
            *_sharp_points(remote, pair),
            *range(len(points)),
        }:
            plan.doubt = _UNPLACED
        outside = off_domain(remote, pair.key)
        if len(points) - len(outside) < _ENOUGH_REAL_POINTS or program.uses("j", [pair.key]):
            plan.views.append(point_view(near, pair, shared_points(near, pair)))
            plan.remote.append(point_view(remote, pair, _sharp_points(remote, pair)))
            return
        for sampled, views in ((near, plan.views), (remote, plan.remote)):
            binding, arguable = self._sorted_points(sampled, pair)
            views.append(point_view(sampled, pair, sorted(binding)))
            plan.arguable.append(point_view(sampled, pair, sorted(arguable)))
        plan.argument = _OFF_DOMAIN

    def _sorted_points(self, sampled: Sampled, pair: Pair) -> tuple[set[int], set[int]]:
        """The points at which a difference is a fault, and those at which it is arguable."""
        sharp = set(_sharp_points(sampled, pair))
        inside = sharp - off_domain(sampled, pair.key)
        strayed = inside & off_domain(sampled, pair.answer)
        if sampled.program.decimals_in(pair) and sampled.program.uses("root", [pair.key]):
            return inside - strayed, set()  # x^0.333 stands for x^(1/3), but is not real below 0
        # If the answer is never real where the key is, there is nothing to argue about.
        if self.may_be_positive:
            return (inside, set()) if strayed == inside else (inside - strayed, strayed)
        # The key sqrt(x)*sqrt(y) is real again where both are negative.
        key = sampled.at(pair.key)
        return inside, {index for index in sharp - inside if scalars.is_real(key[index])}

    def _allows(self, point: Point, program: Program) -> bool:
        positive = self._positive_names(program)
        if any(point[name].is_zero() for name in self.positive & point.keys()):
            return False
        return not any(value.real < 0 for name, value in point.items() if name in positive)

    def _positive_names(self, program: Program) -> frozenset[str]:
        """Whoever writes u(t) is thinking of times from zero on."""
        timed = any(step.switched and "t" in step.names for step in program.operations)
        return self.positive | {"t"} if timed else self.positive

    def _remote_points(
        self, program: Program, pair: Pair, near: Sampled, count: int
    ) -> list[Point]:
        """Points of all signs, from below the smallest constant to beyond the largest."""
        constants = [value for value in near.values.values() if type(value) is acb]
        reach = max(map(scalars.magnitude_bits, constants), default=0) * 2 + 5
        names, positive = program.names_in(pair), self._positive_names(program)
        points: list[Point] = []
        for index in range(count):
            point = {}
            for axis, name in enumerate(names):
                level = float(scatter(index, axis + len(names)))
                if index < 8:
                    level = (1, 1, -1, -1, 0.5, 0.5, 0.25, 0.25)[index]
                bits = round(level * (reach if index < count // 2 else 3))
                negative = index % 2 if index < 8 else index % 4 and scatter(axis, index + 99) < 0
                sign = -1 if negative and name not in positive else 1
                point[name] = acb(scatter(index + 50, axis) / 3 + 1) * acb(2) ** bits * sign
            points.append(point)
        return points

    def _edges(self, plan: Plan, near: Sampled, pair: Pair) -> list[Point]:
        """Points on and beside each step, impulse and corner, which scattered points would miss."""
        program = near.program
        base = positive_point(program.names_in(pair), 0)
        edges = list(beside_corners(program, piecewise_slots(near), base))
        for slot in near.values:
            step = program.operations[slot]
            if step.code not in (*_JUMPS, "abs") or not step.names:
                continue
            name = "t" if "t" in step.names else min(step.names)
            root = linear_root(program, step.operands[0], name, base)
            if root is not None and not scalars.is_real(root):
                continue  # |x + j*y| has no corner
            if step.code == "abs":
                if root is not None and root.is_finite():
                    edges += [{**base, name: root * share} for share in (0.875, 1.125)]
            elif root is None:
                plan.doubt = _UNPLACED
            elif root.is_finite():
                edges += [{**base, name: root + side * 2.0**-40} for side in (-1, 0, 1)]
        return [edge for edge in edges if self._allows(edge, program)]


def plain_point(names: Sequence[str]) -> dict[str, acb]:
    values = (*_PLAIN_VALUES, *range(14, 14 + len(names)))
    return {name: acb(value) for name, value in zip(names, values, strict=False)}


def _time_scale(program: Program, roots: Sequence[int], point: Point) -> float:
    """Times at which even the fastest exponential or wave, such as exp(-1e5*t), is moderate."""
    steps = (program.operations[slot] for slot in program.needed(roots))
    arguments = [step.operands[0] for step in steps if step.code in _TIMED and "t" in step.names]
    if not arguments:
        return 1.0
    sampled = Sampled(program, arguments, [point, {**point, "t": scalars.ZERO}], remote=True)
    rates = [scalars.size(now - start) for now, start in map(sampled.at, arguments)]
    return 1 / max([1.0, *(rate / _MODERATE_RATE for rate in rates if rate < 1e15)])


def _coefficient_views(program: Program, pair: Pair) -> list[View]:
    """Decimals in a rational function are fitted far more surely to its coefficients."""
    names = program.names_in(pair)
    if not names or not program.decimals_in(pair):
        return []
    try:
        return ratio_views(program, pair, next((n for n in "zs" if n in names), names[0]))
    except (OutsideForm, TooLarge):
        return []


def piecewise_slots(sampled: Sampled) -> Iterator[int]:
    """The operations for which agreement in one place may fail to carry over to another."""
    operations = sampled.program.operations
    for slot in sampled.values:
        step = operations[slot]
        if step.code == "power":
            base, exponent = step.operands
            counted = not operations[exponent].names and not operations[exponent].decimals
            if counted and scalars.whole(sampled.values[exponent]) is not None:
                continue
            if operations[base].names or (step.names and scalars.vanishes(sampled.values[base])):
                yield slot
        elif step.names and step.code in _PIECEWISE:
            yield slot


def _conjugates_a_variable(program: Program, roots: Sequence[int]) -> bool:
    """As in re(z) or im(z); but in re(exp(j*x)) the j says that x is real."""
    steps = (program.operations[slot] for slot in program.needed(roots))
    for step in (each for each in steps if each.code == "conjugate" and each.names):
        operand = program.operations[step.operands[0]]
        is_turned = operand.code == "divide" and program.operations[operand.operands[1]].code == "j"
        if not program.uses("j", [operand.operands[0] if is_turned else step.operands[0]]):
            return True
    return False


def off_domain(sampled: Sampled, root: int) -> set[int]:
    """The points at which a function of a real variable leaves the real numbers."""
    found = set()
    for slot in sampled.program.needed([root]):
        step = sampled.program.operations[slot]
        if step.code in _CUT and sampled.program.operations[step.operands[0]].names:
            results = zip(sampled.at(step.operands[0]), sampled.at(slot), strict=True)
            for index, (argument, result) in enumerate(results):
                if not scalars.is_real(result) and scalars.is_real(argument):
                    found.add(index)
    return found


def _sharp_points(sampled: Sampled, pair: Pair) -> list[int]:
    """Where both sides are known well enough to tell anything."""
    answer, key = sampled.at(pair.answer), sampled.at(pair.key)
    shared = shared_points(sampled, pair)
    if not sampled.algebra.remote:
        return shared
    differences = ((index, answer[index] - key[index]) for index in shared)
    return [
        index
        for index, difference in differences
        if not difference.contains(0) or float(difference.rad()) < math.ldexp(1, -40)
    ]
