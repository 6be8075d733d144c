"""SymPy expressions as ratios of FLINT polynomials, where cancelling takes microseconds.

The unknowns of those polynomials are "atoms": symbols, and whatever else is not a sum, product
or whole power, such as cos(2). Related exponentials are powers of one atom, and the squares of
j, roots and sines are known.
"""

import math
from collections.abc import Iterable
from typing import Any

import flint
import sympy as sp

from zgrade.solvers.algebra.limits import MOST_TERMS, TOO_LONG, Unworkable

Flint = Any  # an fmpq_mpoly
Pair = tuple[Flint, Flint]  # numerator and denominator

_HIGHEST_SHARED_POWER = 120
_MOST_WORKING_TERMS = 10 * MOST_TERMS


class Ring:
    """The polynomials in the atoms of some expressions. `variable`, if any, is the first atom."""

    def __init__(self, expressions: Iterable[sp.Expr], variable: sp.Symbol | None = None) -> None:
        self._seen: set[sp.Expr] = set()
        self._plain: list[sp.Expr] = []
        self._squares: dict[sp.Expr, sp.Expr] = {}
        self._rewritten: dict[sp.Expr, sp.Expr] = {}
        self._exponents: dict[sp.Expr, list[tuple[sp.Rational, sp.Expr]]] = {}
        for expression in expressions:
            self._collect(expression)
        self._units = self._exponential_units()
        self._rates = {sp.exp(-unit * of): -unit * of for (_, of), unit in self._units.items()}
        # Outer roots come first, so that each relation is led by the square that it removes.
        first = [] if variable is None else [variable]
        atoms = [*first, *reversed(self._squares), *self._plain, *self._rates]
        self.atoms: list[sp.Expr] = list(dict.fromkeys(atoms))
        self._context = flint.fmpq_mpoly_ctx.get(("x", max(len(self.atoms), 1)), "lex")
        self.one = self._context.constant(1)
        self._unknowns = dict(zip(self.atoms, self._context.gens(), strict=False))
        self._pairs = {atom: (unknown, self.one) for atom, unknown in self._unknowns.items()}
        self.relations = self._relations()

    def pair(self, expression: sp.Expr) -> Pair:
        """Numerator and denominator with no common factor, the relations aside."""
        if expression.is_Rational:
            return self._context.constant(flint.fmpq(expression.p, expression.q)), self.one
        if expression not in self._pairs:
            self._pairs[expression] = self._convert(expression)
        return self._pairs[expression]

    def reduce(self, polynomial: Flint) -> Flint:
        """Replace the squares of j, roots and sines."""
        for relation in self.relations.values():
            polynomial = polynomial % relation
        return polynomial

    def conjugate(self, polynomial: Flint, atom: sp.Expr) -> Flint:
        """Change the sign of one atom."""
        return polynomial.compose(*(-x if a == atom else x for a, x in self._unknowns.items()))

    def atoms_in(self, polynomial: Flint) -> list[sp.Expr]:
        return [
            a for a, degree in zip(self.atoms, polynomial.degrees(), strict=False) if degree > 0
        ]

    def is_exponential(self, atom: sp.Expr) -> bool:
        return atom in self._rates

    def coefficients(self, polynomial: Flint) -> list[Flint]:
        """By descending powers of the variable."""
        degree = max(int(polynomial.degrees()[0]), 0)
        rows: list[dict[tuple[int, ...], Any]] = [{} for _ in range(degree + 1)]
        for powers, coefficient in polynomial.terms():
            rows[degree - int(powers[0])][(0, *powers[1:])] = coefficient
        return [self._context.from_dict(row) for row in rows]

    def expression(self, polynomial: Flint, over: Flint | None = None) -> sp.Expr:
        """The polynomial multiplied out, with each term divided by the monomial `over`."""
        if len(polynomial) > MOST_TERMS:
            raise Unworkable(TOO_LONG)
        ((lowered, divisor),) = (self.one if over is None else over).terms()
        terms = (
            self._term(coefficient / divisor, (a - b for a, b in zip(powers, lowered, strict=True)))
            for powers, coefficient in polynomial.terms()
        )
        return sp.Add(*terms)

    def _term(self, coefficient: Any, powers: Iterable[int]) -> sp.Expr:
        factors, exponent = [sp.Rational(int(coefficient.p), int(coefficient.q))], []
        for atom, power in zip(self.atoms, powers, strict=False):
            if power and atom in self._rates:
                exponent.append(self._rates[atom] * int(power))
            elif power:
                factors.append(atom ** int(power))
        if exponent:
            factors.append(exponential(sp.Add(*exponent)))
        return sp.Mul(*factors)

    def _collect(self, expression: sp.Expr) -> None:
        if expression.is_Rational or expression in self._seen:
            return
        self._seen.add(expression)
        if expression.is_Add or expression.is_Mul:
            for argument in expression.args:
                self._collect(argument)
        elif expression is sp.E or isinstance(expression, sp.exp):
            self._collect_exponential(expression)
        elif expression.is_Pow and expression.exp.is_Integer:
            self._collect(expression.base)
        elif expression.is_Pow and expression.exp.is_Rational and expression.exp.q == 2:
            self._collect_root(expression)
        elif isinstance(expression, sp.sin | sp.sinh):
            circular = isinstance(expression, sp.sin)
            partner = (sp.cos if circular else sp.cosh)(expression.args[0]) ** 2
            self._collect_square(expression, 1 - partner if circular else partner - 1)
        elif expression is sp.I:
            self._squares[expression] = sp.S.NegativeOne
        else:
            self._plain.append(expression)

    def _collect_square(self, atom: sp.Expr, square: sp.Expr) -> None:
        self._collect(square)
        self._squares[atom] = square

    def _collect_root(self, root: sp.Expr) -> None:
        base, power = root.base, root.exp.p
        if power != 1:
            self._rewrite(root, sp.Pow(sp.sqrt(base), power, evaluate=False))
        elif base.is_Integer and len(primes := _small_factors(int(base))) > 1:
            self._rewrite(root, sp.Mul(*map(sp.sqrt, primes), evaluate=False))
        else:
            self._collect_square(root, base)

    def _collect_exponential(self, power: sp.Expr) -> None:
        exponent = sp.S.One if power is sp.E else power.exp  # also of an unevaluated E**n
        terms = sp.Add.make_args(sp.expand_mul(exponent) if exponent.has(sp.Add) else exponent)
        angle = sp.Add(*(term / sp.I for term in terms if sp.I in sp.Mul.make_args(term)))
        real = [term for term in terms if sp.I not in sp.Mul.make_args(term)]
        if angle == 0:
            self._exponents[power] = [term.as_coeff_Mul(rational=True) for term in real]
        else:
            self._rewrite(power, sp.exp(sp.Add(*real)) * (sp.cos(angle) + sp.I * sp.sin(angle)))

    def _rewrite(self, expression: sp.Expr, equal: sp.Expr) -> None:
        self._rewritten[expression] = equal
        self._collect(equal)

    def _exponential_units(self) -> dict[tuple[sp.Rational, sp.Expr], sp.Rational]:
        """For each exp(c x), the g that makes it a whole power of the atom exp(-g x)."""
        groups: dict[sp.Expr, list[sp.Rational]] = {}
        for terms in self._exponents.values():
            for multiple, of in terms:
                groups.setdefault(of, []).append(multiple)
        units = {}
        for of, group in groups.items():
            unit = sp.Rational(math.gcd(*(c.p for c in group)), math.lcm(*(c.q for c in group)))
            shared = max(map(abs, group)) <= unit * _HIGHEST_SHARED_POWER
            units.update({(c, of): unit if shared else abs(c) for c in group})
        return units

    def _relations(self) -> dict[sp.Expr, Flint]:
        relations = {}
        for atom, square in reversed(self._squares.items()):
            top, bottom = self.pair(square)
            if bottom.is_constant():
                relations[atom] = self._unknowns[atom] ** 2 - top / bottom
        return relations

    def _convert(self, expression: sp.Expr) -> Pair:
        if expression in self._rewritten:
            return self.pair(self._rewritten[expression])
        if expression in self._exponents:
            return self._product(map(self._exponential, self._exponents[expression]))
        if expression.is_Add:
            return self._sum(map(self.pair, expression.args))
        if expression.is_Mul:
            return self._product(map(self.pair, expression.args))
        return _raised(self.pair(expression.base), int(expression.exp))

    def _exponential(self, term: tuple[sp.Rational, sp.Expr]) -> Pair:
        unit = self._units[term]
        return _raised((self._unknowns[sp.exp(-unit * term[1])], self.one), int(-term[0] / unit))

    def _sum(self, pairs: Iterable[Pair]) -> Pair:
        top, bottom = self.one * 0, self.one
        for above, below in pairs:
            common = bottom.gcd(below)
            top = times(top, below / common) + times(above, bottom / common)
            bottom = times(bottom, below / common)
        return cancelled(top, bottom)

    def _product(self, pairs: Iterable[Pair]) -> Pair:
        top = bottom = self.one
        for above, below in pairs:
            top, bottom = times(top, above), times(bottom, below)
        return cancelled(top, bottom)


