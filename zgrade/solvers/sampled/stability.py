"""Where roots lie with respect to the unit circle, and what follows from that."""

from collections.abc import Iterable, Sequence

import sympy as sp

from zgrade.figures.plots import pole_zero_map
from zgrade.solvers.algebra.fraction_steps import root_latex, root_lines
from zgrade.solvers.algebra.limits import MOST_POLES, MOST_SYMBOLIC_POLES, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, degree, scaled
from zgrade.solvers.algebra.precise import as_float, is_zero, sign_of, value_of
from zgrade.solvers.algebra.printing import Printer, in_words
from zgrade.solvers.algebra.ratios import Ratio, factors_of
from zgrade.solvers.algebra.roots import Root, all_values, roots_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.derivation import Follow, Result, Step
from zgrade.solvers.sampled.writing import choice, equals

STABLE, MARGINAL, UNSTABLE = "stable", "marginally stable", "unstable"
CONVENTION = (
    "Call a system stable if its free response dies out, marginally stable if that stays "
    "bounded without dying out, and unstable otherwise."
)
_FEEDBACK = {
    STABLE: "Stability needs the magnitude of every pole, not its real part, to be less than 1.",
    MARGINAL: "Marginal stability needs poles on the unit circle, all simple, and none outside.",
    UNSTABLE: "Only a pole outside the unit circle, or a repeated pole on it, means instability.",
}
_ON_THE_CIRCLE = 1e-45
_CLOSE_CALL = 0.02


def factored(coefficients: Polynomial) -> Ratio:
    """One over a polynomial made monic, with decimals in the factors whose roots are unwieldy."""
    if any(c.has(sp.Float) for c in coefficients):
        factors = ((scaled(coefficients, 1 / coefficients[0]), 1),) * (degree(coefficients) > 0)
    else:
        factors = factors_of(coefficients, z)
    return Ratio(z, (sp.S.One,), tuple((_handy(factor), power) for factor, power in factors))


def _handy(factor: Polynomial) -> Polynomial:
    if degree(factor) < 2 or not all(c.is_number for c in factor):
        return factor
    decimals = tuple(c if c.is_Rational else as_float(value_of(c)) for c in factor)
    # A long delay in a loop gives many roots, and the limit is higher for rational coefficients.
    return tuple(map(sp.Rational, decimals)) if degree(factor) > MOST_SYMBOLIC_POLES else decimals


def zeros_of(coefficients: Polynomial) -> tuple[Root, ...]:
    split = factored(coefficients)
    if (count := split.order - split.poles_at_origin) > MOST_POLES:
        raise Unworkable(f"it has {count} zeros away from the origin; the limit is {MOST_POLES}")
    return roots_of(split.factors)


def solving_lines(
    coefficients: Polynomial, roots: Sequence[Root], show: Printer
) -> tuple[str, ...]:
    """The factors of a polynomial, and the roots of each that is not linear."""
    split = factored(coefficients)
    whole = len(split.factors) == 1 and degree(split.factors[0][0]) == split.order > 1
    product = f"{show.latex(show.product(split.factors, z))} = 0"
    return (*[product] * bool(split.factors and not whole), *root_lines(split, roots, show))


def side_of(root: Root) -> int | None:
    """-1 inside the circle, 0 on it and 1 outside; None if that depends on the symbols."""
    if root.value.is_number:
        excess = abs(value_of(root.value)) - 1
        return 0 if abs(excess) < _ON_THE_CIRCLE else 1 if excess > 0 else -1
    real, imaginary = root.parts
    square = tidy(real**2 + imaginary**2)
    if is_zero(square - 1):
        return 0
    # The symbols of an exponent such as -a T are taken to be positive.
    plain = isinstance(square, sp.exp) and not square.args[0].atoms(sp.Add, sp.Function)
    return sign_of(square - 1) if square.is_number or plain else None


def stability_of(roots: Sequence[Root]) -> str | None:
    """That of a system with these poles; None if it depends on the symbols."""
    sides = [side_of(root) for root in roots]
    if any(_grows(root) for root in roots):
        return UNSTABLE
    return None if None in sides else MARGINAL if 0 in sides else STABLE


def _grows(root: Root) -> bool:
    return side_of(root) == 1 or (side_of(root) == 0 and root.multiplicity > 1)


def reason(roots: Sequence[Root], noun: str, show: Printer) -> str:
    """A clause that says where the roots lie."""
    sides = [side_of(root) for root in roots]
    if 1 in sides:
        return f"A {noun} lies outside the unit circle"
    if any(map(_grows, roots)):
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


def stability_results(poles: Sequence[Root], follows: Iterable[Follow] = ()) -> dict[str, Result]:
    verdict = stability_of(poles)
    return {"stability": choice(verdict, _FEEDBACK, "stability-test", follows)} if verdict else {}


def close_calls(roots: Sequence[Root]) -> tuple[str, ...]:
    """A flaw if rounding could put a root on the wrong side."""
    sizes = [abs(value_of(r.value)) for r in roots if r.value.is_number and side_of(r)]
    close = any(abs(size - 1) < _CLOSE_CALL for size in sizes)
    return ("a root lies too near the unit circle to call",) * close


def map_steps(text: str, poles: Sequence[Root], zeros: Sequence[Root] = ()) -> list[Step]:
    """A pole-zero map, unless there are symbols."""
    crosses, rings = all_values(poles), all_values(zeros)
    if not crosses + rings or not all(value.is_number for value in crosses + rings):
        return []
    places = ([complex(value_of(value)) for value in values] for values in (crosses, rings))
    return [Step(text, figure=pole_zero_map(*places), check=True)]
