"""One-sided sequences. Long stretches are compared mode by mode, short ones sample by sample."""

import math
from collections.abc import Sequence
from itertools import pairwise

from flint import acb, acb_poly

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import Evaluation, Values
from zgrade.equivalence.engine.limits import MAX_SHIFT, OutsideForm, TooLarge, Undefined
from zgrade.equivalence.engine.program import SWITCHES, Program
from zgrade.equivalence.engine.sample_points import (
    Point,
    Sampled,
    linear_root,
    parameter_points,
    positive_point,
    scatter,
)
from zgrade.equivalence.engine.views import Pair, Plan, View, defined_points, point_view
from zgrade.equivalence.forms.expressions import piecewise_slots, plain_point
from zgrade.equivalence.forms.modes import Modes, ModeSums, as_modes, index_from

INDEX = "k"
_SHORT_STRETCH = 32
_SAMPLES_WITHOUT_MODES = 48
_UNPROVED = "Its first samples are right, but it could not be shown that all the others are."
_HOLE = "It is right wherever it has a value, but it has none at k = {}."


class Sequences:
    """Functions of k = 0, 1, 2, ... All other names are positive parameters."""

    def plan(self, program: Program, pairs: Sequence[Pair]) -> Plan:
        plan = Plan([])
        for pair in pairs:
            for point in _parameter_points(program, pair):
                starts = stretch_starts(program, pair, point)
                try:
                    _compare_stretches(plan, program, pair, point, starts)
                except OutsideForm:
                    _compare_without_modes(plan, program, pair, point, starts[-1])
        return plan

    def typical_points(self, program: Program, roots: Sequence[int], count: int) -> list[Point]:
        names = program.names_in(roots)
        indices = _indices_after(stretch_starts(program, roots, positive_point(names, 0)), count)
        return [{**positive_point(names, place), INDEX: acb(k)} for place, k in enumerate(indices)]

    def plain_points(self, program: Program, roots: Sequence[int]) -> list[Point]:
        base = plain_point([name for name in program.names_in(roots) if name != INDEX])
        indices = _indices_after(stretch_starts(program, roots, base), 8)
        return [{INDEX: acb(k), **base} for k in indices]


def _parameter_points(program: Program, pair: Pair) -> list[Point]:
    """A parameter that places a step or an impulse, as in delta(k - N), is a whole number."""
    points = parameter_points(program, pair, INDEX)
    if not points[0]:
        return points
    steps = (program.operations[slot] for slot in program.needed(pair))
    shifts = {name for step in steps if step.code in SWITCHES for name in step.names} - {INDEX}
    if not shifts:
        return points

    def counts(index: int) -> Point:
        places = enumerate(sorted(shifts))
        return {name: acb(round(12 + 11 * float(scatter(index, axis)))) for axis, name in places}

    return [{**point, **counts(index)} for index, point in enumerate(points * 3)]


def _indices_after(starts: Sequence[int], count: int) -> list[int]:
    return sorted({start + step for start in starts for step in range(count)})


def stretch_starts(program: Program, roots: Sequence[int], point: Point) -> list[int]:
    """Zero, and each index at which a step, an impulse or a corner may change the formula."""
    starts = {0}
    for slot in _turning_slots(program, roots, point):
        root = linear_root(program, slot, INDEX, point)
        if root is None or not root.is_finite() or root.real < 0:
            continue
        place = float(root.real)
        if place > MAX_SHIFT:
            raise TooLarge(f"A step or an impulse can be shifted by at most {MAX_SHIFT} samples.")
        exact = scalars.whole(root)
        below = math.floor(place) if exact is None else exact
        starts |= {below, below + 1}
    return sorted(starts)


def _turning_slots(program: Program, roots: Sequence[int], point: Point) -> set[int]:
    """The arguments whose change of sign matters."""
    found = set()
    for slot in program.needed(roots):
        code, operands, _, names, _, _ = program.operations[slot]
        if INDEX not in names:
            continue
        if code in SWITCHES or code == "abs":
            found.add(operands[0])
        elif code == "binomial" and INDEX in program.operations[operands[1]].names:
            found |= {operands[1], program.subtract(*operands)}
        elif code == "power" and _is_zero(program, operands[0], point):
            found.add(operands[1])
    return found


def _is_zero(program: Program, slot: int, point: Point) -> bool:
    step = program.operations[slot]
    if not step.operands:
        return step.code == "number" and step.payload == 0
    if INDEX in step.names:
        return step.switched
    if (exact := program.fraction(slot)) is not None:
        return not exact
    return scalars.vanishes(Sampled(program, [slot], [point]).at(slot)[0])


def _compare_stretches(
    plan: Plan, program: Program, pair: Pair, point: Point, starts: list[int]
) -> None:
    long, indices = [starts[-1]], []
    for start, end in pairwise(starts):
        if end - start > _SHORT_STRETCH:
            long.append(start)
        else:
            indices += list(range(start, end))
    plan.views += [_mode_view(program, pair, point, start) for start in long]
    if indices:
        plan.views.append(_sample_view(plan, program, pair, point, indices))


