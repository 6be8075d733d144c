"""Mason's answers against the node equations, solved in floating point."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import Context, parse
from zgrade.notation.tree import Multiset
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close

_SETS = ("paths", "loops", "cofactors")
_ROUNDING = 1e-6  # of a determinant, in units of the tolerance

Branch = tuple[int, int, complex]
Found = tuple[frozenset[int], complex]  # the nodes and the gain of a path or loop


def confirm_mason(givens: Texts, answers: Texts) -> None:
    lines = [line.rpartition(": ") for line in givens["edges"].split("\n")]
    ends = [line[0].split(" -> ") for line in lines]
    nodes = sorted({name for pair in ends for name in pair})
    source, sink = (nodes.index(" ".join(givens[x].split())) for x in ("source", "sink"))
    plain = Context(names=("e", "i", "j", "k", "u", "delta"))
    gains = Multiset(tuple(parse(line[2], plain) for line in lines))
    names = tuple(sorted(names_in(gains)))
    trees = {
        name: parse(text, Context(names=names, expect="set" if name in _SETS else "value"))
        for name, text in answers.items()
    }
    for point in POINTS[: 2 if {"z", "s"} & set(names) else 1]:
        values = Probe({"z": point, "s": point / 2}).values(gains)
        try:
            printed = {name: np.array(evaluate(tree, values)) for name, tree in trees.items()}
            numbers = zip(ends, np.array(evaluate(gains, values), dtype=complex), strict=True)
            branches = [(nodes.index(a), nodes.index(b), complex(x)) for (a, b), x in numbers]
            _compare(branches, len(nodes), source, sink, printed)
        except ArithmeticError:
            raise CheckError("the gains are too extreme to be checked in floating point") from None


def _compare(
    branches: list[Branch], count: int, source: int, sink: int, printed: dict[str, Numbers]
) -> None:
    system = np.eye(count, dtype=complex)
    for start, end, gain in branches:
        system[end, start] -= gain
    paths = list(_paths(branches, source, sink))
    loops = list(_loops(branches))
    pairs = [a * b for (one, a), (other, b) in combinations(loops, 2) if one.isdisjoint(other)]
    gains, loop_gains = [gain for _, gain in paths], [gain for _, gain in loops]
    cofactors = [_minor(system, nodes) for nodes, _ in paths]
    determinant = np.linalg.det(system)
    numerator = _cramer(system, source, sink)
    # Terms may cancel, so each sum is compared on the scale of its terms.
    size = 1 + _size(loop_gains) + _size(pairs) + abs(determinant)
    top = _size([gain * (1 + abs(minor)) for gain, minor in zip(gains, cofactors, strict=True)])
    top = top or _size([1, *(gain for _, _, gain in branches)])
    # Nothing is divided by the determinant, which may be lost in rounding.
    rounding = _ROUNDING * size * abs(printed["gain"])
    require_close("the gain times Delta", printed["gain"] * determinant, numerator, top + rounding)
    require_close("Delta", printed["Delta"], determinant, size)
    require_close("the numerator", printed["numerator"], numerator, top)
    require_close("the sum of the loops", printed["loop_sum"], sum(loop_gains), size)
    require_close("the sum over pairs", printed["pairs"], sum(pairs), size)
    numbers = range(1, len(paths) + 1)
    _require_same("the loops", printed["loops"], loop_gains, 0)
    for found in (printed["paths"], [printed[f"P{number}"] for number in numbers]):
        _require_same("the paths", found, gains, 0)
    for found in (printed["cofactors"], [printed[f"Delta{number}"] for number in numbers]):
        _require_same("the cofactors", found, cofactors, 1)
    weighted = sum(printed[f"P{number}"] * printed[f"Delta{number}"] for number in numbers)
    require_close("the paths times their cofactors", weighted, numerator, top)


def _cramer(system: Numbers, source: int, sink: int) -> complex:
    """The determinant times the signal at the sink."""
    replaced = system.copy()
    replaced[:, sink] = np.eye(len(system))[source]
    return complex(np.linalg.det(replaced))


def _size(terms: Sequence[complex]) -> float:
    return sum(map(abs, terms))


def _minor(system: Numbers, struck: frozenset[int]) -> complex:
    kept = [node for node in range(len(system)) if node not in struck]
    return complex(np.linalg.det(system[np.ix_(kept, kept)]))


def _require_same(
    what: str, found: Numbers | list[Numbers], expected: Sequence[complex], least_scale: float
) -> None:
    left = list(np.asarray(found))
    if len(left) != len(expected):
        raise CheckError(f"{what} number {len(left)} where a search finds {len(expected)}")
    for value in expected:
        nearest = left.pop(int(np.argmin(np.abs(np.array(left) - value))))
        require_close(what, nearest, value, max(abs(value), least_scale) or 1)


def _paths(
    branches: list[Branch], start: int, goal: int, seen: frozenset[int] = frozenset()
) -> Iterator[Found]:
    if start == goal:
        yield seen | {goal}, 1
    elif _can_reach(branches, start, goal, seen):
        for tail, head, gain in branches:
            if tail == start != head and head not in seen:
                rest = _paths(branches, head, goal, seen | {start})
                yield from ((nodes, gain * product) for nodes, product in rest)


def _can_reach(branches: list[Branch], start: int, goal: int, seen: frozenset[int]) -> bool:
    reached, fresh = set(seen), {start}
    while fresh and goal not in fresh:
        reached |= fresh
        fresh = {head for tail, head, _ in branches if tail in fresh} - reached
    return bool(fresh)


def _loops(branches: list[Branch]) -> Iterator[Found]:
    """A loop is a branch and a path back, over the branches listed after that one."""
    for index, (start, end, gain) in enumerate(branches):
        for nodes, product in _paths(branches[index + 1 :], end, start):
            yield nodes, gain * product
