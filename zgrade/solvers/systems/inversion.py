"""The inverse z-transform by partial fractions."""

from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.solvers.algebra.limits import MOST_SYMBOLIC_DIVISION, TOO_LONG, Unworkable
from zgrade.solvers.algebra.partial_fractions import Expansion, expand
from zgrade.solvers.algebra.polynomials import degree, divided
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.symbols import ZERO
from zgrade.solvers.systems.transfer_function import TransferFunction, require_causal
from zgrade.solvers.systems.transform_table import sequence_of

_MOST_EXACT_TERMS = 100  # in all the residues
_LEAST_DELAY_TAKEN_OUT = 3  # poles at the origin; fewer are expanded like any others


@dataclass(frozen=True, slots=True)
class Inversion:
    """X(z) = head + z^-delay X1(z), where `expansion` is that of X1(z)/z.

    Unless X(z) has a long delay, there is no head and X1(z) is X(z).
    """

    ratio: TransferFunction
    poles: tuple[Root, ...]
    expansion: Expansion
    delay: int
    head: Signal  # impulses
    sequence: Signal


def invert_z(ratio: TransferFunction) -> Inversion:
    """In decimals, if the coefficients are numbers whose exact expansion is too long."""
    require_causal(ratio)
    if ratio.symbols or all(c.is_Rational for c in ratio.coefficients):
        return _inverted(ratio)
    with suppress(Unworkable):
        exact = _inverted(ratio)
        size = sum(len(term.residue.atoms(sp.Mul)) for term in exact.expansion.terms)
        if size <= _MOST_EXACT_TERMS:
            return exact
    return _inverted(ratio.in_decimals())


def _inverted(ratio: TransferFunction) -> Inversion:
    poles, at_origin = ratio.poles, ratio.poles_at_origin
    others = tuple(pole for pole in poles if pole.value != 0)
    plain = all(c.is_Rational for factor, _ in ratio.factors for c in factor)
    if not plain and degree(ratio.numerator) * (ratio.order - at_origin) > MOST_SYMBOLIC_DIVISION:
        raise Unworkable(TOO_LONG)
    if at_origin < _LEAST_DELAY_TAKEN_OUT:
        divided_by_z = ratio.shifted(-1)
        origin = (Root(ZERO, divided_by_z.poles_at_origin),) * bool(divided_by_z.poles_at_origin)
        expansion = expand(divided_by_z, origin + others)
        return Inversion(ratio, poles, expansion, 0, signal([]), sequence_of(expansion.terms))
    core = ratio.shifted(at_origin)
    quotient, rest = divided(core.numerator, core.denominator)
    first = at_origin - degree(quotient)
    head = signal(Mode(c, ZERO, delay=first + i) for i, c in enumerate(quotient))
    expansion = expand(replace(core, numerator=rest), others)
    tail = sequence_of(expansion.terms).delayed(at_origin + 1)
    return Inversion(ratio, poles, expansion, at_origin + 1, head, head + tail)
