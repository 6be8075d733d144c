"""The output of a block diagram or flow graph with samplers anywhere in it."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.figures.flow.picture import flow_graph
from zgrade.figures.flow.rows import Branch, FlowGraph
from zgrade.figures.shapes import Figure
from zgrade.notation.build import multiply
from zgrade.notation.reader import parse
from zgrade.notation.starred import joined
from zgrade.notation.tree import Name, Node, Nothing
from zgrade.notation.walk import names_in, substitute
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import Impossible, blaming
from zgrade.solvers.algebra.symbols import s, z
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.checks.sampled_graph import confirm_sampled_graph
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Passed, Source, Syntax
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.mason.answers import Gain
from zgrade.solvers.mason.gains import Formula, Writer, vanishes
from zgrade.solvers.mason.graph import graph_of
from zgrade.solvers.mason.topology import topology_of
from zgrade.solvers.sampling import starred_steps
from zgrade.solvers.sampling.starred import (
    HOLD,
    HOLD_FORMULA,
    SAMPLER,
    Diagram,
    mason_formula,
    sampled_branches,
    with_blocks_named,
)
from zgrade.solvers.systems.pulse_transfer import Pulse, pulse_of
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer, Value, chain
from zgrade.solvers.working.pulse_mistakes import pulse_mistakes

_DIGITAL = re.compile(r"(?<![A-Za-z\d_])([A-Z]_?(?:\d+|[a-z])?)\(\s*z\s*\)")
_FORMULA = re.compile(r"\s*([A-Za-z]\w*)\s*(?:\(\s*[sz]\s*\))?\s*[=:](.+)")
_NOTATION = (
    "Names side by side, in any order, are one transform: $GH(z)$ is that of $G(s) H(s)$, "
    r"and is typed `GH(z)`. The product $G(z) \, H(z)$ is typed `G(z)*H(z)`."
)
_APART = "Blocks with no sampler between them have one transform, that of their product."
_INPUT = "The input is not sampled, so it shares a transform with the blocks that it meets first."
_TOGETHER = "A sampler between two blocks gives each a transform of its own."


def _formulas_in(text: str) -> list[tuple[str, str]]:
    found = [_FORMULA.fullmatch(line) for line in re.split(r"[;\n]", text) if line.strip()]
    formulas = [(each[1].replace("_", ""), each[2].strip()) for each in found if each]
    if len(dict(formulas)) < len(found):
        raise InputError("give each block once, as in 'G = 1/(s+1); H = 2'")
    return formulas


class SampledGraph(Method):
    """Block algebra with samplers."""

    edges = given.custom(
        "the branches, as for mason; a gain may be the word sampler or zoh",
        "R -> E: 1; E -> U: sampler; U -> Y: G; Y -> E: -H",
        lambda source, method: graph_of(source.parts, method.source_, method.sink),
        Syntax("z", formulas=sampled_branches),
    )
    source_ = given.word("the input node", "R", "R")
    sink = given.word("the output node", "Y", "Y")
    digital = given.alternative(
        given.word("the blocks that are functions of z, if not typed as D(z)", "D", "")
    )
    blocks = given.custom(
        "the formula of each block in s or z, and perhaps of the input",
        "G = 1/(s+1); H = 2/(s+2)",
        lambda source, _: dict(source.parts),
        Syntax("sz", formulas=_formulas_in),
        "",
    )
    T = given.period("0.5", "T")
    spare_letters = ""
    confirm = staticmethod(confirm_sampled_graph)

    def __init__(self, name: str, texts: Texts, passed: Mapping[str, Passed] | None = None) -> None:
        edges, formulas = with_blocks_named(str(texts.get("edges") or ""))
        if formulas:
            blocks = "; ".join([*formulas, str(texts.get("blocks") or "")])
            texts = {**texts, "edges": edges, "blocks": blocks}
        super().__init__(name, texts, passed)

    @value
    def formulas(self) -> dict[str, Node]:
        """Of the blocks, with the period put in."""
        formulas = {HOLD: parse(HOLD_FORMULA)} | (self.blocks or {})
        return {name: substitute(x, {"T": self.tree("T")}) for name, x in formulas.items()}

    @value
    def diagram(self) -> Diagram:
        typed = [*_DIGITAL.findall(self.typed["edges"]), *re.findall(r"\w+", self.digital or "")]
        digital = {name.replace("_", "") for name in typed}
        digital |= {name for name, x in self.formulas.items() if "z" in names_in(x)}
        diagram = Diagram(self.edges, digital)
        known = {*self.edges.variables, diagram.input, HOLD}
        for name in sorted({*digital, *self.formulas} - known):
            raise InputError(
                f"{'blocks' if name in self.formulas else 'digital'}: no branch has {name}"
            )
        if self.blocks:
            needed = {*diagram.blocks[1:], *digital} - {*diagram.inner, *self.formulas}
            for name in sorted(needed):
                raise InputError(f"blocks: the formula of {name} is missing")
            for name in sorted(self.blocks.keys() - set(diagram.blocks)):
                if "s" in names_in(self.blocks[name]):
                    raise InputError(f"blocks: {name} is a gain or is digital, but has s in it")
        return diagram

    @property
    def texts(self) -> dict[str, str]:
        """With what the question says of the blocks."""
        diagram, text = self.diagram, self.printer.text
        return super().texts | {
            "continuous": " ".join(diagram.blocks),
            "inner": "\n".join(f"{name}: {text(x)}" for name, x in diagram.inner.items()),
        }

    @value
    def formula(self) -> Formula:
        """Mason's, for the graph of the sampled signals."""
        formula = mason_formula(self.diagram.links, 0, len(self.diagram.feeds))
        if vanishes(formula.numerator):
            raise Impossible("the paths cancel, so every sample of the output is 0")
        return formula

    @property
    def write(self) -> Writer:
        return Writer(self.printer, None, False, False)

    @property
    def block_names(self) -> tuple[str, ...]:
        return (SAMPLER, *self.diagram.blocks, *self.diagram.digital)

    def _blocks(self) -> tuple[str, ...]:
        return tuple(self.diagram.blocks)

    @answer("the determinant of the graph of the sampled signals", r"\Delta(z)", blocks=_blocks)
    def Delta(self) -> Gain:
        return self.write.sum(self.formula.determinant)

    @answer("the transform of the output's samples", lambda x: x.sampled_output, blocks=_blocks)
    def output(self) -> Gain:
        if vanishes(self.Delta.terms):
            raise Impossible("the determinant is 0, so the output is not definite")
        return self.write.gain(self.write.sum(self.formula.numerator), self.Delta)

    @answer("whether the input's transform is a factor of that")
    def exists(self) -> bool:
        members = (self.diagram.members(x.name) for x in self.output.value.free_symbols)
        return not any(names[1:] and self.diagram.input in names for names in members)

    @answer(
        "the pulse-transfer function in the blocks' names; none if there is none",
        lambda self: self.ratio_label,
        blocks=_blocks,
    )
    def gain(self) -> Gain | Nothing:
        if not self.exists:
            return Nothing()
        input_ = sp.Symbol(self.diagram.input)
        top = self.write.sum(x / input_ for x in self.formula.numerator)
        gain, own = self.write.gain(top, self.Delta), self.output.value / input_
        return gain if vanishes([gain.value - own]) else Gain((own,), self.printer.tree(own))

    def pulse(self, name: str) -> Pulse | None:
        """Of one transform, if its blocks have formulas."""

        def sampled() -> Pulse | None:
            if not self.blocks or not (tree := self.product(name)):
                return None
            with blaming(f"blocks, in {name}(z)"):
                plant = given.plant_of(Source(name, "", tree, tree, s), self.T)
                return pulse_of(plant.driven(hold=False))

        return self.once(f"pulse {name}", sampled)

    def product(self, name: str) -> Node | None:
        inner = {x: self.printer.tree(path) for x, path in self.diagram.inner.items()}
        names = self.diagram.members(name)
        if not set(names) <= {*inner, *self.formulas}:
            return None
        return substitute(multiply(*(inner.get(x, Name(x)) for x in names)), self.formulas)

    def transform(self, name: str) -> TransferFunction | None:
        return self.once(name, lambda: pulse.transfer if (pulse := self.pulse(name)) else None)

    def candidates(self) -> Iterator[tuple[str, answer, str, Callable[[], Any]]]:
        """Each transform is an answer under its own name, such as GH, before the last two."""
        *named, response, transfer = super().candidates()
        yield from named
        for name in self.diagram.transforms if self.has("blocks") else ():
            about = answer(f"the transform {name}(z)", self.diagram.latex(Name(name)))
            yield name, about, "", partial(self.transform, name)
        yield from (response, transfer)

    def _with_formulas(self, gain: Gain | Nothing) -> TransferFunction | None:
        if not self.blocks or isinstance(gain, Nothing):
            return None
        values = {}
        for symbol in gain.value.free_symbols:
            if self.diagram.members(symbol.name):
                if (transform := self.transform(symbol.name)) is None:
                    return None
                values[symbol] = transform.expression
            elif symbol.name in self.formulas:
                values[symbol] = to_sympy(self.formulas[symbol.name])
        with blaming("blocks"):
            return ratio_of(gain.value.xreplace(values), z)

    @answer(
        "the output's transform, if the blocks and the input have formulas. Each transform in it "
        "is an answer too, such as GH",
        lambda self: self.sampled_output,
    )
    def Yz(self) -> TransferFunction | None:
        return self._with_formulas(self.output)

    @answer("the pulse-transfer function, if the blocks have formulas", lambda x: x.ratio_label)
    def transfer(self) -> TransferFunction | None:
        return self._with_formulas(self.gain)

    @property
    def sampled_output(self) -> str:
        return f"{starred_steps.letter(self.edges, self.edges.sink)}(z)"

    @property
    def ratio_label(self) -> str:
        return f"{self.sampled_output}/{self.diagram.latex(Name(self.diagram.input))}"

    def shown(self, show: Printer) -> dict[str, str]:
        diagram, notes = self.diagram, [_NOTATION]
        if HOLD in diagram.blocks and HOLD not in (self.blocks or ()):
            notes.append(r"$G_{h}(s) = (1 - e^{-T s})/s$ is a zero-order hold, typed `Gh`.")
        for name, path in diagram.inner.items():
            line = chain(*(diagram.latex(x, "s") for x in (Name(name), show.tree(path))))
            notes.append(f"Use the name `{name}` for $${line}.$$")
        formulas = (
            chain(diagram.latex(Name(name), "s"), show.latex(tree))
            for name, tree in (self.blocks or {}).items()
        )
        return {"notation": " ".join(notes), "formulas": r", \qquad ".join(formulas)}

    def question(self, show: Printer) -> str:
        shown = self.shown(show)
        text = (
            "The samplers in the graph are ideal, and all close at once, with the period "
            f"${chain('T', show.latex(self.T))}$. Find the transform ${self.sampled_output}$ of "
            f"the output's samples, and ${self.ratio_label}$ if it exists. {shown['notation']}"
        )
        if not self.blocks:
            return text
        jump = "At a jump, the sample is the value just after it."
        return f"{text} Then put in $${shown['formulas']}.$$ {jump}"

    def figure(self, show: Printer) -> Figure:
        graph, line = self.edges, topology_of(self.edges).paths[0].nodes

        def label(gain: Node) -> str:
            return r"\text{sampler}" if gain == Name(SAMPLER) else self.diagram.latex(gain, "s")

        branches = tuple(Branch(x.start, x.end, label(x.gain)) for x in graph.edges)
        names = tuple(starred_steps.node_label(graph, i) for i in range(len(graph.nodes)))
        listed = "; ".join(
            f"{graph.nodes[x.start]} → {graph.nodes[x.end]}: {show.text(x.gain)}"
            for x in graph.edges
        )
        return flow_graph(
            FlowGraph(names, branches, line), f"Flow graph with the branches {listed}"
        )

    def display(self, answer: str, show: Printer) -> str:
        found = self.value_of(answer)
        return self.diagram.latex(found.node) if isinstance(found, Gain) else ""

    def in_question(self, answer: str) -> Iterator[Value]:
        yield from ()

    def explain(self, show: Printer) -> Iterator[Step]:
        diagram, written = self.diagram, partial(self.display, show=show)
        yield from starred_steps.equation_steps(diagram, show)
        yield starred_steps.determinant_step(diagram, self.formula, written("Delta"), show)
        text = "Eliminate the samplers' signals, or apply Mason's rule: each path from the input "
        text += r"times its cofactor, over $\Delta(z)$."
        yield Step(text, (f"{self.sampled_output} = {written('output')}",), reaches=("output",))
        input_ = diagram.latex(Name(diagram.input))
        if self.exists:
            text = f"The input is sampled before it meets a block, so ${input_}$ is a factor."
            lines: tuple[str, ...] = (f"{self.ratio_label} = {written('gain')}",)
        else:
            text = f"The input passes a block before it is sampled, so ${input_}$ is no factor, "
            text, lines = f"{text}and there is no pulse-transfer function.", ()
        yield Step(text, lines, reaches=("exists", "gain"))
        for name in diagram.transforms:
            if pulse := self.pulse(name):
                yield from starred_steps.transform_steps(diagram, name, pulse, show)
        for name, label in (("transfer", self.ratio_label), ("Yz", self.sampled_output)):
            if (found := self.value_of(name)) is not None:
                text = f"Put the transforms into ${label}$, and clear the fractions."
                yield Step(text, (f"{label} {equals(found, show, 45)}",), reaches=(name,))

    def flaws(self) -> Iterator[str]:
        for name in self.diagram.transforms:
            yield from pulse.flaws if (pulse := self.pulse(name)) else ()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        diagram = self.diagram
        if answer in diagram.transforms and (pulse := self.pulse(answer)):
            yield from pulse_mistakes(pulse)
        if answer not in ("Delta", "output", "gain"):
            return
        apart = {
            sp.Symbol(x): sp.Mul(*map(sp.Symbol, diagram.members(x))) for x in diagram.transforms
        }

        def together(term: sp.Expr) -> sp.Expr:
            own = [x for x in apart if x.name != diagram.input and x in sp.Mul.make_args(term)]
            names = [name for x in own for name in diagram.members(x.name)]
            whole = sp.Symbol(joined(names, diagram.blocks)) if names else 1
            return term / sp.Mul(*own) * whole

        right = self.formula
        slips: list[tuple[str, Callable[[sp.Expr], sp.Expr], str]] = [
            ("transformed-apart", lambda term: term.xreplace(apart), _APART)
        ]
        if self.exists:
            slips.append(("sampler-ignored", together, _TOGETHER))
        else:
            inputs = {x: each for x, each in apart.items() if each.has(sp.Symbol(diagram.input))}
            slips.append(("input-apart", lambda term: term.xreplace(inputs), _INPUT))
        over = sp.Symbol(diagram.input) if answer == "gain" else 1
        for name, change, feedback in slips:
            bottom = self.write.sum(map(change, right.determinant))
            top = self.write.sum(change(term) / over for term in right.numerator)
            if not vanishes(bottom.terms):
                wrong = bottom if answer == "Delta" else self.write.gain(top, bottom)
                yield Mistake(name, wrong, feedback)
