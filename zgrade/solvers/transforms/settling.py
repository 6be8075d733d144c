"""Whether the poles of X(z) let the final-value theorem apply."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.precise import is_zero, sign_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import real_and_imaginary, tidy
from zgrade.solvers.checks.numeric import Probe, tree_of
from zgrade.solvers.working.printing import Printer

_TRIAL_VALUES = (0.37, 1.43, -0.41, 0.013, 3.1, 17.0, -1.39, -4.3)
_MOST_TRIALS = 600
_MARGIN = 1e-6


@dataclass(frozen=True, slots=True)
class Placed:
    """A pole of (z - 1) X(z), and where it lies."""

    root: Root
    place: str  # inside, on or outside the unit circle; "assumed" inside if its symbols decide


def placed_poles(poles: Sequence[Root], show: Printer) -> list[Placed]:
    """Those that are left once one pole at 1 is taken away."""
    left = [pole for pole in poles if not is_zero(pole.value - 1) or pole.multiplicity > 1]
    placed = [Placed(pole, _place(pole)) for pole in left]
    if all(each.place in ("inside", "assumed") for each in placed):
        members = [
            value for each in placed if each.place == "assumed" for value in each.root.members
        ]
        if members and inside_probe(show.text(members)) is None:
            raise Unworkable(
                "no values of its symbols were found that put the poles inside the unit circle, "
                "so give numbers"
            )
    return placed


def inside_probe(poles: str) -> Probe | None:
    """Values of the symbols that put every pole of this set inside the unit circle."""
    names = sorted(names_in(tree_of(poles, expect="set")))
    trials = itertools.product(_TRIAL_VALUES, repeat=len(names))
    for values in itertools.islice(trials, _MOST_TRIALS):
        # Unequal nudges keep the symbols in general position.
        probe = Probe(
            {n: x * (1 + i / 23) for i, (n, x) in enumerate(zip(names, values, strict=True))}
        )
        try:
            if (abs(probe.items(poles)) < 1 - _MARGIN).all():
                return probe
        except ArithmeticError:
            continue
    return None


def _place(pole: Root) -> str:
    real, imaginary = real_and_imaginary(pole.value)
    square = tidy(real**2 + imaginary**2)
    if is_zero(square - 1):
        return "on"
    if square.is_number:
        return "inside" if sign_of(square - 1) < 0 else "outside"
    # Nobody writes exp(a T) for a decay.
    growing = isinstance(square, sp.exp) and not square.args[0].is_Add and sign_of(square - 1) > 0
    return "outside" if growing else "assumed"
