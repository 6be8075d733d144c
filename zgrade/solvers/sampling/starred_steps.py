"""The working of a flow graph with samplers."""

import re
from collections.abc import Iterator
from dataclasses import replace

from zgrade.notation.build import add, multiply
from zgrade.notation.latex import to_latex
from zgrade.notation.tree import Name
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.mason.answers import Terms
from zgrade.solvers.mason.gains import Formula
from zgrade.solvers.mason.graph import Graph
from zgrade.solvers.sampling.starred import HOLD, Diagram
from zgrade.solvers.systems.pulse_transfer import Pulse
from zgrade.solvers.working.printer import Printer, listed
from zgrade.solvers.working.pulse_steps import pulse_steps


def letter(graph: Graph, node: int) -> str:
    """LaTeX for a node, without its star or argument."""
    plain = tuple(re.sub(r"\*|\([szt]\)", "", name) or name for name in graph.nodes)
    return replace(graph, nodes=(plain[node],)).labels[0]


def node_label(graph: Graph, node: int) -> str:
    return f"{letter(graph, node)}^{{*}}" if "*" in graph.nodes[node] else graph.labels[node]


def equation_steps(diagram: Diagram, show: Printer) -> Iterator[Step]:
    """The signal at each sampler and at the output, before and after it is starred."""
    graph = diagram.graph
    sampled = [letter(graph, edge.start) for edge in diagram.samplers]

    def total(feeds: dict[int, Terms], variable: str, signals: list[str]) -> str:
        terms = (
            multiply(show.tree(term), *([Name(f"Q8{i:03}")] if signals[i] else []))
            for i, each in feeds.items()
            for term in each
        )
        latex = diagram.latex(add(*terms), variable)
        latex = re.sub(r"(?<=[)}]) (?=Q_\{8)", r" \\, ", latex)
        return re.sub(r"Q_\{8(\d{3})\}", lambda found: signals[int(found[1])], latex)

    before, after = [], []
    in_s = [diagram.latex(Name(diagram.input), "s"), *(f"{x}^{{*}}(s)" for x in sampled)]
    in_z = ["", *(f"{x}(z)" for x in sampled)]
    for feed in diagram.feeds:
        name = letter(graph, feed.node)
        if not any(x.end == feed.node and letter(graph, x.start) == name for x in diagram.samplers):
            before.append(f"{name}(s) = {total(feed.continuous, 's', in_s)}")
            after.append(f"{name}(z) = {total(feed.starred, 'z', in_z)}")
    text = "Open the samplers. Write the input of each, and the output, in terms of the system's "
    text += "input and the samplers' outputs."
    text += " Reduce each loop that has no sampler in it." if diagram.inner else ""
    yield Step(text, tuple(dict.fromkeys(before)))
    yield Step(
        "Sample each equation. A factor that is already sampled comes out of the transform, and "
        "the continuous factors that are left have one transform together.",
        tuple(dict.fromkeys(after)),
    )


def determinant_step(diagram: Diagram, formula: Formula, result: str, show: Printer) -> Step:
    numbered = enumerate(formula.loops, start=1)
    loops = [f"L_{{{i}}} = {diagram.latex(show.tree(x))}" for i, x in numbered]
    text = "These equations are a flow graph of sampled signals. Its determinant is 1"
    text += ", minus the loop gains" if loops else ", since it has no loop"
    if len(formula.determinant) > len(loops) + 1:
        text += ", plus the products of the loops that do not touch, with alternating signs"
    lines = (listed(loops),) if loops else ()
    return Step(f"{text}.", (*lines, rf"\Delta(z) = {result}"), reaches=("Delta",))


def transform_steps(diagram: Diagram, name: str, pulse: Pulse, show: Printer) -> list[Step]:
    members = diagram.members(name)
    others = [x for x in members if x != HOLD or not pulse.plant.hold]
    product = r" \, ".join(f"{to_latex(Name(x))}(s)" for x in others) or "1"
    index = f"_{{({diagram.transforms.index(name) + 1})}}"  # so that no signal has a block's name
    first, *rest = pulse_steps(pulse, show, diagram.latex(Name(name)), name, product, index)
    if diagram.input in members:  # no sampler drives it
        first = replace(first, text=re.sub(r"^The sampler[^,]*, so find", "Find", first.text))
    return [first, *rest]