def exponential(exponent: sp.Expr) -> sp.Expr:
    """exp(exponent), skipping SymPy's slow search for special values where there is none."""
    if exponent in (0, 1) or exponent.has(sp.log, sp.I, sp.Float):
        return sp.exp(exponent)
    return sp.exp(exponent, evaluate=False)


def times(first: Flint, second: Flint) -> Flint:
    if len(first) * len(second) > 100 * _MOST_WORKING_TERMS:
        raise Unworkable(TOO_LONG)
    product = first * second
    if len(product) > _MOST_WORKING_TERMS:
        raise Unworkable(TOO_LONG)
    return product


def cancelled(top: Flint, bottom: Flint) -> Pair:
    if bottom.is_zero():
        raise Unworkable("it divides by zero")
    if bottom.is_constant():
        return top / bottom, bottom / bottom
    common = top.gcd(bottom)
    return top / common, bottom / common


def _raised(pair: Pair, power: int) -> Pair:
    top, bottom = pair if power >= 0 else cancelled(pair[1], pair[0])
    return _power(top, abs(power)), _power(bottom, abs(power))


def _power(base: Flint, power: int) -> Flint:
    if len(base) <= 1:
        return base**power
    result = base**0
    for _ in range(power):
        result = times(result, base)
    return result


def _small_factors(number: int) -> list[int]:
    """Coprime factors of a square-free number."""
    primes = [prime for prime in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29) if number % prime == 0]
    rest = number // math.prod(primes)
    return primes if rest == 1 else [*primes, rest]
