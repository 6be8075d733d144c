"""The gain of a signal-flow graph by Mason's rule."""

from zgrade.errors import InputError
from zgrade.figures.flow.drawing import flow_graph
from zgrade.figures.flow.rows import Branch, FlowGraph
from zgrade.figures.shapes import Figure
from zgrade.notation.latex import to_latex
from zgrade.notation.printing import to_text
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Derivation
from zgrade.solvers.core.registry import Given, Solver
from zgrade.solvers.mason.answers import flaws_of, results_of
from zgrade.solvers.mason.confirming import confirm_gains
from zgrade.solvers.mason.gains import Writer, branch_gains, formula_of, vanishes
from zgrade.solvers.mason.mistakes import misuses
from zgrade.solvers.mason.reading import read_graph
from zgrade.solvers.mason.steps import Board
from zgrade.solvers.mason.topology import topology_of


def derive(texts: Texts) -> Derivation:
    board = _board(texts)
    with blaming("edges"):
        gain = board.write.gain(board.formula, cancel=bool(board.topology.idle))
        mistakes = misuses(board.topology, board.formula) if board.formula.is_for_hand else []
        results = results_of(board, gain, mistakes)
        steps = (
            board.paths(),
            board.loops(),
            *board.non_touching(),
            board.determinant(),
            *([board.cofactors()] if board.formula.paths else []),
            board.numerator(),
            board.gain(gain),
        )
        flaws = tuple(flaws_of(board, mistakes))
    source, sink = (board.labels[node] for node in (board.graph.source, board.graph.sink))
    question = f"Use Mason's rule to find the gain of the graph from ${source}$ to ${sink}$."
    if board.is_injected:
        question += f" That is the signal at ${sink}$ when a unit signal is injected at ${source}$."
    shown = {"source": source, "sink": sink}
    return Derivation(question, steps, results, _figure(board), shown, flaws)


def _board(texts: Texts) -> Board:
    graph = read_graph(texts)
    topology = topology_of(graph)
    gains = branch_gains(graph)
    formula = formula_of(topology, gains)
    with blaming("edges"):
        singular = vanishes(formula.determinant)
    if singular:
        raise InputError("edges: the determinant Δ is 0, so the graph has no definite gain")
    return Board(graph, topology, formula, Writer.of(graph, gains, formula), graph.labels)


def _figure(board: Board) -> Figure:
    graph, paths = board.graph, board.topology.paths
    branches = tuple(Branch(edge.start, edge.end, _branch_label(edge.gain)) for edge in graph.edges)
    line = paths[0].nodes if paths else (graph.source, graph.sink)
    listed = "; ".join(
        f"{graph.nodes[edge.start]} → {graph.nodes[edge.end]}: {to_text(edge.gain)}"
        for edge in graph.edges
    )
    description = f"Signal-flow graph with the branches {listed}"
    return flow_graph(FlowGraph(board.labels, branches, line), description)


def _branch_label(gain: Node) -> str:
    """A fraction with letters in it is too small to read in text style."""
    latex = to_latex(gain)
    return latex.replace(r"\frac", r"\dfrac") if names_in(gain) else latex


SOLVER = Solver(
    title="Gain of a signal-flow graph by Mason's rule",
    givens=(
        Given(
            "edges",
            "the branches, each as 'from -> to: gain', separated by ; or new lines",
            "R -> x1: 1; x1 -> x2: G1; x2 -> x3: G2; x3 -> C: 1; x2 -> x1: -H1; x3 -> x1: -H2; "
            "R -> x3: G3",
        ),
        Given("source", "the input node", "R"),
        Given("sink", "the output node", "C"),
    ),
    answers={
        "paths": "the set of the gains of the forward paths; one by one they are P1, P2, ..., "
        "where P1 is the path drawn as a straight line",
        "loops": "the set of the loop gains",
        "loop_sum": "the sum of the loop gains",
        "pairs": "the sum of the products of non-touching loops, two at a time",
        "Delta": "the determinant of the graph",
        "cofactors": "the set of the cofactors; one by one they are Delta1, Delta2, ...",
        "numerator": "the sum of the path gains times their cofactors",
        "gain": "the gain from the source to the sink",
    },
    derive=derive,
    confirm=confirm_gains,
)
