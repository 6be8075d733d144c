"""The Riccati equation of the discrete linear-quadratic regulator."""

from itertools import combinations

import sympy as sp

from zgrade.solvers.algebra.limits import Impossible, Unworkable, blaming
from zgrade.solvers.algebra.matrices import determinant, inverse, product
from zgrade.solvers.algebra.polynomials import Polynomial
from zgrade.solvers.algebra.precise import Precise, as_float, is_zero, mp, sign_of, value_of
from zgrade.solvers.algebra.scalars import square_root, tidy, tidy_matrix

_MOST_DOUBLINGS = 60
_SETTLED, _DIVERGED = 1e-110, 1e50
_UNREACHED = "the input cannot reach a mode that does not decay, so no gain is stabilising"
_UNSEEN = (
    "the cost does not see a mode that does not decay, so the cheapest input leaves it alone; "
    "give that mode a weight"
)


def require_weight(matrix: sp.Matrix) -> sp.Matrix:
    """Symmetric, and not negative in any direction as far as its numbers tell."""
    if not all(map(is_zero, matrix - matrix.T)) or matrix.has(sp.I):
        raise Unworkable("a weight must be real and symmetric")
    span = range(matrix.rows)
    minors = (determinant(matrix[x, x]) for n in span for x in map(list, combinations(span, n + 1)))
    if any(minor.is_number and sign_of(minor) < 0 for minor in minors):
        raise Unworkable("a weight must be positive semidefinite, so that no cost is negative")
    return matrix


def optimal_gain(a: sp.Matrix, b: sp.Matrix, r: sp.Matrix, later: sp.Matrix) -> sp.Matrix:
    """`later` is the weight of the next state in the cost to go."""
    curvature = tidy_matrix(r + product(b.T, later, b))
    if determinant(curvature) == 0:
        with blaming("R"):
            raise Impossible("an input costs nothing and changes no cost, so no one gain is best")
    return product(inverse(curvature), b.T, later, a)


def earlier_cost(
    a: sp.Matrix, b: sp.Matrix, q: sp.Matrix, later: sp.Matrix, gain: sp.Matrix
) -> sp.Matrix:
    return tidy_matrix(q + product(a.T, later, tidy_matrix(a - product(b, gain))))


def scalar_equation(a: sp.Expr, b: sp.Expr, q: sp.Expr, r: sp.Expr) -> Polynomial:
    """The quadratic whose larger root is the steady S."""
    return tidy(b**2), tidy(r - a**2 * r - q * b**2), tidy(-q * r)


def scalar_solution(a: sp.Expr, b: sp.Expr, q: sp.Expr, r: sp.Expr) -> sp.Expr:
    lasts = a.is_number and sign_of(a**2 - 1) >= 0
    if b == 0:
        with blaming("B"):
            raise Impossible("it is 0, so the input does nothing")
    if q == 0 and lasts:
        with blaming("Q"):
            raise Impossible(_UNSEEN)
    square, linear, constant = scalar_equation(a, b, q, r)
    if constant == 0:
        return q
    return tidy((square_root(tidy(linear**2 - 4 * square * constant)) - linear) / (2 * square))


def matrix_solution(a: sp.Matrix, b: sp.Matrix, q: sp.Matrix, r: sp.Matrix) -> sp.Matrix:
    """The limit of the recursion, in decimals."""
    if determinant(r) == 0:
        with blaming("R"):
            raise Unworkable("it must be positive definite, or give a horizon")
    system, spread = _precise(a), _precise(product(b, inverse(r), b.T))
    if (found := _doubled(system, spread, _precise(q))) is None:
        is_stabilisable = _doubled(system, spread, mp.eye(a.rows)) is not None
        with blaming("Q" if is_stabilisable else "B"):
            raise Impossible(_UNSEEN if is_stabilisable else _UNREACHED)
    return sp.Matrix(a.rows, a.rows, [as_float(entry) for entry in found])


def _precise(matrix: sp.Matrix) -> Precise:
    return mp.matrix([[value_of(entry) for entry in row] for row in matrix.tolist()])


def _doubled(system: Precise, spread: Precise, cost: Precise) -> Precise | None:
    """Each pass doubles the horizon. `system` dies out only if the optimal loop is stable."""
    for _ in range(_MOST_DOUBLINGS):
        if mp.mnorm(system) < _SETTLED:
            return cost
        if max(map(mp.mnorm, (system, spread, cost))) > _DIVERGED:
            return None
        factor = mp.inverse(mp.eye(system.rows) + spread * cost)
        system, spread, cost = (
            system * factor * system,
            spread + system * factor * spread * system.T,
            cost + system.T * cost * factor * system,
        )
    return None