def _compare_without_modes(
    plan: Plan, program: Program, pair: Pair, point: Point, settled: int
) -> None:
    """A sample that differs disproves equality; agreement between the integers proves it."""
    count = settled + _SAMPLES_WITHOUT_MODES
    plan.views.append(_sample_view(plan, program, pair, point, range(count)))
    places = [scatter(step, 0) / 4 + 0.5 + count * 2**step for step in range(12)]
    later = [{**point, INDEX: acb(place)} for place in places]
    between = Sampled(program, pair, later, remote=True)
    shared = [*{*defined_points(between, pair.answer)} & {*defined_points(between, pair.key)}]
    answer, key = between.at(pair.answer), between.at(pair.key)
    sharp = [i for i in sorted(shared) if answer[i].rel_one_accuracy_bits() > 30]
    scaled = point_view(between, pair, sharp)
    sizes = [key[i].abs_upper() + 1 for i in sharp]
    plan.arguable.append(
        View(between, lambda v: [d / s for d, s in zip(scaled.differences(v), sizes, strict=True)])
    )
    plan.argument = _UNPROVED
    if not sharp or not _is_analytic_beyond(program, pair, point, count):
        plan.doubt = _UNPROVED


def _is_analytic_beyond(program: Program, pair: Pair, point: Point, index: int) -> bool:
    """Whether it is certain that no step, corner or branch point comes later."""
    arguments = _turning_slots(program, pair, point)
    sampled = Sampled(program, pair, [{**point, INDEX: acb(index)}], remote=True)
    for slot in piecewise_slots(sampled):
        step = program.operations[slot]
        if step.code not in ("sqrt", "log", "power", "abs", *SWITCHES) and INDEX in step.names:
            return False
        arguments.add(step.operands[0])
    roots = (linear_root(program, slot, INDEX, point) for slot in arguments)
    return all(root is not None and not root.real >= index for root in roots)


def _sample_view(
    plan: Plan, program: Program, pair: Pair, point: Point, indices: Sequence[int]
) -> View:
    sampled = Sampled(program, pair, [{**point, INDEX: acb(k)} for k in indices])
    wanted, given = defined_points(sampled, pair.key), set(defined_points(sampled, pair.answer))
    holes = [indices[place] for place in wanted if place not in given]
    if holes:
        plan.doubt = _HOLE.format(holes[0])
    if not given and len(indices) >= _SAMPLES_WITHOUT_MODES:
        raise Undefined
    return point_view(sampled, pair, [place for place in wanted if place in given])


def _mode_view(program: Program, pair: Pair, point: Point, start: int) -> View:
    variables = {**point, INDEX: index_from(start)}
    evaluation = Evaluation(program, pair, ModeSums(program.budget), variables)
    answer, key = as_modes(evaluation.values[pair.answer]), as_modes(evaluation.values[pair.key])
    if not all(mode.polynomial[0].is_finite() for mode in answer + key):
        raise OutsideForm
    program.budget.spend((len(answer) + len(key)) ** 2 / 4)
    families = _pair_up(answer, key)

    def differences(values: Values) -> list[acb]:
        given, wanted = as_modes(values[pair.answer]), as_modes(values[pair.key])
        if (len(given), len(wanted)) != (len(answer), len(key)):
            raise OutsideForm
        rows = []
        for mine, theirs, length in families:
            pole = wanted[theirs[0]].pole if theirs else given[mine[0]].pole
            rows += [given[place].pole - pole for place in mine if given[place].pole is not pole]
            rows += [wanted[place].pole - pole for place in theirs[1:]]
            excess = _total(given, mine) - _total(wanted, theirs)
            rows += [excess[degree] for degree in range(length)]
        return rows

    return View(evaluation, differences)


def _total(modes: Modes, places: Sequence[int]) -> acb_poly:
    if len(places) == 1:
        return modes[places[0]].polynomial
    return sum((modes[place].polynomial for place in places), acb_poly())


def _by_pole(modes: Modes) -> list[list[int]]:
    groups: list[list[int]] = []
    for place, mode in enumerate(modes):
        for group in groups:
            if modes[group[0]].pole.overlaps(mode.pole):
                group.append(place)
                break
        else:
            groups.append([place])
    return groups


def _cancels(modes: Modes, places: Sequence[int]) -> bool:
    return all(map(scalars.vanishes, _total(modes, places).coeffs()))


def _pair_up(answer: Modes, key: Modes) -> list[tuple[list[int], list[int], int]]:
    """Give each of the answer's modes to the nearest pole of the key, unless they cancel.

    A family is the places of its modes in the answer and in the key, and its number of
    coefficients.
    """
    real: list[tuple[list[int], list[int]]] = [
        ([], group) for group in _by_pole(key) if not _cancels(key, group)
    ]
    spare = []
    for group in _by_pole(answer):
        pole = answer[group[0]].pole
        distances = [(key[theirs[0]].pole - pole).abs_lower() for _, theirs in real]
        nearest = min(range(len(real)), key=distances.__getitem__, default=None)
        if nearest is None or (not distances[nearest].is_zero() and _cancels(answer, group)):
            spare.append((group, list[int]()))
        else:
            real[nearest][0].extend(group)

    def length(mine: list[int], theirs: list[int]) -> int:
        modes = [answer[place] for place in mine] + [key[place] for place in theirs]
        return max(len(mode.polynomial) for mode in modes)

    return [(mine, theirs, length(mine, theirs)) for mine, theirs in real + spare]
