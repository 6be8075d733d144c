"""The form prescribed for a controller, such as K(z - a)/(z - 1)."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from zgrade.equivalence.design.ratios import Floats, floats, ratio_of, without_root
from zgrade.equivalence.engine.limits import Refusal
from zgrade.notation.reader import parse
from zgrade.notation.walk import names_in

_REPEATED_ROOT = 1e-7  # what finding a repeated root leaves of the polynomial's value


@dataclass(frozen=True, slots=True)
class Structure:
    """Fixed roots, times free polynomials of at most these degrees."""

    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]
    free_zeros: int
    free_poles: int

    def fits(self, top: Floats, bottom: Floats, tolerance: float) -> bool:
        """A fixed root may be rounded, or be cancelled by a free one."""
        delay = len(self.poles) + self.free_poles - len(self.zeros) - self.free_zeros
        slack = tolerance / 2 + _REPEATED_ROOT
        zeros, lost_zeros = _beside(top, self.zeros, slack)
        poles, lost_poles = _beside(bottom, self.poles, slack)
        return (
            zeros + lost_poles <= self.free_zeros
            and poles + lost_zeros <= self.free_poles
            and len(bottom) - len(top) >= delay
        )


@lru_cache(maxsize=256)
def read_structure(text: str) -> Structure:
    """What is common to two unremarkable choices of its parameters is fixed. Raises Refusal."""
    tree = parse(text)
    names = sorted(names_in(tree) - {"z"})
    one, other = (
        ratio_of(tree, {x: Fraction(seed**at % 1009, 1013) for at, x in enumerate(names, start=2)})
        for seed in (37, 59)
    )
    top, bottom = one.top.gcd(other.top), one.bottom.gcd(other.bottom)
    free = one.top.degree() - top.degree(), one.bottom.degree() - bottom.degree()
    if len(names) <= sum(free):
        raise Refusal("its letters must leave the gain free, and each zero and pole not fixed")
    return Structure(tuple(np.roots(floats(top))), tuple(np.roots(floats(bottom))), *free)


def _beside(polynomial: Floats, fixed: tuple[complex, ...], slack: float) -> tuple[int, int]:
    """How many other roots it has, and how many of the fixed ones it lacks."""
    lacking = 0
    for root in fixed:
        rest = without_root(polynomial, root, slack)
        polynomial, lacking = (polynomial, lacking + 1) if rest is None else (rest, lacking)
    return len(polynomial) - 1, lacking
