"""The inverse z-transform: by partial fractions, by long division or by residues."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.build import has_matrix
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.polynomials import padded, series_quotient
from zgrade.solvers.algebra.precise import agree
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.inverse_z import confirm_inverse_z
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.systems.inversion import Inversion, invert_z
from zgrade.solvers.systems.resolvent import Grid, each
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.systems.transform_table import inverse_sequence
from zgrade.solvers.working.flaws import cancellation, vanishing
from zgrade.solvers.working.fraction_steps import pole_step
from zgrade.solvers.working.inversion_steps import inverse_z_steps
from zgrade.solvers.working.mistakes import expansion_mistakes, root_mistakes, sequence_mistakes
from zgrade.solvers.working.other_inversions import integral_steps, long_division_steps, sample_line
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printer import Printer, Value
from zgrade.solvers.working.resolvent_steps import matrix_lines

MOST_SAMPLES = 30

_ASKED = {
    "partial-fractions": r"Find $x[k]$ for $k \ge 0$ by partial fractions.",
    "long-division": "Find its first samples by long division, and then $x[k]$ in closed form.",
    "residues": r"Find $x[k]$ for $k \ge 0$ from the inversion integral, by residues.",
}
_UNDIVIDED = "This is the expansion of X(z) itself; divide by z first."
_ADDED = "At each stage of the division, subtract the multiple of the denominator; do not add it."


def _read(source: Source, method: "InverseZ") -> Grid[TransferFunction]:
    """A single transform is a grid of one."""
    if not has_matrix(source.tree):
        return [[given.ratio_in(source)]]
    return each(lambda entry: ratio_of(entry, z), given.matrix_of(source).tolist())


class InverseZ(Method):
    """Inverse z-transform."""

    spare_letters = "ks"

    X = given.custom(
        "the transform of a causal sequence, in z or z^-1; or a matrix of them",
        "z/((z-1)*(z-0.5))",
        _read,
        Syntax("z"),
    )
    method = given.word("how to invert it", "residues", "partial-fractions", tuple(_ASKED))
    terms = given.whole("how many samples to give as x0, x1, ...", "6", "4", 1, MOST_SAMPLES)
    confirm = staticmethod(confirm_inverse_z)

    @value
    def is_matrix(self) -> bool:
        if has_matrix(self.tree("X")) and self.method != "partial-fractions":
            raise InputError("method: a matrix is inverted only by partial-fractions")
        return has_matrix(self.tree("X"))

    @value
    def of_givens(self) -> Grid[Inversion]:
        """In decimals, where the exact poles are too many or too long."""
        return each(invert_z, self.X)

    @answer("the poles of X(z)", r"\text{poles}")
    def poles(self) -> tuple[Root, ...] | None:
        return None if self.is_matrix else self.of_givens[0][0].poles

    @value
    def inversions(self) -> Grid[Inversion]:
        first = self.of_givens[0][0]
        if self.poles is None or self.poles == first.poles:
            return self.of_givens
        return [[invert_z(first.ratio.with_poles(self.poles))]]

    @value
    def by_residues(self) -> bool:
        """A finite sequence with a long delay is read off instead."""
        inversion = self.inversions[0][0]
        finite = all(pole.value == 0 for pole in inversion.poles)
        return self.method == "residues" and not (
            finite and (inversion.delay or not inversion.ratio.numerator)
        )

    @answer(
        "X(z)/z in partial fractions, unless by residues or with a long delay",
        "X(z)/z",
        symbol="X(z)/z",
    )
    def expansion(self) -> Expansion | None:
        inversion = self.inversions[0][0]
        return (
            None if self.is_matrix or self.by_residues or inversion.delay else inversion.expansion
        )

    @value
    def divided(self) -> list[sp.Expr]:
        return self.X[0][0].samples(self.terms)

    @answer("the sample x[#]", "x[#]", name="x#", symbol="x[#]").numbered(
        lambda self: () if self.is_matrix else range(self.terms),
        listed=range(4),
        more=", and so on up to the number of terms",
    )
    def sample(self, i: int) -> sp.Expr:
        divided = self.divided[i]
        if self.method == "long-division":
            # A slip in one term of the quotient stays in the remainder, times the denominator.
            slips = [self.divided[n] - self.sample(n) for n in range(i)]
            weights = self.X[0][0].denominator[1:]
            carried = sum(a * slip for a, slip in zip(weights, reversed(slips), strict=False))
            return tidy(divided + carried) if carried else divided
        # The formula gives the same value, but division gives it in its shortest form.
        return divided if agree(divided, found := self.x.at(i)) else found

    @answer("the sequence x[k] for k >= 0", "x[k]")
    def x(self) -> Any:
        """A Signal, or a grid of them."""
        if self.is_matrix:
            return each(lambda inversion: inversion.sequence, self.inversions)
        return (
            inverse_sequence(self.expansion) if self.expansion else self.inversions[0][0].sequence
        )

    def question(self, show: Printer) -> str:
        transform = show.latex(self.tree("X"))
        return (
            f"A causal sequence has the z-transform $$X(z) = {transform}.$$ {_ASKED[self.method]}"
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.is_matrix:
            yield from self._entry_by_entry(show)
            return
        inversion, typed = self.inversions[0][0], self.tree("X")
        ratio, names = inversion.ratio, tuple(f"x{i}" for i in range(self.terms))
        samples = [self.sample(i) for i in range(self.terms)]
        opening = pole_step(ratio, inversion.poles, "X(z)", show, typed, ("poles",))
        if self.method == "long-division":
            yield from long_division_steps(ratio, typed, samples, show, names)
            opening = replace(opening, text=f"A closed form needs the poles. {opening.text}")
        yield opening
        if self.by_residues:
            yield from integral_steps(inversion, show, ("x",))
        else:
            expanded = ("expansion",) if self.expansion else ()
            yield from inverse_z_steps(inversion, show, reaches=("x",), expanded=expanded)
        if self.method != "long-division":
            yield _check_step(ratio, samples, show, names)
        yield from stem_steps(self.x, "x[k]")

    def _entry_by_entry(self, show: Printer) -> Iterator[Step]:
        for i, row in enumerate(self.inversions, 1):
            for m, inversion in enumerate(row, 1):
                transform, name = f"X_{{{i}{m}}}", f"x_{{{i}{m}}}"
                yield pole_step(inversion.ratio, inversion.poles, f"{transform}(z)", show)
                yield from inverse_z_steps(inversion, show, transform, name)
        yield Step("Collect the entries.", matrix_lines("x[k]", self.x, show), reaches=("x",))

    def in_question(self, answer: str) -> Iterator[Value]:
        yield self.tree("X")
        if answer == "expansion":
            yield self.inversions[0][0].expansion.ratio

    def flaws(self) -> tuple[str, ...]:
        if self.is_matrix:
            return ()
        terms = self.inversions[0][0].expansion.terms
        return cancellation(self.tree("X"), self.X[0][0]) + vanishing(terms)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if self.is_matrix:
            return
        ratio, inversion = self.X[0][0], self.inversions[0][0]
        if answer == "poles":
            yield from root_mistakes(inversion.poles)
        elif answer == "expansion":
            yield Mistake("missing-z", expand(inversion.ratio, inversion.poles), _UNDIVIDED)
            yield from expansion_mistakes(inversion.expansion)
        elif answer == "x":
            yield from sequence_mistakes(
                () if inversion.delay else inversion.expansion.terms, self.x
            )
        elif self.method == "long-division":
            top = padded(ratio.numerator, ratio.order + 1)
            bottom = (ratio.denominator[0], *(-c for c in ratio.denominator[1:]))
            wrong = series_quotient(top, bottom, int(answer[1:]) + 1)[-1]
            yield Mistake("remainder-sign", wrong, _ADDED)


def _check_step(
    ratio: TransferFunction, samples: Sequence[sp.Expr], show: Printer, reaches: tuple[str, ...]
) -> Step:
    lines = [sample_line(samples, show)]
    if ratio.numerator and not any(samples):
        first = ratio.relative_degree
        lines.append(sample_line(ratio.shifted(first).samples(3), show, first=first))
    text = "As a check, long division of $X(z)$ gives the same first samples as this formula."
    return Step(text, tuple(lines), reaches=reaches, check=True)
