"""Two blocks in series, with or without a sampler between them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from zgrade.figures.blocks import Block, Element, Sampler, block_diagram
from zgrade.figures.shapes import Figure
from zgrade.notation.build import multiply
from zgrade.notation.tree import Node
from zgrade.solvers.algebra.limits import Impossible, Unworkable, blaming
from zgrade.solvers.algebra.symbols import s
from zgrade.solvers.checks.series_blocks import confirm_series_blocks
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.systems.pulse_transfer import Plant, Pulse, pulse_of
from zgrade.solvers.systems.transfer_function import TransferFunction, series
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.printer import Printer, chain
from zgrade.solvers.working.pulse_mistakes import MOST_POLES_FOR_MISTAKES, pulse_mistakes
from zgrade.solvers.working.pulse_steps import pulse_steps

_HOLDS = {
    "no": "The samplers are ideal, and put out impulses.",
    "yes": "Each sampler that drives a block is followed by a zero-order hold.",
    "first": "Only the first sampler is followed by a zero-order hold.",
}


@dataclass(frozen=True, slots=True)
class _Product:
    """The two blocks as one. It is written with its delay, and without its hold."""

    plant: Plant

    def tree(self, show: Printer) -> Node:
        return multiply(show.tree(self.plant.ratio), show.tree(sp.exp(-self.plant.delay.time * s)))

    def like(self, tree: Node) -> "_Product":
        try:
            own = given.plant_of(Source("G", "", tree, tree, s), self.plant.delay.period)
            return _Product(own.driven(self.plant.hold))
        except Unworkable as error:
            raise Impossible(str(error)) from error


class SeriesBlocks(Method):
    """Blocks in series in a sampled system."""

    G1 = given.plant("the first block, a ratio in s; it may have a delay", "1/(s+1)")
    G2 = given.plant("the second block", "2/(s+2)")
    T = given.period("0.5")
    sampler = given.word("whether a sampler lies between them", "yes", "no", ("no", "yes", "both"))
    hold = given.word("zero-order holds: after each sampler, or the first", "no", "no", (*_HOLDS,))
    confirm = staticmethod(confirm_series_blocks)
    blamed = "G1 and G2"

    @value
    def blocks(self) -> tuple[Plant, Plant, Plant]:
        """The first, and the second without and with a sampler before it."""
        with blaming("G1"):
            first = self.G1.driven(self.hold != "no")
        with blaming("G2"):
            return first, self.G2.driven(False), self.G2.driven(self.hold == "yes")

    @value
    def apart(self) -> tuple[Pulse, ...]:
        """Each block between samplers of its own."""
        if self.sampler == "no":
            return ()
        with blaming("G1"):
            first = pulse_of(self.blocks[0])
        with blaming("G2"):
            return first, pulse_of(self.blocks[2])

    @answer("the pulse-transfer function of the first block, if a sampler follows it", "H_{1}(z)")
    def H1(self) -> TransferFunction | None:
        return self.apart[0].transfer if self.apart else None

    @answer("that of the second block", "H_{2}(z)")
    def H2(self) -> TransferFunction | None:
        return self.apart[1].transfer if self.apart else None

    @answer("G1(s) G2(s) without any hold, if no sampler lies between them", "G(s)")
    def G(self) -> _Product | None:
        return None if self.sampler == "yes" else _Product(self.blocks[0].then(self.blocks[1]))

    @value
    def together(self) -> Pulse | None:
        return pulse_of(self.G.plant) if self.G else None

    @answer(
        "for sampler=both, the pulse-transfer function without that sampler",
        r"\bar{H}(z)",
        symbol="H",
    )
    def joined(self) -> TransferFunction | None:
        return self.together.transfer if self.sampler == "both" and self.together else None

    @answer("the pulse-transfer function of the whole; for sampler=both, with that sampler", "H(z)")
    def H(self) -> TransferFunction | None:
        if self.H1 and self.H2:
            return series(self.H1, self.H2)
        return self.together.transfer if self.together else None

    def question(self, show: Printer) -> str:
        one, two, period = (show.latex(self.source(name).as_read) for name in ("G1", "G2", "T"))
        again = (
            r", and $\bar{H}(z)$ when the sampler between the blocks is taken out, with any hold"
        )
        return (
            rf"The blocks $$G_{{1}}(s) = {one}, \qquad G_{{2}}(s) = {two}$$ are in series, with "
            f"{'a' if self.apart else 'no'} sampler between them. The input and the output are "
            f"sampled with the period ${chain('T', period)}$. {_HOLDS[self.hold]} At a jump, the "
            "sample is the value just after it. Find the pulse-transfer function "
            f"$H(z) = Y(z)/R(z)${again + ' of its own' if self.joined else ''}."
        )

    def figure(self, show: Printer) -> Figure:
        held: list[Element] = [Sampler(), Block(r"\text{ZOH}")]
        first = held[:1] if self.hold == "no" else held
        second = [] if not self.apart else held if self.hold == "yes" else held[:1]
        row = [*first, Block("G_{1}(s)"), *second, Block("G_{2}(s)"), Sampler()]
        return block_diagram(row, None, "r(t)", "y[k]")

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.apart:
            yield Step(
                "Each block lies between two samplers, so it has a pulse-transfer function of its "
                "own."
            )
            for i, pulse in enumerate(self.apart, start=1):
                sub = f"_{{{i}}}"
                yield from pulse_steps(pulse, show, f"H{sub}(z)", f"H{i}", f"G{sub}(s)", sub)
            text = "The samples that leave the first block drive the second, so multiply the two."
            line = rf"H(z) = H_{{1}}(z) \, H_{{2}}(z) {equals(self.H, show)}"
            yield Step(text, (line,), reaches=("H",))
        if not (whole := self.together):
            return
        text = "With no sampler between them, the blocks are one continuous system. Multiply them "
        text += "first, leaving any hold aside." if whole.plant.hold else "first."
        line = chain("G(s)", r"G_{1}(s) \, G_{2}(s)", show.latex(self.G))
        yield Step(text, (line,), reaches=("G",))
        label, name = (r"\bar{H}(z)", "joined") if self.apart else ("H(z)", "H")
        yield from pulse_steps(whole, show, label, name)
        orders = self.G1.ratio.order, self.G2.ratio.order
        same_poles = all(orders) and whole.transfer.order == sum(orders)
        if self.apart and same_poles and not whole.plant.delay.late:
            yield Step(
                "The poles are those of $H(z)$, but the numerator is not: the transform of a "
                "product is not the product of the transforms.",
                check=True,
            )

    def flaws(self) -> Iterator[str]:
        return (flaw for pulse in (*self.apart, self.together) if pulse for flaw in pulse.flaws)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        first, second, resampled = self.blocks
        if answer in ("H1", "H2"):
            yield from pulse_mistakes(self.apart[answer == "H2"])
        elif answer == "H" and self.apart:
            one, two = self.apart
            if first.ratio.order + second.ratio.order > MOST_POLES_FOR_MISTAKES:
                yield from pulse_mistakes(one, two.transfer)
                return
            with suppress(Unworkable):
                text = (
                    "The sampler between the blocks matters: transform each block, then multiply."
                )
                yield Mistake("sampler-ignored", first.then(second).sample(), text)
            text = "Blocks in series multiply; they do not add."
            yield Mistake("blocks-added", one.transfer + two.transfer, text)
            yield from pulse_mistakes(two, one.transfer)
        elif answer != "G" and self.together:
            if self.together.plant.ratio.order <= MOST_POLES_FOR_MISTAKES:
                with suppress(Unworkable):
                    apart = series(first.sample(), resampled.sample())
                    text = "The transform of a product is not the product of the transforms."
                    yield Mistake("transformed-apart", apart, text)
            yield from pulse_mistakes(self.together)
