"""The gain of a signal-flow graph by Mason's rule."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import sympy as sp

from zgrade.errors import InputError
from zgrade.figures.flow.picture import flow_graph
from zgrade.figures.flow.rows import Branch, FlowGraph
from zgrade.figures.shapes import Figure
from zgrade.notation.latex import to_latex
from zgrade.notation.limits import MAX_LENGTH
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.symbols import ONE, ZERO, s, z
from zgrade.solvers.checks.mason import confirm_mason
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Syntax
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.mason import gains
from zgrade.solvers.mason.answers import OVERLOOKED, Gain, Gains, Terms
from zgrade.solvers.mason.flaws import flaws_of, same_gain
from zgrade.solvers.mason.graph import branches_in, graph_of
from zgrade.solvers.mason.mistakes import Misuse, misuses
from zgrade.solvers.mason.steps import Board
from zgrade.solvers.mason.topology import Topology, Walk, topology_of
from zgrade.solvers.working.printer import Printer

_LONGEST_ANSWER = MAX_LENGTH // 2


class Mason(Method):
    """Gain of a signal-flow graph by Mason's rule."""

    edges = given.custom(
        "the branches, each as 'from -> to: gain', separated by ; or new lines",
        "R -> x1: 1; x1 -> x2: G1; x2 -> x3: G2; x3 -> C: 1; x2 -> x1: -H1; x3 -> x1: -H2; "
        "R -> x3: G3",
        lambda source, method: graph_of(source.parts, method.source_, method.sink),
        Syntax("zs", formulas=branches_in),
    )
    source_ = given.word("the input node", "R")
    sink = given.word("the output node", "C")
    spare_letters = ""
    confirm = staticmethod(confirm_mason)

    @value
    def topology(self) -> Topology:
        return topology_of(self.edges)

    @value
    def branches(self) -> Terms:
        return gains.branch_gains(self.edges)

    @value
    def write(self) -> gains.Writer:
        is_for_hand = self.topology.is_for_hand
        return gains.Writer.of(self.edges, self.branches, is_for_hand, self.printer)

    def _kind(self) -> str:
        return "transfer-function" if self.write.variable else "expression"

    def _numbers(self) -> range:
        return range(1, len(self.topology.paths) + 1)

    def _along(self, walks: tuple[Walk, ...]) -> Gains:
        return Gains(tuple(self.write.sum([gains.along(x, self.branches)]) for x in walks))

    @answer(
        "the set of the gains of the forward paths; one by one they are P1, P2, ..., "
        "where P1 is the path drawn as a straight line",
        kind="set",
        symbol="P",
    )
    def paths(self) -> Gains:
        return self._along(self.topology.paths)

    @answer("", "P_{#}", "P#", _kind).numbered(_numbers, [])
    def path(self, number: int) -> Gain:
        return self.paths.members[number - 1]

    @answer("the set of the loop gains", kind="set", symbol="L")
    def loops(self) -> Gains:
        return self._along(self.topology.loops)

    @answer("the sum of the loop gains", r"\sum L_i", kind=_kind, symbol="sum")
    def loop_sum(self) -> Gain:
        return self.write.sum(self.loops.values)

    @answer(
        "the sum of the products of non-touching loops, two at a time",
        r"\sum L_i L_m",
        kind=_kind,
        symbol="sum",
    )
    def pairs(self) -> Gain:
        pairs = (group for group in self.topology.groups if len(group) == 2)
        return self.write.sum(gains.group_gain(self.loops.values, pair) for pair in pairs)

    @answer("the determinant of the graph", r"\Delta", kind=_kind)
    def Delta(self) -> Gain:
        larger = (group for group in self.topology.groups if len(group) > 2)
        one, *rest = gains.alternating(self.loops.values, larger)
        return self.write.sum([one, *(-x for x in self.loop_sum.terms), *self.pairs.terms, *rest])

    @answer(
        "the set of the cofactors; one by one they are Delta1, Delta2, ...",
        kind="set",
        symbol="Delta",
    )
    def cofactors(self) -> Gains:
        pairs = zip_longest(self.topology.paths, self.paths.members)
        return Gains(tuple(self._cofactor(path) if x.terms else OVERLOOKED for path, x in pairs))

    def _cofactor(self, path: Walk | None) -> Gain:
        """A path that is not in the graph is taken to touch every loop."""
        loops, topology = self.loops.values, self.topology
        cofactor = self.write.sum(gains.alternating(loops, topology.clear_of(path) if path else ()))
        whole = gains.alternating(loops, topology.groups)
        if path is None or self.Delta.terms == whole:
            return cofactor
        # Where the gains have names, a student may strike the touching loops out of their own Δ.
        # The numerator goes on from that only once they have given it as their answer.
        names = sp.Tuple(*loops).free_symbols - cofactor.value.free_symbols - {z, s}
        struck = dict.fromkeys(names, ZERO)
        own, right = (sp.Add(*terms).xreplace(struck) for terms in (self.Delta.terms, whole))
        if right != cofactor.value or own.has(sp.zoo, sp.nan):
            return cofactor
        return replace(cofactor, node=self.printer.tree(sp.sympify(own)))

    @answer("", r"\Delta_{#}", "Delta#", _kind).numbered(_numbers, [])
    def cofactor(self, number: int) -> Gain:
        return self.cofactors.members[number - 1]

    @answer(
        "the sum of the path gains times their cofactors",
        r"\sum P_i \Delta_i",
        kind=_kind,
        symbol="sum",
    )
    def numerator(self) -> Gain:
        numbers = range(1, len(self.paths.members) + 1)
        cofactors = [
            self.cofactor(i).terms if i <= len(self.cofactors.members) else (ONE,) for i in numbers
        ]
        return self.write.numerator(tuple(self.path(i).value for i in numbers), cofactors)

    @answer("the gain from the source to the sink", lambda self: self.edges.gain_label, kind=_kind)
    def gain(self) -> Gain:
        if gains.vanishes(self.Delta.terms):
            raise Impossible("the determinant Δ is 0, so the graph has no definite gain")
        cancel = bool(self.topology.idle) and self.topology.is_for_hand
        gain = self.write.gain(self.numerator, self.Delta, cancel)
        answers = (self.paths, self.loops, self.Delta, self.cofactors, self.numerator, gain)
        if max(map(self.printer.width, answers)) > _LONGEST_ANSWER:
            limit = f"the limit of {_LONGEST_ANSWER} characters"
            raise InputError(f"edges: an answer is longer than {limit}")
        return gain

    @value
    def board(self) -> Board:
        cofactors = tuple(member.terms for member in self.cofactors.members)
        formula = gains.Formula(self.paths.values, self.loops.values, self.Delta.terms, cofactors)
        return Board(self.edges, self.topology, formula, self.write)

    @value
    def slips(self) -> list[Misuse]:
        return misuses(self.topology, self.board.formula) if self.topology.is_for_hand else []

    def shown(self, show: Printer) -> dict[str, str]:
        graph = self.edges
        return {"source": graph.labels[graph.source], "sink": graph.labels[graph.sink]}

    def question(self, show: Printer) -> str:
        source, sink = (f"${label}$" for label in self.shown(show).values())
        unit = f" That is the signal at {sink} when a unit signal is injected at {source}."
        posed = f"Use Mason's rule to find the gain of the graph from {source} to {sink}."
        return posed + unit if self.edges.is_injected else posed

    def figure(self, show: Printer) -> Figure:
        graph, paths = self.edges, self.topology.paths
        branches = tuple(Branch(x.start, x.end, _label(x.gain)) for x in graph.edges)
        line = paths[0].nodes if paths else (graph.source, graph.sink)
        listed = "; ".join(
            f"{graph.nodes[x.start]} → {graph.nodes[x.end]}: {show.text(x.gain)}"
            for x in graph.edges
        )
        description = f"Signal-flow graph with the branches {listed}"
        return flow_graph(FlowGraph(graph.labels, branches, line), description)

    def explain(self, show: Printer) -> Iterator[Step]:
        board = self.board
        yield from (board.paths(), board.loops(), *board.non_touching(), board.determinant())
        if self.topology.paths:
            yield board.cofactors()
        yield board.numerator(self.numerator.node)
        yield board.gain(gains.quotient(self.numerator.node, self.Delta.node), self.gain.node)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        for slip in self.slips:
            if (wrong := self._misused(answer, slip.formula)) is not None:
                yield Mistake(slip.name, wrong, slip.feedback)

    def _misused(self, answer: str, wrong: gains.Formula) -> Gain | list[Gain] | None:
        """What a wrong formula makes of an answer. The base drops it if that is the key."""
        write = self.write
        match answer:
            case "paths" | "loops":
                return [write.sum([each]) for each in getattr(wrong, answer)]
            case "loop_sum":
                return write.sum(wrong.loops)
            case "Delta":
                return write.sum(wrong.determinant)
            case "cofactors":
                return list(map(write.sum, wrong.cofactors))
            case "numerator":
                return write.numerator(wrong.paths, wrong.cofactors)
            case "gain":
                if gains.vanishes(wrong.determinant) or same_gain(wrong, self.board.formula):
                    return None
                top = write.numerator(wrong.paths, wrong.cofactors)
                return write.gain(top, write.sum(wrong.determinant))
        numbered = {f"Delta{i}": terms for i, terms in enumerate(wrong.cofactors, start=1)}
        return write.sum(numbered[answer]) if answer in numbered else None

    def flaws(self) -> Iterator[str]:
        return flaws_of(self.board, self.slips)


def _label(gain: Node) -> str:
    """A fraction with letters in it is too small to read in text style."""
    return to_latex(gain).replace(r"\frac", r"\dfrac") if names_in(gain) else to_latex(gain)
