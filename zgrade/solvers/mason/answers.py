"""The two types of answer to a Mason problem, and a student's own of each."""

from dataclasses import dataclass
from itertools import product

import sympy as sp

from zgrade.notation.build import NOUGHT
from zgrade.notation.tree import Multiset, Node, Nothing
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.symbols import k, s, t, z
from zgrade.solvers.core.own_values import like
from zgrade.solvers.working.printer import Printer

Terms = tuple[sp.Expr, ...]  # a sum, kept in the order of the working


@dataclass(frozen=True, slots=True)
class Gain:
    """The terms to go on with, and how the answer is written."""

    terms: Terms
    node: Node

    @property
    def value(self) -> sp.Expr:
        return sp.Add(*self.terms)

    def tree(self, show: Printer) -> Node:
        return self.node

    def like(self, tree: Node) -> "Gain":
        return Gain((like(z + s + k + t, tree),), tree)  # a gain may hold any letter


OVERLOOKED = Gain((), NOUGHT)


@dataclass(frozen=True, slots=True)
class Gains:
    """One for each path or loop of the graph, and then any that a student has added."""

    members: tuple[Gain, ...]

    @property
    def values(self) -> Terms:
        return tuple(member.value for member in self.members)

    def tree(self, show: Printer) -> Node:
        return Multiset(tuple(member.node for member in self.members if member.terms))

    def like(self, tree: Node) -> "Gains":
        """They come in any order, so each takes the place of the one that it is most like."""
        items = tree.items if isinstance(tree, Multiset) else (tree,)
        own = [OVERLOOKED.like(item) for item in items if not isinstance(item, Nothing)]
        pairs = product(range(len(self.members)), range(len(own)))
        placed: dict[int, int] = {}
        for at, i in sorted(pairs, key=lambda x: _unlikeness(self.members[x[0]], own[x[1]])):
            if at not in placed and i not in placed.values():
                placed[at] = i
        kept = (own[placed[at]] if at in placed else OVERLOOKED for at in range(len(self.members)))
        return Gains((*kept, *(x for i, x in enumerate(own) if i not in placed.values())))


def _unlikeness(one: Gain, other: Gain) -> tuple[int, float, float]:
    """By their letters, then their sizes, and last their signs."""
    a, b = (complex(value_of(each.value)) for each in (one, other))
    letters = one.value.free_symbols ^ other.value.free_symbols
    return len(letters), round(abs(abs(a) - abs(b)) / (abs(a) + abs(b) or 1), 9), abs(a - b)
