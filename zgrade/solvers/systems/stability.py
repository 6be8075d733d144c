"""The one test of stability: where the poles lie in the z-plane, or in the s-plane."""

from collections.abc import Sequence

import sympy as sp

from zgrade.solvers.algebra.precise import Precise, is_zero, mp, sign_of, value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import s, z

STABLE, MARGINAL, UNSTABLE = "stable", "marginally stable", "unstable"
_ON_THE_CIRCLE = 1e-45


def side_of(root: Root, variable: sp.Symbol = z) -> int | None:
    """-1 on the stable side, 0 on the boundary and 1 beyond; None if the symbols decide.

    The boundary is the unit circle in z, and the imaginary axis in s.
    """
    if variable == s:
        real = root.parts[0]
        return sign_of(real) if real.is_number or _is_monomial(real) else None
    if root.value.is_number:
        excess = abs(value_of(root.value)) - 1
        return 0 if abs(excess) < _ON_THE_CIRCLE else 1 if excess > 0 else -1
    real, imaginary = root.parts
    square = tidy(real**2 + imaginary**2)
    if is_zero(square - 1):
        return 0
    plain = isinstance(square, sp.exp) and _is_monomial(square.args[0])
    return sign_of(square - 1) if square.is_number or plain else None


def stability_of(roots: Sequence[Root], variable: sp.Symbol = z) -> str | None:
    """That of a system with these poles; None if it depends on the symbols."""
    sides = [side_of(root, variable) for root in roots]
    if any(grows(root, variable) for root in roots):
        return UNSTABLE
    return None if None in sides else MARGINAL if 0 in sides else STABLE


def all_inside(coefficients: Sequence[Precise]) -> bool:
    """Whether a real polynomial is stable in z, by Schur's reduction: no root need be found."""
    row = list(coefficients)
    while len(row) > 1:
        if abs(row[-1]) >= abs(row[0]) * (1 - mp.mpf(_ON_THE_CIRCLE)):
            return False
        ratio = row[-1] / row[0]
        row = [a - ratio * b for a, b in zip(row[:-1], reversed(row), strict=False)]
    return True


def grows(root: Root, variable: sp.Symbol = z) -> bool:
    side = side_of(root, variable)
    return side == 1 or (side == 0 and root.multiplicity > 1)


def _is_monomial(rate: sp.Expr) -> bool:
    """As -a T is. Its symbols are taken to be positive, so its sign is known."""
    return not rate.atoms(sp.Add, sp.Function)
