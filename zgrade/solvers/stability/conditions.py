"""The conditions for stability, as expressions that must be positive."""

from typing import NamedTuple

import sympy as sp

from zgrade.solvers.algebra.polynomials import Polynomial, degree, padded
from zgrade.solvers.algebra.scalars import tidy

MOST_DEGREE = 3  # past this, the conditions here are necessary and not sufficient


class Condition(NamedTuple):
    name: str  # how a textbook writes it
    positive: sp.Expr


def jury_conditions(row: Polynomial, at_one: sp.Expr, at_minus_one: sp.Expr) -> list[Condition]:
    """A leading coefficient whose sign is open is divided out."""
    n, over = degree(row), 1 if row[0].is_number else row[0]
    a = [c / over for c in reversed(row)]
    found = {
        "P(1) > 0": at_one / over,
        f"{'-' if n % 2 else ''}P(-1) > 0": (-1) ** n * at_minus_one / over,
    }
    if 2 <= n <= MOST_DEGREE:
        found[f"a_{{0}} < a_{{{n}}}"] = a[n] - a[0]
        found[f"-a_{{0}} < a_{{{n}}}"] = a[n] + a[0]
    if n == MOST_DEGREE:
        first, last = a[0] ** 2 - a[3] ** 2, a[0] * a[2] - a[3] * a[1]
        found |= {"b_{2} < -b_{0}": -first - last, "-b_{2} < -b_{0}": last - first}
    return [Condition(name, tidy(x)) for name, x in found.items()]


def routh_conditions(mapped: Polynomial, original: Polynomial) -> list[Condition]:
    n, lead = degree(original), original[0]
    over = sp.sign(lead) if lead.is_number else lead
    q = [c / over for c in reversed(padded(mapped, n + 1))]
    found = {f"q_{{{i}}} > 0": q[i] for i in range(n + 1) if n <= MOST_DEGREE or i in (0, n)}
    if n == MOST_DEGREE:
        found["q_{2} q_{1} - q_{3} q_{0} > 0"] = q[2] * q[1] - q[3] * q[0]
    return [Condition(name, tidy(x)) for name, x in found.items()]
