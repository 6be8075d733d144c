"""Linear least squares within a box, by the active-set method, at the working precision."""

from collections.abc import Sequence

from flint import arb, arb_mat

from zgrade.equivalence.engine.limits import Budget


def boxed_minimum(
    curvature: arb_mat, slope: arb_mat, bounds: Sequence[tuple[arb, arb]], budget: Budget
) -> list[arb]:
    """The d within `bounds` that minimises d'*curvature*d/2 + slope'*d. Zero is within them."""
    size = len(bounds)
    step = [arb(0)] * size
    held: dict[int, int] = {}  # index -> which of its bounds holds it
    for _ in range(4 * size + 4):
        budget.spend(10 + size**2 / 2 + size**3 / 40)
        goal = _free_minimum(curvature, slope, step, held)
        blocked = _first_bound_met(step, goal, bounds)
        if blocked:
            share, index, side = blocked
            step = [(d + (g - d) * share).mid() for d, g in zip(step, goal, strict=True)]
            step[index], held[index] = bounds[index][side], side
            continue
        step = goal
        if not held:
            break
        gradient = (curvature * arb_mat(size, 1, step) + slope).mid().entries()
        pull, index = max((gradient[i] if side else -gradient[i], i) for i, side in held.items())
        if not pull > 0:
            break
        del held[index]
    return step


def _free_minimum(
    curvature: arb_mat, slope: arb_mat, step: list[arb], held: dict[int, int]
) -> list[arb]:
    if not held:
        return curvature.solve(-slope, algorithm="approx").mid().entries()
    system, wanted = arb_mat(curvature), -slope
    for index in held:
        for column in range(len(step)):
            system[index, column] = int(index == column)
        wanted[index, 0] = step[index]
    solution = system.solve(wanted, algorithm="approx").mid().entries()
    return [step[index] if index in held else value for index, value in enumerate(solution)]


def _first_bound_met(
    start: list[arb], goal: list[arb], bounds: Sequence[tuple[arb, arb]]
) -> tuple[arb, int, int] | None:
    """The share of the way at which a bound stops the move, its index and its side."""
    stops = []
    for index, (here, there, (low, high)) in enumerate(zip(start, goal, bounds, strict=True)):
        if there < low or there > high:
            side = int(there > high)
            stops.append((((bounds[index][side] - here) / (there - here)).mid(), index, side))
    return min(stops, default=None)
