"""Mason's rule as it is worked on the board."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import sympy as sp

from zgrade.notation.build import UNIT, add, divide, multiply, negate, unsigned
from zgrade.notation.tree import Name, Node, Number, Quotient
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.mason.answers import Terms
from zgrade.solvers.mason.gains import Formula, Writer, group_gain
from zgrade.solvers.mason.graph import Graph
from zgrade.solvers.mason.topology import Group, Topology, Walk
from zgrade.solvers.working.printer import chain, in_words, listed

_COUNTS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


@dataclass(frozen=True, slots=True)
class Board:
    graph: Graph
    topology: Topology
    formula: Formula
    write: Writer

    def paths(self) -> Step:
        source, sink = (
            f"${self.graph.labels[node]}$" for node in (self.graph.source, self.graph.sink)
        )
        count = len(self.topology.paths)
        reaches = ("paths", *(f"P{number + 1}" for number in range(count)))
        if self.graph.source == self.graph.sink:
            text = f"The source {source} is also the sink, so the only forward path has no branch."
            return Step(text, ("P_1 = 1",), reaches=reaches)
        text = f"A forward path goes from {source} to {sink} and meets no node twice. "
        text += _there_are(count)
        if self.graph.is_injected:
            text = f"Branches enter the source, so inject a unit signal at {source}. {text}"
        return Step(
            text, self._walks("P", self.topology.paths, self.formula.paths), reaches=reaches
        )

    def loops(self) -> Step:
        loops = self.formula.loops
        text = "A loop returns to its start and meets no other node twice. "
        text += _there_are(len(loops))
        lines = self._walks("L", self.topology.loops, loops)
        if len(loops) > 1:
            lines += (chain(r"\sum L_i", *self._sum(loops)),)
        return Step(text, lines, reaches=("loops", "loop_sum"))

    def non_touching(self) -> Iterator[Step]:
        sizes = [list(same) for _, same in groupby(self.topology.groups, key=len)][1:]
        if not sizes and len(self.formula.loops) > 1:
            yield Step(
                "The loops all touch one another, so there is no non-touching pair.",
                reaches=("pairs",),
            )
        for groups in sizes:
            size = len(groups[0])
            text = f"Take the non-touching loops {_count(size)} at a time."
            if size == 2:
                text = "Loops that share no node are non-touching. Take them two at a time."
            if groups is sizes[-1] and len(self.formula.loops) > size:
                text += f" There is no such set of {_count(size + 1)}."
            gains = [group_gain(self.formula.loops, group) for group in groups]
            lines = [
                chain(_named(g), self._latex(gain)) for g, gain in zip(groups, gains, strict=True)
            ]
            if size == 2 and len(groups) > 1 and self._collects(gains):
                lines.append(chain(" + ".join(map(_named, groups)), self._sum(gains)[-1]))
            yield Step(text, tuple(lines), reaches=("pairs",) if size == 2 else ())

    def determinant(self) -> Step:
        count = len(self.formula.loops)
        text = "The determinant is 1, minus the loop gains"
        largest = len(self.topology.groups[-1]) if count else 0
        more = (", plus the products of the non-touching pairs", ", minus those of the triples")
        text += "".join(("", *more, ", and so on")[:largest])
        line = self._expansion(r"\Delta", self.topology.groups, self.formula.determinant)
        return Step(
            f"{text}." if count else "With no loops, the determinant is 1.",
            (line,),
            reaches=("Delta", "pairs") if count < 2 else ("Delta",),
        )

    def cofactors(self) -> Step:
        remarks, lines, names = [], [], []
        for number, path in enumerate(self.topology.paths, start=1):
            groups = self.topology.clear_of(path)
            clear = [f"${_named(group)}$" for group in groups if len(group) == 1]
            remark = f"does not touch {in_words(clear).replace(' and ', ' or ')}"
            remarks.append(f"$P_{{{number}}}$ {remark if clear else 'touches every loop'}")
            terms = self.formula.cofactors[number - 1]
            lines.append(self._expansion(rf"\Delta_{{{number}}}", groups, terms))
            names.append(f"Delta{number}")
        text = r"The cofactor $\Delta_i$ is $\Delta$ without the loops that touch path $i$."
        if any(map(self.topology.clear_of, self.topology.paths)):
            text += f" Here {'; '.join(remarks)}."
        else:
            text += " Here every path touches every loop." if self.formula.loops else ""
            lines = [listed(lines)]
        return Step(text, tuple(lines), reaches=("cofactors", *names))

    def numerator(self, answer: Node) -> Step:
        text = "Multiply each path by its cofactor, and add."
        if not self.formula.paths:
            return Step(
                "With no forward path, the numerator of Mason's formula is 0.",
                reaches=("cofactors", "numerator"),
            )
        show, products = self.write.show, []
        for path, cofactor in zip(self.formula.paths, self.formula.cofactors, strict=True):
            factors = [self.write.total([path]), self.write.total(cofactor)]
            products.append(_product(factors[:1] if factors[1] == UNIT else factors, self.write))
        numbers = range(1, len(products) + 1)
        named = " + ".join(rf"P_{{{number}}} \Delta_{{{number}}}" for number in numbers)
        total = show.latex(answer)
        worked = self.write.variable or not sp.Add(*self.formula.paths).free_symbols
        plain = all(len(cofactor) == 1 for cofactor in self.formula.cofactors)
        middle = " + ".join(products) if worked else ""
        if plain and worked:
            middle = self._sum(self.formula.paths)[0]
        return Step(text, (chain(named, middle, total),), reaches=("numerator",))

    def gain(self, quotient: Node, answer: Node) -> Step:
        text = "Mason's formula divides this by the determinant."
        if self.write.variable and self.formula.paths and quotient != answer:
            text += (
                f" Clear the fractions to get a ratio of polynomials in ${self.write.variable}$."
            )
        if self.topology.idle and self.formula.paths:
            idle = in_words([f"${_named((index,))}$" for index in self.topology.idle])
            text += f" No signal reaches the sink by way of {idle}, so that part cancels."
        sides = (self.write.show.latex(side) for side in (_unstacked(quotient), answer))
        line = chain(self.graph.gain_label, r"\frac{\sum P_i \Delta_i}{\Delta}", *sides)
        return Step(text, (line,), reaches=("gain",))

    def _walks(self, letter: str, walks: Sequence[Walk], gains: Terms) -> tuple[str, ...]:
        lines = []
        for number, (walk, gain) in enumerate(zip(walks, gains, strict=True), start=1):
            route = r" \to ".join(self.graph.labels[node] for node in walk.nodes)
            factors = [x for edge in walk.edges if (x := self.graph.edges[edge].gain) != UNIT]
            obvious = len(factors) == 1 or all(map(_is_plain, factors))
            worked = "" if obvious else _product(factors, self.write)
            lines.append(
                rf"{route}: \quad " + chain(f"{letter}_{{{number}}}", worked, self._latex(gain))
            )
        return tuple(lines)

    def _latex(self, product: sp.Expr) -> str:
        return self.write.show.latex(self.write.total([product]))

    def _collects(self, terms: Sequence[sp.Expr]) -> bool:
        return len(self._sum(terms)) > 1

    def _sum(self, terms: Sequence[sp.Expr]) -> list[str]:
        """The terms one by one, if adding them does more than put them in order, and their sum."""
        total = self.write.show.latex(self.write.total(terms))
        if len(sp.Add.make_args(sp.Add(*terms))) == len(terms) and not self.write.combined:
            return [total]
        each = (self.write.total([term]) for term in terms)
        return [self.write.show.latex(add(*each)), total]

    def _expansion(self, label: str, groups: Sequence[Group], terms: Terms) -> str:
        named = "1"
        for size, same in groupby(groups, key=len):
            products = list(map(_named, same))
            summed = " + ".join(products)
            bracketed = rf"\left({summed}\right)" if len(products) > 1 else summed
            named += f" {'-' if size % 2 else '+'} {bracketed}"
        return chain(label, named, *self._sum(terms))


def _unstacked(quotient: Node) -> Node:
    """A fraction over a fraction, as the first times the second turned over."""
    minus, size = unsigned(quotient)
    if not isinstance(size, Quotient):
        return quotient
    below, bottom = unsigned(size.denominator)
    if isinstance(bottom, Quotient):
        size = multiply(size.numerator, divide(bottom.denominator, bottom.numerator))
        return negate(size) if minus != below else size
    size = divide(size.numerator, size.denominator)
    return negate(size) if minus else size


def _named(group: Group) -> str:
    return " ".join(f"L_{{{index + 1}}}" for index in group)


def _count(number: int) -> str:
    return _COUNTS[number] if number < len(_COUNTS) else str(number)


def _there_are(count: int) -> str:
    return ("There is none.", "There is one.", f"There are {_count(count)}.")[min(count, 2)]


def _is_plain(gain: Node) -> bool:
    size = unsigned(gain)[1]
    return isinstance(size, Name) or (isinstance(size, Number) and size.value == 1)


def _product(factors: Sequence[Node], write: Writer) -> str:
    return r" \cdot ".join(map(write.show.grouped, factors))
