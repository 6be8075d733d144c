"""The working of the rules of a root locus, and of its angle and magnitude conditions."""

from collections.abc import Iterator, Sequence

import sympy as sp

from zgrade.solvers.algebra.precise import Precise, as_float, mp
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.design.locus import Locus
from zgrade.solvers.stability.crossovers import Values, phase_of, wrapped
from zgrade.solvers.stability.numeric_loop import about, decimal, in_degrees
from zgrade.solvers.working.printer import Printer, listed

_MOST_SHOWN = 6  # terms of a sum, or lines of a list


def equation(coefficients: Values, show: Printer) -> str:
    monic = [as_float(c / coefficients[0]) for c in coefficients]
    return f"{show.rounded.latex(show.rounded.polynomial(monic, z))} = 0"


def total(terms: Sequence[Precise], show: Printer) -> str:
    """LaTeX for a sum in brackets."""
    latex = " + ".join(show.rounded.grouped(as_float(x)) for x in terms) or "0"
    return rf"\left({latex}\right)" if terms[1:] else latex


def angle_sum(locus: Locus, point: Precise) -> Precise:
    """The angles from the zeros less those from the poles, with no turn taken off."""
    above, below = (mp.fsum(phase_of(point - x) for x in roots) for roots in locus.roots)
    return above - below + (180 if locus.is_inverted else 0)


def angle_line(name: str, locus: Locus, point: Precise, show: Printer) -> str:
    def angles(roots: Values) -> list[str]:
        return [in_degrees(decimal(abs(phase_of(point - x)), show)) for x in roots]

    terms = [r"180^{\circ}"] if locus.is_inverted else []
    for roots, sign in zip(locus.roots, (1, -1), strict=True):
        signs = ("+" if sign * phase_of(point - x) > 0 else "-" for x in roots)
        terms += [f"{mark} {angle}" for mark, angle in zip(signs, angles(roots), strict=True)]
    working = (
        rf"\approx {' '.join(terms).removeprefix('+ ')} " if 1 < len(terms) <= _MOST_SHOWN else ""
    )
    return rf"\angle {name} {working}{in_degrees(about(as_float(angle_sum(locus, point)), show))}"


def gain_line(locus: Locus, point: Precise, gain: sp.Expr, show: Printer) -> str:
    """The distances from the poles, over the leading coefficient and those from the zeros."""
    zeros, poles = ([abs(point - x) for x in roots] for roots in locus.roots)
    halves = poles, [abs(locus.halves[0][0]), *zeros]
    above, below = (
        r" \cdot ".join(n for x in half if (n := decimal(x, show)) != "1") or "1" for half in halves
    )
    working = rf"\approx \frac{{{above}}}{{{below}}} " if len(poles) <= _MOST_SHOWN else ""
    return f"K {working}{about(gain, show)}"


def point_lines(points: Sequence[tuple[Precise, Precise]], show: Printer) -> tuple[str, ...]:
    """Each with its gain."""
    return tuple(
        listed([f"z {about(as_float(point), show)}", f"K {about(as_float(gain), show)}"])
        for point, gain in points[:_MOST_SHOWN]
    )


def direction_steps(
    locus: Locus, centroid: sp.Expr | None, pole: Precise | None, show: Printer
) -> Iterator[Step]:
    """Where the branches go at infinity, and how one leaves a complex pole."""
    if count := locus.loop.relative_degree:
        multiple = "even" if locus.is_inverted else "odd"
        text = f"There are {count} poles more than zeros, and as many asymptotes, at the "
        text += rf"{multiple} multiples of $180^{{\circ}}/{count}$."
        if count == 1:
            text = "There is one pole more than zeros, so one branch runs off along the real axis."
        board = [listed(in_degrees(show.latex(x)) for x in locus.asymptotes())]
        if centroid is not None:
            text += " They meet at the sum of the poles less that of the zeros, over their number."
            zeros, poles = (total([x.real for x in roots], show) for roots in locus.roots)
            board.append(
                rf"\sigma \approx \frac{{{poles} - {zeros}}}{{{count}}} {about(centroid, show)}"
            )
        yield Step(text, tuple(board), reaches=("asymptotes", "centroid"))
    if pole is not None:
        angle = locus.departure(pole)
        rest = wrapped(angle - 180)
        text = f"Close to the pole ${decimal(pole, show)}$, the rest of $L$ has the angle "
        text += rf"${in_degrees(decimal(rest, show))}$, "
        text += r"and the pole's own makes it up to $-180^{\circ}$."
        line = rf"\psi_d {in_degrees(about(as_float(angle), show))}"
        yield Step(text, (line,), reaches=("departure",))


def break_steps(locus: Locus, show: Printer) -> Iterator[Step]:
    text = "Branches meet where $K = -1/L(z)$ has $dK/dz = 0$. With $L = B/A$, that is where "
    text += "$A' B - A B' = 0$."
    coefficients = locus.break_equation()
    board = (equation(coefficients, show),) if 1 < len(coefficients) <= _MOST_SHOWN + 1 else ()
    points = [(x, -1 / locus.at(x)) for x in reversed(locus.stationary_points())]
    if any(gain > 0 for _, gain in points):
        text += " The break points are the real roots at which $K$ is positive."
    else:
        text += " No real root has a positive $K$, so there is no break point."
    yield Step(text, board + point_lines(points, show), reaches=("break_points", "break_gains"))


def unit_product(locus: Locus, show: Printer) -> str:
    """That the two roots of a quadratic have the product 1."""
    (top, bottom), gain = locus.halves, sp.Symbol("K")
    first = as_float(top[0]) * gain if len(top) == 3 else 0
    sides = as_float(bottom[-1]) + as_float(top[-1]) * gain, sp.S.One + first
    return " = ".join(map(show.rounded.latex, sides))
