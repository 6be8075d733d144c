"""The working that Jury's table and Routh's array have in common."""

from collections.abc import Iterator, Sequence

import sympy as sp

from zgrade.solvers.algebra.polynomials import Polynomial
from zgrade.solvers.algebra.roots import zeros_of
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.systems.stability import MARGINAL, STABLE
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printer import Printer

WITH_SYMBOLS = "The signs of these entries, and so the verdict, depend on the symbols."
_LONGEST_ENTRY = 9


def entry_latex(entry: sp.Expr, show: Printer) -> str:
    is_long = entry.is_number and show.width(entry) > _LONGEST_ENTRY
    return (show.rounded if is_long else show).latex(entry)


def array_latex(rows: Sequence[tuple[str, Sequence[sp.Expr]]], show: Printer) -> str:
    """Each row has a heading in LaTeX."""
    width = max(len(entries) for _, entries in rows)
    lines = (" & ".join([name, *(entry_latex(x, show) for x in row)]) for name, row in rows)
    body = r" \\ ".join(lines)
    return rf"\begin{{array}}{{c|{'c' * width}}} {body} \end{{array}}"


def verdict_steps(
    coefficients: Polynomial, outside: int | None, on_circle: int | None, verdict: str | None
) -> Iterator[Step]:
    why = f"{_roots_are(outside)} outside the unit circle"
    if verdict == STABLE:
        why = "Every root is inside the unit circle"
    elif not outside:
        why += f". {_roots_are(on_circle)} on it, and "
        why += "none is repeated" if verdict == MARGINAL else "a root there is repeated"
    yield Step(f"{why}, so the system is {verdict}.", reaches=("stability",))
    yield from map_steps("The roots themselves bear this out.", zeros_of(coefficients))


def _roots_are(count: int | None) -> str:
    return "No root is" if not count else "One root is" if count == 1 else f"{count} roots are"
