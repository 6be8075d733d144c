"""The poles and zeros of a pulse-transfer function, and what they say of its stability."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.roots import Root, all_values
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.checks.poles_zeros import confirm_poles_zeros
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.systems.pulse_transfer import Pulse, pulse_of
from zgrade.solvers.systems.stability import MARGINAL, STABLE, UNSTABLE, stability_of
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working import stability_steps as test
from zgrade.solvers.working.flaws import cancellation, close_calls
from zgrade.solvers.working.fraction_steps import describe_roots, root_lines
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printer import Printer, Value, chain
from zgrade.solvers.working.pulse_mistakes import pulse_mistakes
from zgrade.solvers.working.pulse_steps import pulse_steps

_INVERSE = (
    "The inverse is unstable if $1/H(z)$, delayed enough to be causal, is unstable in this sense."
)
_INVERSE_FEEDBACK = {
    "yes": "The poles of the inverse are the zeros of H(z); compare their magnitudes with 1.",
    "no": "The poles of the inverse are the zeros of H(z); look at each, and at its multiplicity.",
}
_INVERSE_ENDINGS = {
    None: ": the inverse is unstable if a magnitude is greater than 1.",
    UNSTABLE: ", so the inverse is unstable.",
    MARGINAL: ", so the inverse is not unstable, though only marginally stable.",
    STABLE: ", so the inverse is not unstable.",
}


class PolesZeros(Method):
    """Poles, zeros and stability."""

    H_ = given.optional(
        given.transfer_function(
            "the pulse-transfer function, in powers of z or 1/z", "(z+2)/(z^2-z+0.5)", gain=True
        )
    )
    G = given.optional(given.plant("in place of H, a plant in s behind a zero-order hold", "1/s^3"))
    T = given.period("1", "T", "the sampling period for G, a number or a symbol")
    confirm = staticmethod(confirm_poles_zeros)

    @value
    def pulse(self) -> Pulse | None:
        self.one_of("H", "G")
        return pulse_of(self.G.driven(hold=True)) if self.G else None

    @answer("the pulse-transfer function in lowest terms", "H(z)")
    def H(self) -> TransferFunction | None:
        return self.pulse.transfer if self.pulse else self.H_

    @value
    def system(self) -> TransferFunction:
        if not self.H or not self.H.numerator:
            raise Impossible("it must not be zero")
        return self.H

    @answer("the poles, each as often as it is repeated", r"\text{poles}")
    def poles(self) -> tuple[Root, ...]:
        return self.system.poles

    @answer("the finite zeros, sampling zeros included", r"\text{zeros}")
    def zeros(self) -> tuple[Root, ...]:
        return self.system.zeros

    @answer("the number of poles", "N", symbol="N")
    def order(self) -> int:
        return len(all_values(self.poles))

    @answer(
        "stable, marginally stable or unstable, unless that depends on symbols or H is not causal",
        choices=test.VERDICTS,
        wrong_choice="stability-test",
    )
    def stability(self) -> str | None:
        return stability_of(self.poles) if self.system.is_causal else None

    @answer(
        "yes if a zero is outside the unit circle, or repeated on it; else no",
        choices=_INVERSE_FEEDBACK,
        wrong_choice="inverse-test",
        subject="unstable",
    )
    def unstable_inverse(self) -> bool | None:
        verdict = stability_of(self.zeros)
        return verdict == UNSTABLE if verdict else None

    def question(self, show: Printer) -> str:
        typed = show.latex(self.source("G").as_read if self.G else self.tree("H"))
        opening = f"A system has the pulse-transfer function $$H(z) = {typed}.$$"
        if self.pulse:
            opening = (
                f"The plant $$G(s) = {typed}$$ is driven through a zero-order hold and sampled "
                f"with the period ${chain('T', show.latex(self.T))}$."
            )
        return (
            f"{opening} Find the poles, the finite zeros and the order of $H(z)$ in lowest terms. "
            f"Is it stable, and is its inverse unstable? {test.CONVENTION} {_INVERSE}"
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"convention": test.CONVENTION, "inverse": _INVERSE}

    def in_question(self, answer: str) -> Iterator[Value]:
        # Rewriting a given H(z) is all that is asked of that answer, so it is not typed back.
        if self.pulse or answer != "H":
            yield from super().in_question(answer)

    def explain(self, show: Printer) -> Iterator[Step]:
        system, poles, zeros = self.system, self.poles, self.zeros
        yield from pulse_steps(self.pulse, show, "H(z)", "H") if self.pulse else [self._form(show)]
        exact = system.symbols or all(c.is_Rational for c in system.coefficients)
        work = show if exact else show.rounded
        text = describe_roots(
            poles, system.variable, work if any(p.paired for p in poles) else show
        )
        text += " Each pole $p$ of the plant has become $e^{p T}$." if self.pulse else ""
        lines = tuple(root_lines(system, poles, work))
        yield Step(f"Set the denominator to zero. {text}", lines, reaches=("poles",))
        text = describe_roots(zeros, system.variable, work, "zero") + self._sampling_zeros()
        lines = test.solving_lines(system.numerator, zeros, work)
        yield Step(f"Set the numerator to zero. {text}", lines, reaches=("zeros",))
        yield from map_steps("Crosses mark the poles, and rings the zeros.", poles, zeros)
        text = "The order is the number of poles, counting repeated ones and those at the origin."
        yield Step(text, (f"N = {self.order}",), reaches=("order",))
        if system.is_causal:
            yield test.stability_step(poles, "system", show)
        else:
            yield Step(f"{test.NOT_CAUSAL} To test a characteristic polynomial $P$, give $1/P$.")
        why = test.reason(zeros, "zero", show) + _INVERSE_ENDINGS[stability_of(zeros)]
        text = f"The zeros of $H(z)$ are the poles of its inverse. {why}"
        yield Step(text, test.magnitude_lines(zeros, show), reaches=("unstable_inverse",))

    def _form(self, show: Printer) -> Step:
        typed, factored = show.latex(self.tree("H")), show.latex(self.system)
        text = "Poles and zeros are read from polynomials in positive powers of $z$."
        if typed != factored:
            text += " Write $H(z)$ in that form, with its denominator factored."
        if cancellation(self.tree("H"), self.system):
            text += " A factor common to both cancels: it gives neither a pole nor a zero."
        return Step(text, (chain("H(z)", typed, factored),), reaches=("H",))

    def _sampling_zeros(self) -> str:
        own = len(self.G.ratio.numerator) - 1 if self.G else 0
        if not self.G or (added := len(all_values(self.zeros)) - own) <= 0:
            return ""
        which = ("one", added) if own else ("this", "these")
        made = f"{which[0]} is a sampling zero" if added == 1 else f"{which[1]} are sampling zeros"
        return f" The plant has {own or 'no'} zero{'' if own == 1 else 's'}, so {made}."

    def flaws(self) -> Iterator[str]:
        yield from self.pulse.flaws if self.pulse else cancellation(self.tree("H"), self.system)
        yield from close_calls(self.poles + self.zeros)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "H" and self.pulse:
            yield from pulse_mistakes(self.pulse)
        elif answer == "order":
            away = self.order - self.system.poles_at_origin
            yield Mistake("origin-missed", away, "Poles at the origin count towards the order.")
            text = "A repeated pole counts as often as it is repeated."
            yield Mistake("multiplicity", len(set(all_values(self.poles))), text)
        elif answer in ("poles", "zeros"):
            right = Counter(all_values(self.value_of(answer)))
            for slip in self._root_mistakes(answer == "poles"):
                if slip.value and Counter(slip.value) != right:
                    yield replace(
                        slip, feedback=slip.feedback.replace("The poles", f"The {answer}")
                    )

    def _root_mistakes(self, of_poles: bool) -> Iterator[Mistake]:
        roots, others = (self.poles, self.zeros) if of_poles else (self.zeros, self.poles)
        yield from root_mistakes(roots)
        away = [root for root in all_values(roots) if root != 0]
        text = "Use positive powers of z: a factor z is a root at the origin."
        yield Mistake("origin-missed", away, text)
        text = "Poles belong to the denominator, and zeros to the top."
        yield Mistake("swapped", all_values(others), text)
        if not self.G and all(root.is_number for root in away):
            text = "These are values of 1/z; write H(z) in positive powers of z first."
            yield Mistake("reciprocal", [tidy(1 / root) for root in away], text)
        if self.G and of_poles:
            text = "These are the poles in s; sampling moves each pole p to exp(pT)."
            yield Mistake("not-mapped", all_values(self.G.ratio.poles), text)
