"""The controller for a wanted closed loop, and the conditions that this must meet."""

from collections.abc import Iterator

from zgrade.solvers.algebra.limits import Impossible, blaming
from zgrade.solvers.algebra.polynomials import degree
from zgrade.solvers.algebra.roots import Root, all_values
from zgrade.solvers.checks.polynomial_design import confirm_direct_design
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design.coefficients import in_decimals, lasting_roots, written
from zgrade.solvers.design.model_matching import ModelMatching
from zgrade.solvers.design.plant_design import SYMBOLS_INSIDE
from zgrade.solvers.sampling.sampled_loop import causal
from zgrade.solvers.systems.pulse_transfer import Plant, Pulse, pulse_of
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.fraction_steps import root_latex
from zgrade.solvers.working.pictures import ratio_map_steps
from zgrade.solvers.working.printer import Printer, Value, in_words
from zgrade.solvers.working.pulse_mistakes import pulse_mistakes
from zgrade.solvers.working.pulse_steps import pulse_steps


class DirectDesign(ModelMatching):
    """Direct design for a wanted closed loop."""

    H = given.block(
        "the wanted closed loop, in z, or in s to have the same step response", "0.5/(z-0.5)"
    )
    conditions = given.word(
        "asked, to answer whether H is causal and internally stable, and not refuse it",
        "required",
        "required",
        ("required", "asked"),
    )
    confirm = staticmethod(confirm_direct_design)

    @property
    def blamed(self) -> str:
        return "G and H"

    @value
    def model(self) -> Pulse | None:
        with blaming("H"):
            return pulse_of(self.H.driven(True)) if isinstance(self.H, Plant) else None

    @answer("the hold equivalent H(z) of a model in s", "H(z)", symbol="H")
    def wanted(self) -> TransferFunction | None:
        return self.model.transfer if self.model else None

    def closed_loop(self) -> TransferFunction:
        return self.wanted or causal("H", self.H)

    @value
    def is_causal(self) -> bool:
        top, rest = self.shares
        return degree(top) + degree(self.A) <= degree(rest) + degree(self.B)

    @value
    def faults(self) -> tuple[tuple[Root, ...], ...]:
        """The lasting poles of H, and the lasting zeros and poles of G that D would cancel."""
        _, B, _, A = self.reduced
        return tuple(map(lasting_roots, (in_decimals(self.closed_loop().denominator), B, A)))

    @answer("yes if the controller is causal, otherwise no", name="causal", subject="causal")
    def realisable(self) -> bool:
        if not self.is_causal and self.conditions == "required":
            lag = self.sampled.relative_degree
            need = f"lag by at least {lag} samples, as G does" if lag else "not start at 1"
            with blaming("H"):
                raise Impossible(f"the controller would not be causal: H must {need}")
        return self.is_causal

    @answer("yes if the loop is internally stable, otherwise no", subject="stable")
    def stable(self) -> bool:
        needs = (
            "H has a pole at {}",
            "H must keep the plant's zero at {}, or the controller cancels it",
            "1 - H must have a zero at the plant's pole {}, or the controller cancels it",
        )
        for roots, need in zip(self.faults, needs, strict=True):
            if roots and self.conditions == "required":
                cause = need.format(self.printer.rounded.text(all_values(roots)[0]))
                with blaming("H"):
                    raise Impossible(f"the loop would not be internally stable: {cause}")
        return not any(self.faults)

    def question(self, show: Printer) -> str:
        wanted = show.latex(self.source("H").as_read)
        aim = f"the closed loop $$H(z) = {wanted}.$$"
        if self.model:
            aim = f"the same step response at the samples as $$H(s) = {wanted}.$$"
        symbols = self.sampled.symbols | self.closed_loop().symbols
        return (
            f"{self.plant_phrase(show)} Find the controller $D(z)$ that gives a unity "
            f"negative-feedback loop {aim} Is it causal, and is the loop internally stable?"
            f"{SYMBOLS_INSIDE if symbols else ''}"
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from self.plant_steps(show)
        yield from pulse_steps(self.model, show, "H(z)", "wanted") if self.model else ()
        H, lag = self.closed_loop(), self.sampled.relative_degree
        text = (
            "The loop cannot answer sooner than the plant does. The poles outnumber the zeros by "
            f"{lag} in $G$ and by {H.relative_degree} in $H$"
        )
        text += ", but $H$ starts at 1" if len(self.shares[1]) <= H.order else ""
        text += f", so the controller is {'causal' if self.realisable else '**not causal**'}."
        yield Step(text, reaches=("causal",))
        rest, whole = written(self.shares[1], show), written(in_decimals(H.denominator), show)
        line = rf"1 - H(z) = \frac{{{rest}}}{{{whole}}}"
        yield Step(" ".join(self._stability_sentences(show)), (line,), reaches=("stable",))
        yield from self.controller_steps(show)
        text = "The poles (crosses) and zeros of $D(z)$. A pole near $-1$ makes the control ring."
        yield from ratio_map_steps(self.controller, text)

    def _stability_sentences(self, show: Printer) -> Iterator[str]:
        def at(roots: tuple[Root, ...]) -> str:
            return in_words([f"$z = {root_latex(root, show.rounded)}$" for root in roots])

        own, *cancelled = self.faults
        yield (
            "For internal stability $H$ must be stable, and the controller may cancel nothing "
            "on or outside the unit circle."
        )
        yield f"$H$ is **not stable**, because of {at(own)}." if own else "$H$ is stable."
        rows = zip(("zero", "pole"), ("H", "1 - H"), self.kept_roots(), cancelled, strict=True)
        for noun, holder, roots, lost in rows:
            if not roots:
                yield f"The plant has no such {noun}."
                continue
            verdict = f"which **fails** at {at(lost)}" if lost else "and it has"
            yield f"${holder}$ must have the plant's {noun} at {at(roots)} among its zeros,"
            yield f"{verdict}."
        yield f"So the loop is {'' if self.stable else 'not '}internally stable."

    def in_question(self, answer: str) -> Iterator[Value]:
        yield from (self.tree("G"), self.tree("H"))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        yield from pulse_mistakes(self.model) if answer == "wanted" and self.model else ()
