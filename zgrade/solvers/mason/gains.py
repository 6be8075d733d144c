"""Mason's formula as sums of products, and those written as one would by hand."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.build import UNIT, add, divide, multiply, raise_to
from zgrade.notation.printing import to_text
from zgrade.notation.tree import Name, Negation, Node, Power, Quotient
from zgrade.notation.walk import walk
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import Unworkable, blaming
from zgrade.solvers.algebra.precise import is_zero, value_of
from zgrade.solvers.algebra.ring import Ring
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, impulse, s, unit_step, z
from zgrade.solvers.mason.reading import Graph
from zgrade.solvers.mason.topology import Group, Topology, Walk
from zgrade.solvers.systems.transfer_function import ratio_of
from zgrade.solvers.working.printing import Printer

Terms = tuple[sp.Expr, ...]  # a sum, kept in the order of the working

_MOST_HAND_TERMS = 48
_MOST_COMBINED_SYMBOLS = 6  # with more, one common denominator is longer than the sum


@dataclass(frozen=True, slots=True)
class Formula:
    """The parts of Mason's formula."""

    paths: Terms
    loops: Terms
    determinant: Terms
    cofactors: tuple[Terms, ...]

    @property
    def is_for_hand(self) -> bool:
        """Whether it is short enough for a student to work, and for us to dwell on."""
        return len(self.determinant) + sum(map(len, self.cofactors)) <= _MOST_HAND_TERMS

    @property
    def numerator(self) -> Terms:
        pairs = zip(self.paths, self.cofactors, strict=True)
        return tuple(path * term for path, cofactor in pairs for term in cofactor)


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


def formula_of(topology: Topology, gains: Terms) -> Formula:
    def along(walks: Sequence[Walk]) -> Terms:
        return tuple(sp.Mul(*(gains[edge] for edge in each.edges)) for each in walks)

    loops = along(topology.loops)
    cofactors = (alternating(loops, topology.clear_of(path)) for path in topology.paths)
    return Formula(
        along(topology.paths), loops, alternating(loops, topology.groups), tuple(cofactors)
    )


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
    def of(cls, graph: Graph, gains: Terms, formula: Formula) -> "Writer":
        few = len(set(graph.variables) - {"z", "s"}) <= _MOST_COMBINED_SYMBOLS
        powers = (node for e in graph.edges for node in walk(e.gain) if isinstance(node, Power))
        backward = any(
            node.base in (Name("z"), Name("s")) and isinstance(node.exponent, Negation)
            for node in powers
        )
        decimals = any("." in to_text(edge.gain) for edge in graph.edges)
        combined = few and formula.is_for_hand and any(gain.has(sp.Add) for gain in gains)
        return cls(Printer(decimals), _variable(gains) if few else None, backward, combined)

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

    def numerator(self, formula: Formula) -> Node:
        """With named gains, each path stays a factor of its cofactor."""
        if self.variable or self.combined or not sp.Add(*formula.paths).free_symbols:
            return self.total(formula.numerator)
        pairs = zip(formula.paths, formula.cofactors, strict=True)
        products = [multiply(self.term(path), self.total(cofactor)) for path, cofactor in pairs]
        distinct = len(sp.Add.make_args(sp.Add(*formula.numerator))) == len(formula.numerator)
        return add(*products) if distinct else self.total(formula.numerator)

    def quotient(self, formula: Formula) -> Node:
        """The numerator over the determinant, with nothing cancelled."""
        top, bottom = self.numerator(formula), self.total(formula.determinant)
        if isinstance(top, Negation) and bottom != UNIT:
            return Negation(Quotient(top.operand, bottom))
        return divide(top, bottom) if bottom == UNIT else Quotient(top, bottom)

    def gain(self, formula: Formula, cancel: bool = False) -> Node:
        """The finished answer. Named gains stay as Mason's formula gives them."""
        top, bottom = sp.Add(*formula.numerator), sp.Add(*formula.determinant)
        simple = self.variable or self.combined or bottom.is_number or top == 0
        if simple or (cancel and formula.is_for_hand):
            return self.reduced(top / bottom) or self.quotient(formula)
        return self.quotient(formula)


def _has_fractions(coefficients: Sequence[sp.Expr]) -> bool:
    return any(c.as_numer_denom()[1].free_symbols for c in coefficients)


def _variable(gains: Terms) -> sp.Symbol | None:
    used = [variable for variable in (z, s) if any(gain.has(variable) for gain in gains)]
    if len(used) != 1:
        return None
    with blaming("edges"):
        others = Ring(gains, used[0]).atoms[1:]
    return None if any(atom.has(used[0]) for atom in others) else used[0]
