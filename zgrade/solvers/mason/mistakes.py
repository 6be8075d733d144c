"""The usual ways of getting Mason's formula wrong."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from zgrade.solvers.algebra.symbols import ONE
from zgrade.solvers.mason.answers import Terms
from zgrade.solvers.mason.gains import Formula, alternating, group_gain
from zgrade.solvers.mason.topology import Topology


@dataclass(frozen=True, slots=True)
class Misuse:
    """The formula as a student who makes one mistake has it."""

    name: str
    formula: Formula
    feedback: str


def misuses(topology: Topology, right: Formula) -> list[Misuse]:
    """Those that the shape of this graph allows."""
    found = [
        *_in_cofactors(right),
        *_in_determinant(topology, right),
        *_overlooked(topology, right),
    ]
    return [misuse for misuse in found if misuse.formula != right]


def _in_cofactors(right: Formula) -> Iterator[Misuse]:
    yield Misuse(
        "missing-cofactor",
        replace(right, cofactors=((ONE,),) * len(right.paths)),
        "Every cofactor was taken as 1. A loop that does not touch a path stays in its cofactor.",
    )
    yield Misuse(
        "whole-cofactor",
        replace(right, cofactors=(right.determinant,) * len(right.paths)),
        "The loops that touch a path must be struck out of its cofactor, or Δ just cancels.",
    )


def _in_determinant(topology: Topology, right: Formula) -> Iterator[Misuse]:
    def weighted(weights: dict[int, int], otherwise: int = 0) -> Formula:
        """The formula with this factor on each size of group, in Δ and the cofactors alike."""
        sums = [topology.groups, *map(topology.clear_of, topology.paths)]
        terms: list[Terms] = []
        for groups in sums:
            signed = ((weights.get(len(group), otherwise), group) for group in groups)
            terms.append((ONE, *(n * group_gain(right.loops, group) for n, group in signed if n)))
        return replace(right, determinant=terms[0], cofactors=tuple(terms[1:]))

    yield Misuse(
        "missing-non-touching",
        weighted({1: -1}),
        "The products of loops that do not touch each other are missing.",
    )
    yield Misuse(
        "missing-triples",
        weighted({1: -1, 2: 1}),
        "The sets of three loops that do not touch one another are missing.",
    )
    yield Misuse(
        "non-touching-sign",
        weighted({}, -1),
        "The signs alternate: single loops are subtracted, non-touching pairs are added.",
    )
    yield Misuse(
        "loop-sign",
        weighted({}, 1),
        "Loop gains are subtracted from 1, each with its own sign kept inside it.",
    )


def _overlooked(topology: Topology, right: Formula) -> Iterator[Misuse]:
    if len(right.paths) > 1:
        yield Misuse(
            "missing-path",
            replace(right, paths=right.paths[:-1], cofactors=right.cofactors[:-1]),
            "A forward path is missing. Look for every way from the source to the sink.",
        )
    if len(right.loops) > 1:
        last = len(right.loops) - 1
        fewer = replace(topology, groups=tuple(g for g in topology.groups if last not in g))
        cofactors = tuple(alternating(right.loops, fewer.clear_of(path)) for path in fewer.paths)
        yield Misuse(
            "missing-loop",
            Formula(
                right.paths, right.loops[:-1], alternating(right.loops, fewer.groups), cofactors
            ),
            "A loop is missing. Follow each feedback branch round every way back to its start.",
        )
    pairs = ((i, m) for m in range(len(right.loops)) for i in range(m))
    if touching := next((pair for pair in pairs if pair not in topology.groups), None):
        yield Misuse(
            "touching-pair",
            replace(right, determinant=(*right.determinant, group_gain(right.loops, touching))),
            "Two loops that share a node were multiplied. Sharing one node counts as touching.",
        )
    if right.loops:
        yield Misuse(
            "missing-one",
            replace(right, determinant=right.determinant[1:]),
            "The determinant starts with 1, before the loop gains are subtracted.",
        )
