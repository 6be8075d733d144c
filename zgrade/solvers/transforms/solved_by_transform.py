"""The last stage of a solution by transforms: from Y(z) back to y[k]."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.systems.inversion import Inversion, invert_z
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.systems.transform_table import inverse_sequence
from zgrade.solvers.transforms.properties import power_mistakes
from zgrade.solvers.working.flaws import vanishing
from zgrade.solvers.working.fraction_steps import pole_step
from zgrade.solvers.working.inversion_steps import inverse_z_steps
from zgrade.solvers.working.mistakes import differ, expansion_mistakes, sequence_mistakes
from zgrade.solvers.working.printer import Printer

_MOST_POLES_FOR_MISTAKES = 5
_UNDIVIDED = "This is the expansion of the transform itself; divide by z first."


class SolvedByTransform(Method):
    """The answers Y, expansion and y, however the signal is named.

    A solver supplies `transformed` and `wrong_transforms`, and puts `inversion_steps` in its own.
    """

    last = ("Y", "expansion", "y")

    @property
    def letters(self) -> tuple[str, str]:
        """LaTeX for the names of the sequence and of its transform."""
        return "y", "Y"

    def transformed(self) -> TransferFunction:
        """Y(z), from the givens and the earlier answers."""
        raise NotImplementedError

    def wrong_transforms(self) -> Iterable[Mistake]:
        """Typical mistakes in Y(z). They carry over to y[k]."""
        return ()

    @answer(
        "the z-transform Y(z) of the sequence y[k]",
        lambda self: f"{self.letters[1]}(z)",
        symbol=lambda self: self.letters[1],
    )
    def Y(self) -> TransferFunction:
        return self.transformed()

    @value
    def inversion(self) -> Inversion:
        return invert_z(self.Y)

    @answer(
        "Y(z)/z in partial fractions, unless it has a long delay",
        lambda self: f"{self.letters[1]}(z)/z",
        symbol=lambda self: f"{self.letters[1]}(z)/z",
    )
    def expansion(self) -> Expansion | None:
        return None if self.inversion.delay else self.inversion.expansion

    @value
    def inverted(self) -> Signal:
        return inverse_sequence(self.expansion) if self.expansion else self.inversion.sequence

    @answer(
        "the output y[k] for k >= 0",
        lambda self: f"{self.letters[0]}[k]",
        symbol=lambda self: self.letters[0],
    )
    def y(self) -> Signal:
        return self.inverted

    def inversion_steps(self, show: Printer) -> list[Step]:
        """They follow a step that has shown Y(z) with its denominator factored."""
        inversion, (name, capital) = self.inversion, self.letters
        expanded = () if inversion.delay else ("expansion",)
        poles = pole_step(inversion.ratio, inversion.poles, "", show, show.tree(inversion.ratio))
        first, *others = inverse_z_steps(inversion, show, capital, name, ("y",), expanded)
        if poles.math[1:]:
            return [replace(poles, math=poles.math[1:]), first, *others]
        return [replace(first, text=f"{poles.text} {first.text}"), *others]

    def flaws(self) -> tuple[str, ...]:
        zero = () if self.Y.numerator else ("the answer is zero",)
        return zero + vanishing(self.inversion.expansion.terms)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        inversion = self.inversion
        if answer == "Y":
            yield from self.wrong_transforms()
            yield from power_mistakes(inversion.ratio)
        elif answer == "expansion":
            yield Mistake("missing-z", expand(inversion.ratio, inversion.poles), _UNDIVIDED)
            yield from expansion_mistakes(inversion.expansion)
        elif answer == "y":
            few = inversion.ratio.order <= _MOST_POLES_FOR_MISTAKES
            for mistake in self.wrong_transforms() if few else ():
                with suppress(Unworkable):
                    if differ(sequence := invert_z(mistake.value).sequence, self.y):
                        yield replace(mistake, value=sequence)
            terms = () if inversion.delay else inversion.expansion.terms
            yield from sequence_mistakes(terms, self.y)


def lost_poles(factors: Iterable[TransferFunction], product: TransferFunction) -> tuple[str, ...]:
    """The flaw of a product in which a pole away from the origin has cancelled."""
    *counts, kept = (ratio.order - ratio.poles_at_origin for ratio in (*factors, product))
    return ("a pole cancels against a zero",) if kept < sum(counts) else ()
