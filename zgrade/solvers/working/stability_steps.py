"""The working of the stability test: each root against the unit circle."""

from collections.abc import Sequence

import sympy as sp

from zgrade.solvers.algebra.factors import handy_factors
from zgrade.solvers.algebra.polynomials import Polynomial, degree
from zgrade.solvers.algebra.precise import as_float, value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.stability import (
    MARGINAL,
    STABLE,
    UNSTABLE,
    grows,
    side_of,
    stability_of,
)
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.fraction_steps import root_latex, root_lines
from zgrade.solvers.working.printer import Printer, in_words

CONVENTION = (
    "Call a system stable if its free response dies out, marginally stable if that stays "
    "bounded without dying out, and unstable otherwise."
)
NOT_CAUSAL = (
    "The numerator has the higher degree, so the system is not causal, and its poles give no "
    "verdict on its stability."
)
# Each option, with what is said to one who picks it wrongly.
VERDICTS = {
    STABLE: "Stability needs the magnitude of every pole, not its real part, to be less than 1.",
    MARGINAL: "Marginal stability needs poles on the unit circle, all simple, and none outside.",
    UNSTABLE: "Only a pole outside the unit circle, or a repeated pole on it, means instability.",
}


def solving_lines(
    coefficients: Polynomial, roots: Sequence[Root], show: Printer
) -> tuple[str, ...]:
    """The factors of a polynomial, and the roots of each that is not linear."""
    split = TransferFunction(z, (sp.S.One,), handy_factors(coefficients))
    whole = len(split.factors) == 1 and degree(split.factors[0][0]) == split.order > 1
    product = f"{show.latex(show.product(split.factors, z))} = 0"
    return (*[product] * bool(split.factors and not whole), *root_lines(split, roots, show))


def reason(roots: Sequence[Root], noun: str, show: Printer) -> str:
    """A clause that says where the roots lie."""
    sides = [side_of(root) for root in roots]
    if 1 in sides:
        return f"A {noun} lies outside the unit circle"
    if any(map(grows, roots)):
        return f"A repeated {noun} lies on the unit circle"
    if None in sides:
        open_ = [root for root, side in zip(roots, sides, strict=True) if side is None]
        sizes = in_words([f"${_bars(root, show)}$" for root in open_])
        return f"It depends on the symbols, through {sizes}"
    if 0 in sides:
        return f"No {noun} lies outside the unit circle, and any that lies on it is simple"
    return f"Every {noun} lies inside the unit circle" if roots else f"There are no {noun}s"


def magnitude_lines(roots: Sequence[Root], show: Printer) -> tuple[str, ...]:
    """Each root's magnitude against 1, on one line."""
    parts = []
    for root in roots:
        if (side := side_of(root)) is None:
            continue
        size = ""
        if root.paired and side and root.value.is_number:
            radius = as_float(abs(value_of(root.value)))
            size = f"{equals(radius, show, longest=12)} "
        parts.append(f"{_bars(root, show)} {size}{'<=>'[side + 1]} 1")
    return (r", \qquad ".join(parts),) if parts else ()


def _bars(root: Root, show: Printer) -> str:
    exact = not root.value.is_number or all(part.is_Rational for part in root.parts)
    return rf"\left|{root_latex(root, show if exact else show.rounded)}\right|"


def stability_step(poles: Sequence[Root], subject: str, show: Printer) -> Step:
    verdict = stability_of(poles)
    text = f"Compare the magnitude of each pole with 1. {reason(poles, 'pole', show)}"
    if verdict is None:
        text += f": the {subject} is stable if every magnitude is less than 1."
    else:
        text += f", so the {subject} is {verdict}."
    if any(side_of(pole) and not pole.value.is_number for pole in poles):
        text += " The symbols in an exponent are taken to be positive."
    return Step(text, magnitude_lines(poles, show), reaches=("stability",) * bool(verdict))
