"""Mason's formula as sums of products, and those written as one would by hand."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.build import UNIT, add, divide, multiply, raise_to
from zgrade.notation.tree import Name, Negation, Node, Power, Quotient
from zgrade.notation.walk import walk
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.precise import is_zero, value_of
from zgrade.solvers.algebra.ring import Ring
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, impulse, s, unit_step, z
from zgrade.solvers.mason.answers import Gain, Terms
from zgrade.solvers.mason.graph import Graph
from zgrade.solvers.mason.topology import Group, Walk
from zgrade.solvers.systems.transfer_function import ratio_of
from zgrade.solvers.working.printer import Printer

_MOST_COMBINED_SYMBOLS = 6  # with more, one common denominator is longer than the sum


@dataclass(frozen=True, slots=True)
class Formula:
    """The parts of Mason's formula."""

    paths: Terms
    loops: Terms
    determinant: Terms
    cofactors: tuple[Terms, ...]

    @property
    def numerator(self) -> Terms:
        return weighted(self.paths, self.cofactors)


def weighted(paths: Terms, cofactors: Sequence[Terms]) -> Terms:
    return tuple(
        p * term for p, cofactor in zip(paths, cofactors, strict=True) for term in cofactor
    )


def branch_gains(graph: Graph) -> Terms:
    gains = []
    for edge in graph.edges:
        with blaming(f"edges, branch {graph.nodes[edge.start]} -> {graph.nodes[edge.end]}"):
            gains.append(to_sympy(edge.gain))
            if gains[-1].has(unit_step, impulse):
                raise Unworkable("a step or an impulse is not a gain")
            value_of(gains[-1])  # finds a hidden division by zero
    if "j" in graph.variables and any(gain.has(sp.I) for gain in gains):
        raise InputError("edges: j cannot name a gain when another gain is imaginary")
    return tuple(gains)


def along(walk: Walk, gains: Terms) -> sp.Expr:
    return sp.Mul(*(gains[edge] for edge in walk.edges))


def group_gain(loops: Terms, group: Group) -> sp.Expr:
    return sp.Mul(*(loops[index] for index in group))


def alternating(loops: Terms, groups: Iterable[Group]) -> Terms:
    """1 - (single loops) + (pairs) - (triples) + ..."""
    return (ONE, *((-1) ** len(group) * group_gain(loops, group) for group in groups))


def vanishes(terms: Iterable[sp.Expr]) -> bool:
    return is_zero(sp.Add(*terms))


@dataclass(frozen=True, slots=True)
class Writer:
    """Writes the gains of one graph."""

    show: Printer
    variable: sp.Symbol | None  # z or s, if the gains are rational in it and have few symbols
    backward: bool  # z^-1 rather than 1/z
    combined: bool  # sums go over a common denominator

    @classmethod
    def of(cls, graph: Graph, gains: Terms, is_for_hand: bool, show: Printer) -> "Writer":
        few = len(set(graph.variables) - {"z", "s"}) <= _MOST_COMBINED_SYMBOLS
        powers = (node for e in graph.edges for node in walk(e.gain) if isinstance(node, Power))
        backward = any(
            node.base in (Name("z"), Name("s")) and isinstance(node.exponent, Negation)
            for node in powers
        )
        combined = few and is_for_hand and any(gain.has(sp.Add) for gain in gains)
        return cls(show, _variable(gains) if few else None, backward, combined)

    def term(self, product: sp.Expr) -> Node:
        for variable in (z, s) if self.backward else ():
            rest, power = product.as_independent(variable, as_Add=False)
            base, exponent = power.as_base_exp()
            if base == variable and exponent.is_Integer:
                return self.show.term(rest, raise_to(Name(variable.name), int(exponent)))
        return self.show.tree(product)

    def termwise(self, terms: Iterable[sp.Expr]) -> Node:
        return add(*map(self.term, terms))

    def total(self, terms: Sequence[sp.Expr]) -> Node:
        """The sum with like terms collected, or as one fraction."""
        collected: dict[sp.Expr, sp.Expr] = {}
        for term in terms:
            number, rest = term.as_coeff_Mul()
            collected[rest] = collected.get(rest, 0) + number
        kept = [number * rest for rest, number in collected.items()]
        if self.variable and not self.combined:
            kept.sort(key=lambda term: abs(term.as_powers_dict().get(self.variable, 0)))
        return (self.combined and self.reduced(sp.Add(*kept))) or self.termwise(kept)

    def reduced(self, value: sp.Expr) -> Node | None:
        """One fraction in lowest terms, unless that is too long to be of use."""
        with suppress(Unworkable):
            if self.variable is None:
                return self.show.tree(tidy(value))
            ratio = ratio_of(value, self.variable)
            return self.show.tree(tidy(value) if _has_fractions(ratio.denominator) else ratio)
        return None

    def sum(self, terms: Iterable[sp.Expr]) -> Gain:
        terms = tuple(terms)
        return Gain(terms, self.total(terms))

    def numerator(self, paths: Terms, cofactors: Sequence[Terms]) -> Gain:
        """With named gains, each path stays a factor of its cofactor."""
        pairs, terms = zip(paths, cofactors, strict=True), weighted(paths, cofactors)
        distinct = len(sp.Add.make_args(sp.Add(*terms))) == len(terms)
        if self.variable or self.combined or not (distinct and sp.Add(*paths).free_symbols):
            return self.sum(terms)
        return Gain(terms, add(*(multiply(self.term(p), self.total(each)) for p, each in pairs)))

    def gain(self, top: Gain, bottom: Gain, cancel: bool = False) -> Gain:
        """The finished answer. Named gains stay as Mason's formula gives them."""
        simple = self.variable or self.combined or bottom.value.is_number or top.value == 0
        ratio = top.value / bottom.value
        reduced = self.reduced(ratio) if simple or cancel else None
        return Gain((ratio,), reduced or quotient(top.node, bottom.node))


def quotient(top: Node, bottom: Node) -> Node:
    """With nothing cancelled."""
    if isinstance(top, Negation) and bottom != UNIT:
        return Negation(Quotient(top.operand, bottom))
    return divide(top, bottom) if bottom == UNIT else Quotient(top, bottom)


def _has_fractions(coefficients: Sequence[sp.Expr]) -> bool:
    return any(c.as_numer_denom()[1].free_symbols for c in coefficients)


def _variable(gains: Terms) -> sp.Symbol | None:
    used = [variable for variable in (z, s) if any(gain.has(variable) for gain in gains)]
    if len(used) != 1:
        return None
    with blaming("edges"):
        others = Ring(gains, used[0]).atoms[1:]
    return None if any(atom.has(used[0]) for atom in others) else used[0]
