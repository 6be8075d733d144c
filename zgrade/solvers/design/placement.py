"""Pole placement, by Ackermann's formula or by matching coefficients.

It finds the row k that gives F - g k the desired poles. An observer is the same, transposed.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

import sympy as sp

from zgrade.errors import InputError
from zgrade.solvers.algebra.limits import Impossible, Unworkable, blaming
from zgrade.solvers.algebra.matrices import determinant, inverse, krylov_blocks, product
from zgrade.solvers.algebra.polynomials import Polynomial, scaled, sum_of
from zgrade.solvers.algebra.scalars import tidy, tidy_matrix
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import answer, value
from zgrade.solvers.design.desired_poles import DesiredPoles
from zgrade.solvers.state_space.controlled_model import as_matrix, single, times, worked
from zgrade.solvers.state_space.matrix_latex import IDENTITY
from zgrade.solvers.state_space.model import WORKED
from zgrade.solvers.systems.resolvent import resolvent_of
from zgrade.solvers.systems.stability import STABLE, stability_of
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.printer import Printer, chain


class Placement(DesiredPoles):
    """A solver that finds the gains which put the poles where they are wanted."""

    dual: ClassVar[bool] = False  # for an observer

    method = given.word(
        "Ackermann's formula, or matching coefficients",
        "ackermann",
        "ackermann",
        ("ackermann", "matching"),
    )

    # What each solver supplies.

    @value
    def pair(self) -> tuple[sp.Matrix, sp.Matrix]:
        """F and the column g; for an observer, their transposes."""
        raise NotImplementedError

    @property
    def letters(self) -> tuple[str, str, str]:
        """LaTeX for F, g and the gains."""
        raise NotImplementedError

    def obstacle(self) -> str:
        """Why the poles cannot be placed, where the pair is not controllable."""
        raise NotImplementedError

    def turned(self, matrix: sp.Matrix) -> sp.Matrix:
        return matrix.T if self.dual else matrix

    @property
    def _matrix_name(self) -> str:
        return "Wo" if self.dual else "Wc"

    @value
    def reachability(self) -> sp.Matrix:
        matrix = sp.Matrix.hstack(*krylov_blocks(*self.pair))
        if determinant(matrix) == 0:
            with blaming("C" if self.dual else "B"):
                raise Impossible(self.obstacle())
        return matrix

    def ackermann_matrix(self) -> Any:
        matrix = self.turned(self.reachability)
        return self.packed(matrix) if self.method == "ackermann" else None

    @answer(
        "with method=ackermann: the desired polynomial of the system matrix",
        lambda self: f"P({self.letters[0]})",
        symbol="P(A)",
        operations=(*WORKED, "sum"),
    )
    def PA(self) -> Any:
        if self.method != "ackermann":
            return None
        return self.packed(_of_matrix(self.wanted, self.turned(self.pair[0])))

    @value
    def unknowns(self) -> sp.Matrix:
        names = [f"{'l' if self.dual else 'k'}{i + 1}" for i in range(self.count)]
        for source in self.reading.sources.values():
            for name in sorted(source.names.intersection(names)):
                raise InputError(f"{source.name}: {name} is one of the gains; rename the constant")
        return sp.Matrix([[sp.Symbol(name) for name in names]])

    @answer(
        "with method=matching: the characteristic polynomial, in the gains k1, k2, ... "
        "(l1, l2, ... for an observer)",
        lambda self: rf"\det\left(z {IDENTITY} - {self.letters[0]} + {self._loop}\right)",
        symbol="det",
    )
    def characteristic(self) -> TransferFunction | None:
        if self.method != "matching":
            return None
        f, g = self.pair[0], self.reachability[:, 0]
        resolvent = resolvent_of(f, z)
        units = (sp.eye(self.count).row(i) for i in range(self.count))
        rows = (self.polynomial(resolvent.between(unit, g)).numerator for unit in units)
        terms = (scaled(row, gain) for row, gain in zip(rows, self.unknowns, strict=True))
        own = self.polynomial(resolvent.characteristic).numerator
        return TransferFunction.polynomial(sum_of([own, *terms]))

    @property
    def _loop(self) -> str:
        _, g, gains = self.letters
        return f"{gains} {g}" if self.dual else f"{g} {gains}"

    @value
    def last_row(self) -> sp.Matrix:
        """That of the inverse in Ackermann's formula."""
        return inverse(self.turned(as_matrix(getattr(self, self._matrix_name))))[-1, :]

    @value
    def equations(self) -> sp.Matrix:
        """For each power of z, what the gains must make 0."""
        own = self.characteristic
        if own is None or own.factors or len(found := own.numerator) != len(self.wanted):
            raise Impossible("it is not a polynomial of the degree that the design needs")
        return sp.Matrix(scaled(found, 1 / found[0])[1:]) - sp.Matrix(self.wanted[1:])

    @value
    def gains(self) -> sp.Matrix:
        if self.characteristic is None:
            return product(self.last_row, self.turned(as_matrix(self.PA)))
        slopes = tidy_matrix(self.equations.jacobian(self.unknowns))
        if slopes.has(*self.unknowns):
            raise Unworkable("the equations for the gains are not linear")
        rest = tidy_matrix(-self.equations.xreplace(dict.fromkeys(self.unknowns, ZERO)))
        return product(inverse(slopes), rest).T

    def gains_for(self, polynomial: Polynomial, row: int = -1) -> sp.Matrix:
        """By Ackermann's formula, with another polynomial or another row of the inverse."""
        return product(inverse(self.reachability)[row, :], _of_matrix(polynomial, self.pair[0]))

    def placement_steps(self, show: Printer, *reaches: str) -> Iterator[Step]:
        """The last one `reaches` the gains, under these names too."""
        yield from self.desired_steps(show)
        if self.characteristic is None:
            *steps, last = self._ackermann_steps(show)
        else:
            *steps, last = self._matching_steps(self.characteristic, show)
        yield from [*steps, replace(last, reaches=("gains", *reaches))]

    def _ackermann_steps(self, show: Printer) -> Iterator[Step]:
        (f, g, gains), order = self.letters, self.count
        label, word = (
            (r"\mathbf{W}_{o}", "observ") if self.dual else (r"\mathbf{W}_{c}", "controll")
        )
        powers = [IDENTITY, f, *(f"{f}^{{{i}}}" for i in range(2, order + 1))]
        blocks = [g, *(f"{g} {x}" if self.dual else f"{x} {g}" for x in powers[1:order])]
        joined = (r" \\ " if self.dual else " & ").join(blocks)
        size = self.number(determinant(self.reachability))
        matrix = getattr(self, self._matrix_name)
        assumed = "is not 0" if size.is_number else "is taken not to be 0"
        yield Step(
            f"Form the {word}ability matrix. Its determinant {assumed}, so the poles "
            "can be placed anywhere.",
            (
                worked(show, matrix, label, rf"\begin{{bmatrix}} {joined} \end{{bmatrix}}"),
                worked(show, size, rf"\det {label}"),
            ),
            reaches=(self._matrix_name,),
        )
        system = self.turned(self.pair[0])
        lines = [
            worked(show, self.packed(product(*[system] * i)), powers[i])
            for i in range(2, order + 1)
        ]
        terms = zip(self.wanted, reversed(powers), strict=True)
        total = " ".join(_signed_term(c, power, show) for c, power in terms if c != 0)
        lines.append(worked(show, self.PA, f"P({f})", total.removeprefix("+ ")))
        yield Step(f"Put the matrix ${f}$ in place of $z$.", tuple(lines), reaches=("PA",))
        unit = show.latex(self.turned(sp.eye(order)[-1, :]))
        formula = f"P({f}) {label}^{{-1}} {unit}" if self.dual else f"{unit} {label}^{{-1}} P({f})"
        factors = [self.numbers(self.turned(self.last_row)), self.PA]
        way = -1 if self.dual else 1
        lines = [
            worked(show, self.packed(inverse(as_matrix(matrix))), f"{label}^{{-1}}"),
            worked(
                show,
                self.packed(self.turned(self.gains)),
                gains,
                formula,
                times(show, *factors[::way]),
            ),
        ]
        text = f"Ackermann's formula takes the inverse's last {'column' if self.dual else 'row'}."
        yield Step(text, tuple(lines))

    def _matching_steps(self, found: TransferFunction, show: Printer) -> Iterator[Step]:
        (f, g), (name, _, gains) = self.pair, self.letters
        matrix = self.turned(tidy_matrix(self.numbers(f) - self.numbers(g) * self.unknowns))
        lines = (
            chain(f"{name} - {self._loop}", show.latex(single(matrix))),
            chain(rf"\det\left(z {IDENTITY} - {name} + {self._loop}\right)", show.latex(found)),
        )
        unknown = show.latex(single(self.turned(self.unknowns)))
        text = f"Write ${gains} = {unknown}$, and find the characteristic polynomial."
        yield Step(text, lines, reaches=("characteristic",))
        pairs = zip(found.numerator[1:], self.wanted[1:], strict=True)
        equations = tuple(f"{show.latex(a)} = {show.latex(b)}" for a, b in pairs)
        yield Step("Match its coefficients with those of $P(z)$, power by power.", equations)
        line = worked(show, self.packed(self.turned(self.gains)), gains)
        yield Step("Solve for the gains.", (line,))

    @property
    def is_stable(self) -> bool:
        return self.is_numeric and stability_of(self.targets or self.desired.zeros) == STABLE

    def flaws(self) -> Iterator[str]:
        if any(tidy(gain) == 0 for gain in self.gains):
            yield "a gain is zero"
        if self.is_numeric and not self.is_stable:
            yield "the desired poles are not stable"


def mixture(mix: sp.Matrix | None, count: int, signal: str, advice: str = "") -> sp.Matrix:
    """The column of weights that makes one signal of several inputs or outputs."""
    if mix is None and count > 1:
        first = ", ".join("1" + "0" * (count - 1))
        raise InputError(
            f"mix: with {count} {signal}s, many gains give the same poles, so there is no one key; "
            f"give their weights, such as mix=[{first}] to use only the first{advice}"
        )
    if mix is not None and len(mix) != count:
        raise InputError(f"mix: it must have one weight for each {signal}, so {count} in all")
    return sp.Matrix([ONE] if mix is None else list(mix))


def _signed_term(coefficient: sp.Expr, power: str, show: Printer) -> str:
    sign, size = (
        ("-", -coefficient) if coefficient.could_extract_minus_sign() else ("+", coefficient)
    )
    return f"{sign} {power}" if size == 1 else f"{sign} {show.grouped(size)} {power}"


def _of_matrix(coefficients: Polynomial, matrix: sp.Matrix) -> sp.Matrix:
    total = sp.zeros(matrix.rows)
    for coefficient in coefficients:
        total = tidy_matrix(product(total, matrix) + coefficient * sp.eye(matrix.rows))
    return total
