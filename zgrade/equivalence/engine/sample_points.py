"""Values at a list of points, and the fixed points themselves."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from flint import acb, arb, ctx

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.evaluation import Evaluation
from zgrade.equivalence.engine.limits import MAX_EXPONENT, Budget, TooLarge, precision
from zgrade.equivalence.engine.program import Program

Point = Mapping[str, acb]

_POINT_BITS = 2048  # more than a number can be typed with


class Pointwise:
    """The algebra of lists with one number for each point."""

    def __init__(self, budget: Budget, count: int, remote: bool) -> None:
        self.budget = budget
        self.count = count
        self.remote = remote  # far out, an overflow only means that the point is of no use

    def apply(self, code: str, operands: list[Any]) -> list[acb]:
        self.budget.spend(self.count * (scalars.COSTS[code] + len(operands)) * 0.7)
        last = operands[-1]
        if code == "power" and type(last) is acb and last.abs_lower() > MAX_EXPONENT:
            raise TooLarge(f"A variable can be raised to a power of at most {MAX_EXPONENT}.")
        columns = [*map(self.spread, operands)]
        if self.remote and code not in scalars.ARITHMETIC:  # which cannot overflow or branch
            return [_within_range(code, row) for row in zip(*columns, strict=True)]
        return [*map(scalars.OPERATIONS[code], *columns)]

    def numbers(self, value: list[acb]) -> Iterable[acb]:
        return () if self.remote else value

    def spread(self, value: acb | list[acb]) -> list[acb]:
        return value if isinstance(value, list) else [value] * self.count


class Sampled(Evaluation):
    """An evaluation at several points at once."""

    algebra: Pointwise

    def __init__(
        self, program: Program, roots: Iterable[int], points: Sequence[Point], remote: bool = False
    ) -> None:
        variables = {name: [point[name] for point in points] for name in points[0]}
        super().__init__(program, roots, Pointwise(program.budget, len(points), remote), variables)

    def at(self, slot: int) -> list[acb]:
        return self.algebra.spread(self.values[slot])


def _within_range(code: str, operands: Sequence[acb]) -> acb:
    try:
        return scalars.enclosure(code, operands)
    except TooLarge:
        return scalars.NAN


def scatter(index: int, axis: int) -> arb:
    """A fixed number between -1 and 1."""
    return _scatter(index, axis, min(ctx.prec, _POINT_BITS))


@lru_cache(maxsize=1024)
def _scatter(index: int, axis: int, bits: int) -> arb:
    # The notation cannot spell Euler's constant, so no answer can be made to vanish just here.
    serial = (index + axis) * (index + axis + 1) // 2 + axis
    with precision(bits):
        turns = (arb.const_euler() + serial).log() * (100 + 7 * serial)
        return ((turns - turns.floor()) * 2 - 1).mid()


def positive_point(names: Sequence[str], index: int) -> dict[str, acb]:
    """Values between 0.3 and 1.9."""
    return {name: acb(scatter(index, axis) * 0.8 + 1.1) for axis, name in enumerate(names)}


def linear_root(program: Program, slot: int, name: str, point: Point) -> acb | None:
    """Where the slot is zero as `name` varies: NaN if nowhere, None if it is not linear."""
    far = acb(scatter(0, 0) * 1000 + 1_000_000)
    places = [far * 0, scalars.ONE, far, -far]
    trial = Sampled(program, [slot], [{**point, name: place} for place in places], remote=True)
    start, following, *distant = trial.at(slot)
    slope = following - start
    for place, value in zip(places[2:], distant, strict=True):
        if not scalars.vanishes(start + slope * place - value):
            return None
    return -start / slope


def parameter_points(program: Program, roots: Sequence[int], variable: str) -> list[Point]:
    """Positive values for all names but one: more points than the decimals can be fitted to."""
    names = [name for name in program.names_in(roots) if name != variable]
    if not names:
        return [{}]
    count = len(program.decimals_in(roots)) + 2
    points: list[Point] = [positive_point(names, index) for index in range(count)]
    steps = (program.operations[slot] for slot in program.needed(roots))
    if any(step.code in ("abs", "sqrt") and step.names - {variable} for step in steps):
        # |1 - a| and |a - b| need parameters on both sides of their corners.
        for index, scale in enumerate((0.125, 0.25, 0.5, 2, 4, 8), count):
            points.append({name: x * scale for name, x in positive_point(names, index).items()})
    return points
