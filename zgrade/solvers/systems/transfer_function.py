"""The one model of a transfer function, or of any other ratio of polynomials in z or s."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from zgrade.solvers.algebra.factors import (
    ORIGIN,
    Factors,
    flint_quotient,
    in_order,
    monic_factors,
    shared_factor,
    trimmed,
)
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.polynomials import (
    Polynomial,
    as_expression,
    degree,
    divided,
    padded,
    product_of,
    scaled,
    series_quotient,
    sum_of,
    value_at,
)
from zgrade.solvers.algebra.precise import as_float, value_of
from zgrade.solvers.algebra.roots import Root, all_values, root_factors, roots_of, zeros_of
from zgrade.solvers.algebra.scalars import inert_power, tidy, tidy_pair
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.systems.stability import stability_of

_MOST_EXACT_TERMS = 30


@dataclass(frozen=True)
class TransferFunction:
    """A numerator over monic factors."""

    variable: sp.Symbol
    numerator: Polynomial
    factors: Factors

    @classmethod
    def polynomial(cls, coefficients: Polynomial, variable: sp.Symbol = z) -> "TransferFunction":
        return cls(variable, coefficients, ())

    def __mul__(self, other: "TransferFunction") -> "TransferFunction":
        tops = self.numerator, other.numerator
        top = product_of(tops) if all(tops) else ()
        return ratio_over(top, self.factors + other.factors, self.variable)

    def __add__(self, other: "TransferFunction") -> "TransferFunction":
        return parallel(self, other)

    def __neg__(self) -> "TransferFunction":
        return replace(self, numerator=scaled(self.numerator, -ONE))

    def __sub__(self, other: "TransferFunction") -> "TransferFunction":
        return self + -other

    def feedback(self, sensor: "TransferFunction | None" = None) -> "TransferFunction":
        """The loop closed by negative feedback, through the sensor if there is one."""
        return self.closed_by(self if sensor is None else series(self, sensor))

    def closed_by(self, loop: "TransferFunction", below: Polynomial = ()) -> "TransferFunction":
        """This forward path over 1 + L, for the open-loop function L.

        `below` takes the place of its characteristic polynomial.
        """
        below = below or loop.characteristic
        lead = 1 + loop.numerator[0] if loop.relative_degree == 0 and loop.numerator else ONE
        ahead, around = Counter(dict(self.factors)), Counter(dict(loop.factors))
        top = product_of([scaled(self.numerator, 1 / lead), *(around - ahead).elements()])
        own = ((below, 1),) if degree(below) > 0 else ()
        return ratio_over(top, (*(ahead - around).items(), *own), self.variable)

    @cached_property
    def characteristic(self) -> Polynomial:
        """The monic numerator of 1 + L, where this is the open-loop function L."""
        require_causal(self)
        total = sum_of([self.denominator, self.numerator])
        if degree(total) < self.order:
            raise Impossible("the loop has no solution: its gain within one sample is -1")
        return total if total[0] == 1 else scaled(total, 1 / total[0])

    @cached_property
    def poles(self) -> tuple[Root, ...]:
        return roots_of(self.factors, pairs=self.is_real)

    @cached_property
    def zeros(self) -> tuple[Root, ...]:
        """The finite ones."""
        return zeros_of(self.numerator)

    @property
    def stability(self) -> str | None:
        """None if the symbols decide, or if it is not causal: its poles then settle nothing."""
        return stability_of(self.poles, self.variable) if self.is_causal else None

    @property
    def is_causal(self) -> bool:
        """In s, whether it is proper."""
        return self.relative_degree >= 0

    @cached_property
    def denominator(self) -> Polynomial:
        """Monic, multiplied out."""
        others = (f for f, power in self.factors if f != ORIGIN for _ in range(power))
        return product_of(others) + (ZERO,) * self.poles_at_origin

    @property
    def order(self) -> int:
        return sum(degree(factor) * power for factor, power in self.factors)

    @property
    def relative_degree(self) -> int:
        """Negative if improper, and 0 if there is direct feedthrough."""
        return self.order - degree(self.numerator)

    @property
    def poles_at_origin(self) -> int:
        return dict(self.factors).get(ORIGIN, 0)

    @property
    def expression(self) -> sp.Expr:
        below = (as_expression(factor, self.variable) ** -power for factor, power in self.factors)
        return sp.Mul(as_expression(self.numerator, self.variable), *below)

    @property
    def coefficients(self) -> list[sp.Expr]:
        """Those of the numerator and of every factor."""
        return [*self.numerator, *(c for factor, _ in self.factors for c in factor)]

    @property
    def symbols(self) -> set[sp.Symbol]:
        return {symbol for c in self.coefficients for symbol in c.free_symbols}

    @property
    def is_real(self) -> bool:
        if not any(c.has(sp.I) for c in self.coefficients):
            return True
        return not any(c.has(sp.I) for c in self.numerator + self.denominator)

    def at(self, point: sp.Expr) -> sp.Expr:
        """The value at a point that is not a pole."""
        below = (value_at(factor, point) ** -power for factor, power in self.factors)
        return tidy(sp.Mul(value_at(self.numerator, point), *below))

    def with_poles(self, poles: tuple[Root, ...]) -> "TransferFunction":
        """The same numerator over these poles, as one who found them would go on."""
        if poles == self.poles:
            return self
        if len(all_values(poles)) != self.order:
            raise Impossible("the number of poles is not the degree of the denominator")
        return ratio_over(self.numerator, root_factors(poles), self.variable)

    def scaled(self, factor: sp.Expr) -> "TransferFunction":
        return ratio_over(scaled(self.numerator, factor), self.factors, self.variable)

    def shifted(self, power: int) -> "TransferFunction":
        """Times the variable to this power."""
        top = self.numerator + (ZERO,) * max(power, 0) if self.numerator else ()
        below = self.poles_at_origin + max(-power, 0)
        while below and top and top[-1] == 0:
            top, below = top[:-1], below - 1
        others = tuple(item for item in self.factors if item[0] != ORIGIN)
        return TransferFunction(
            self.variable, top, (((ORIGIN, below),) if below and top else ()) + others
        )

    def in_decimals(self) -> "TransferFunction":
        def decimals(coefficients: Polynomial) -> Polynomial:
            return tuple(as_float(value_of(c)) for c in coefficients)

        powers: Counter[Polynomial] = Counter()
        for factor, power in self.factors:
            powers[decimals(factor)] += power  # a very fast pole joins those at the origin
        return TransferFunction(self.variable, decimals(self.numerator), tuple(powers.items()))

    def samples(self, count: int) -> list[sp.Expr]:
        """The first coefficients of a proper ratio in powers of 1/z, by long division."""
        return series_quotient(padded(self.numerator, self.order + 1), self.denominator, count)


def ratio_of(expression: sp.Expr, variable: sp.Symbol) -> TransferFunction:
    """The expression in lowest terms, with its denominator factored as far as is rational."""
    ring, top, bottom = flint_quotient(expression, variable)
    leading = ring.coefficients(bottom)[0]
    numerator = trimmed(tidy_pair(ring, (c, leading)) for c in ring.coefficients(top))
    factors = monic_factors(ring, bottom)
    if not numerator or any(not atom.is_Symbol for atom in ring.atoms):
        return ratio_over(numerator, factors, variable)
    return TransferFunction(variable, numerator, factors)


def ratio_over(numerator: Polynomial, factors: Factors, variable: sp.Symbol) -> TransferFunction:
    """The ratio in lowest terms, where the factors of the denominator are known."""
    if not numerator:
        return TransferFunction(variable, (), ())
    kept: dict[Polynomial, int] = {}
    pending = list(factors)
    while pending:
        factor, power = pending.pop()
        shared = shared_factor(numerator, factor)
        if degree(shared) == 0:
            kept[factor] = kept.get(factor, 0) + power
            continue
        numerator = divided(numerator, shared)[0]
        rest = [(factor, power - 1), (divided(factor, shared)[0], 1)]
        pending += [(f, n) for f, n in rest if n and degree(f)]
    return TransferFunction(variable, numerator, in_order(kept.items()))


def series(*blocks: TransferFunction) -> TransferFunction:
    """Their product; in decimals, if it is numeric and its exact form would be very long."""
    others = [block for block in blocks if block.factors or block.numerator != (ONE,)]
    if len(others) == 1:
        return others[0]
    sizes = [sum(len(c.atoms(sp.Mul)) for c in block.numerator) + 1 for block in blocks]
    if math.prod(sizes) > _MOST_EXACT_TERMS and not any(block.symbols for block in blocks):
        blocks = tuple(block.in_decimals() for block in blocks)
    tops = [block.numerator for block in blocks]
    factors = tuple(factor for block in blocks for factor in block.factors)
    return ratio_over(product_of(tops) if all(tops) else (), factors, blocks[0].variable)


def parallel(*blocks: TransferFunction) -> TransferFunction:
    """Their sum."""
    kept = [block for block in blocks if block.numerator] or blocks[:1]
    return kept[0] if len(kept) == 1 else sum_of_ratios(kept, kept[0].variable)


def sum_of_ratios(addends: Sequence[TransferFunction], variable: sp.Symbol) -> TransferFunction:
    if not any(c.has(sp.Float) for addend in addends for c in addend.coefficients):
        return ratio_of(sp.Add(*map(_inert, addends), evaluate=False), variable)
    powers: dict[Polynomial, int] = {}
    for factor, power in (item for addend in addends for item in addend.factors):
        powers[factor] = max(powers.get(factor, 0), power)
    tops = []
    for addend in addends:
        own = dict(addend.factors)
        lacking = (f for f, power in powers.items() for _ in range(power - own.get(f, 0)))
        tops.append(product_of([addend.numerator, *lacking]))
    return ratio_over(sum_of(tops), tuple(powers.items()), variable)


def _inert(ratio: TransferFunction) -> sp.Expr:
    """The expression, left unarranged since that is quicker."""

    def total(coefficients: Polynomial) -> sp.Expr:
        rising = enumerate(reversed(coefficients))
        terms = (sp.Mul(c, ratio.variable**i, evaluate=False) for i, c in rising if c != 0)
        return sp.Add(*terms, evaluate=False)

    below = (inert_power(total(factor), -power) for factor, power in ratio.factors)
    return sp.Mul(total(ratio.numerator), *below, evaluate=False)


def require_causal(ratio: TransferFunction) -> None:
    if ratio.relative_degree < 0:
        raise Impossible(
            f"it is not causal: the numerator has degree {degree(ratio.numerator)} and the "
            f"denominator only {ratio.order}, so its sequence would start before k = 0"
        )
