"""Pictures of a function of z. Each gives no step if the function has symbols in it."""

import numpy as np

from zgrade.figures.plots import pole_zero_map, stem_plot
from zgrade.solvers.algebra.polynomials import Polynomial, padded
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.ratios import Factors, Ratio, factors_of
from zgrade.solvers.checks.numeric import Numbers
from zgrade.solvers.checks.systems import long_division
from zgrade.solvers.derivation import Step

_STEMS = 14
_MOST_ROOTS = 16
_LARGEST = 1e12


def map_steps(ratio: Ratio, text: str) -> list[Step]:
    """The poles and zeros, with the unit circle."""
    if ratio.symbols or not 0 < ratio.order <= _MOST_ROOTS or len(ratio.numerator) > _MOST_ROOTS:
        return []
    zeros = _roots(factors_of(ratio.numerator, ratio.variable))
    return [Step(text, figure=pole_zero_map(_roots(ratio.factors), zeros), check=True)]


def series_steps(ratio: Ratio, label: str, text: str) -> list[Step]:
    """A stem plot of the sequence that a proper ratio is the transform of."""
    if ratio.symbols or not ratio.numerator or not ratio.is_real:
        return []
    fraction = _floats(padded(ratio.numerator, ratio.order + 1)), _floats(ratio.denominator)
    samples = long_division(fraction, ratio.relative_degree + _STEMS)[0].real
    first = max(ratio.relative_degree - 2, 0)
    if not len(samples[first:]) or np.abs(samples).max() > _LARGEST:
        return []
    return [Step(text, figure=stem_plot(samples[first:].tolist(), label, first), check=True)]


def _floats(coefficients: Polynomial) -> Numbers:
    return np.array([complex(value_of(c)) for c in coefficients])


def _roots(factors: Factors) -> list[complex]:
    return [complex(root) for f, power in factors for root in list(np.roots(_floats(f))) * power]
