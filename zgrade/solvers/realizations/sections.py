"""A transfer function as a product of real sections of order one or two."""

from dataclasses import dataclass, field

import sympy as sp

from zgrade.notation.build import unsigned
from zgrade.notation.tree import Node, Product, Quotient
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.factors import Factors, factors_of
from zgrade.solvers.algebra.polynomials import Polynomial, degree, product_of, scaled
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.roots import Root, roots_of
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.realizations.coefficients import Coefficients
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of


@dataclass(slots=True)
class _Section:
    poles: list[Polynomial]
    zeros: list[Polynomial] = field(default_factory=list)

    @property
    def room(self) -> int:
        """How many more zeros it can take and stay proper."""
        return sum(map(degree, self.poles)) - sum(map(degree, self.zeros))


def place(root: Root) -> tuple[str, float, float]:
    """Sorts by real part, then imaginary part. Roots with symbols come last, alphabetically."""
    value = complex(value_of(root.value))
    letters = " ".join(sorted(symbol.name for symbol in root.value.free_symbols))
    return letters, float(f"{value.real:.14g}"), value.imag


def typed_sections(typed: Node, lowest: TransferFunction) -> list[Coefficients]:
    """The sections of a G that was typed as a product of proper fractions; else none."""
    minus, size = unsigned(typed)
    factors = size.factors if isinstance(size, Product) else ()
    fractions = [factor for factor in factors if "z" in names_in(factor)]
    if len(fractions) < 2 or not all(isinstance(unsigned(f)[1], Quotient) for f in fractions):
        return []
    ratios = [ratio_of(to_sympy(fraction), z) for fraction in fractions]
    fit = all(ratio.relative_degree >= 0 and ratio.order > 0 for ratio in ratios)
    if not fit or sum(ratio.order for ratio in ratios) != lowest.order:
        return []
    gain = sp.Mul(*(to_sympy(f) for f in factors if "z" not in names_in(f)), -1 if minus else 1)
    ratios[0] = ratios[0].scaled(gain)
    return [Coefficients(ratio.numerator, ratio.denominator) for ratio in ratios]


def factored_sections(lowest: TransferFunction) -> list[Coefficients]:
    """Poles ascending, each zero in the first section with room, and the gain in the last."""
    sections = [_Section([factor]) for factor in _real_factors(lowest.factors, lowest.is_real)]
    zeros = _real_factors(factors_of(lowest.numerator, z), lowest.is_real)
    for zero in sorted(zeros, key=degree, reverse=True):
        if all(section.room < degree(zero) for section in sections):
            # A quadratic in the numerator needs two poles beside it.
            first, second = [section for section in sections if section.room == 1][:2]
            first.poles += second.poles
            sections = [section for section in sections if section is not second]
        next(section for section in sections if section.room >= degree(zero)).zeros.append(zero)
    *early, last = (Coefficients(product_of(x.zeros), product_of(x.poles)) for x in sections)
    return [*early, Coefficients(scaled(last.top, lowest.numerator[0]), last.bottom)]


def _real_factors(factors: Factors, real: bool) -> list[Polynomial]:
    """By ascending roots. A quadratic stays whole, since splitting it would bring in surds."""
    found: list[tuple[Root, Polynomial]] = []
    for factor, power in factors:
        roots = roots_of(((factor, 1),), pairs=real)
        if degree(factor) == 2:
            found += [(min(roots, key=place), factor)] * power
        else:
            found += [
                (root, root.factor) for root in roots for _ in range(root.multiplicity)
            ] * power
    return [factor for _, factor in sorted(found, key=lambda item: place(item[0]))]
