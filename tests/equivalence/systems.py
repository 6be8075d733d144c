"""Random systems with exact keys, rewritten in floating point by NumPy and SciPy."""

import cmath
import math
import random
from dataclasses import dataclass

import numpy as np
from scipy import signal


@dataclass(frozen=True)
class System:
    """The sum of residue*z/(z - pole). A complex pole stands for a conjugate pair."""

    poles: tuple[complex, ...]
    residues: tuple[complex, ...]
    sequence_terms: tuple[str, ...]
    transform_terms: tuple[str, ...]

    @property
    def sequence(self):
        return "+".join(self.sequence_terms)

    @property
    def transform(self):
        return "+".join(self.transform_terms)

    def all_modes(self):
        modes = list(zip(self.poles, self.residues, strict=True))
        return modes + [(p.conjugate(), r.conjugate()) for p, r in modes if p.imag]

    def polynomials(self):
        poles, residues = zip(*self.all_modes(), strict=True)
        above, below = signal.invres(residues, poles, [], tol=1e-12)
        return np.append(above.real, 0), below.real


def random_system(seed, most_modes=3):
    draw = random.Random(seed)
    poles, residues, sequence, transform = [], [], [], []
    for rate in draw.sample(range(1, 12), draw.randint(1, most_modes)):
        gain = f"({draw.choice([-5, -3, -2, 1, 4, 6])}/{draw.choice([7, 11, 13])})"
        top, bottom = map(int, gain.strip("()").split("/"))
        radius, r = math.exp(-rate / 7), f"exp(-{rate}/7)"
        if draw.random() < 0.4:
            w, phase = draw.randint(2, 17), draw.choice([-4, -2, 1, 3])
            poles.append(cmath.rect(radius, w / 6))
            residues.append(cmath.rect(top / bottom / 2, phase / 3))
            sequence.append(f"{gain}*{r}^k*cos({w}*k/6+({phase})/3)")
            above = f"z*(z*cos({phase}/3)-{r}*cos({w}/6-({phase})/3))"
            transform.append(f"{gain}*{above}/(z^2-2*{r}*cos({w}/6)*z+{r}^2)")
        else:
            sign = draw.choice([1, 1, -1])
            poles.append(complex(sign * radius))
            residues.append(complex(top / bottom))
            sequence.append(f"{gain}*({sign}*{r})^k")
            transform.append(f"{gain}*z/(z-({sign}*{r}))")
    return System(tuple(poles), tuple(residues), tuple(sequence), tuple(transform))


class Pen:
    """Writes numbers to so many digits, and can put the one numbered `spoil` off by 5 %."""

    def __init__(self, digits, spoil=None):
        self.digits, self.spoil, self.count = digits, spoil, 0

    def __call__(self, value):
        if abs(value.imag) > 1e-12:
            return f"({self(value.real)}+{self(value.imag)}*j)"
        if abs(value) < 1e-12:
            return "0"
        factor = 1.05 if self.count == self.spoil else 1
        self.count += 1
        return f"({value.real * factor:#.{self.digits}g})".replace(".)", ".0)")


def _polynomial(coefficients, pen, top):
    return "(" + "+".join(f"{pen(c)}*z^({top - i})" for i, c in enumerate(coefficients)) + ")"


def expanded(system, pen):
    above, below = system.polynomials()
    top = len(below) - 1
    return f"{_polynomial(above, pen, top)}/{_polynomial(below, pen, top)}"


def in_delays(system, pen):
    above, below = system.polynomials()
    return f"{_polynomial(above * 3, pen, 0)}/{_polynomial(below * 3, pen, 0)}"


def factored(system, pen):
    above, below = system.polynomials()
    above = np.trim_zeros(np.where(abs(above) < 1e-12, 0, above), "f")
    zeros, poles = ("*".join(f"(z-{pen(r)})" for r in np.roots(p)) for p in (above, below))
    return f"{pen(above[0])}*{zeros}/({poles})"


def with_a_common_factor(system, pen):
    above, below = (np.polymul(p, [1, -1.2345678]) for p in system.polynomials())
    top = len(below) - 1
    return f"{_polynomial(above, pen, top)}/{_polynomial(below, pen, top)}"


def fractions(system, pen):
    return "+".join(f"{pen(r)}*z/(z-{pen(p)})" for p, r in system.all_modes())


def powers(system, pen):
    return "+".join(f"{pen(r)}*{pen(p)}^k" for p, r in system.all_modes())


def delayed_powers(system, pen):
    first = sum(r for _, r in system.all_modes())
    rest = "+".join(f"{pen(r * p)}*{pen(p)}^(k-1)" for p, r in system.all_modes())
    return f"{pen(first)}*delta(k)+({rest})*u(k-1)"


def _real_form(system, pen, wave):
    modes = zip(system.poles, system.residues, strict=True)
    return "+".join(
        f"{pen(abs(p))}^k*{wave(cmath.phase(p), r)}" if p.imag else f"{pen(r)}*{pen(p)}^k"
        for p, r in modes
    )


def amplitude_and_phase(system, pen):
    def wave(w, r):
        return f"{pen(2 * abs(r))}*cos({pen(w)}*k+{pen(cmath.phase(r))})"

    return _real_form(system, pen, wave)


def in_degrees(system, pen):
    def wave(w, r):
        angles = math.degrees(w), math.degrees(cmath.phase(r)) + 90
        return f"{pen(2 * abs(r))}*sin({pen(angles[0])}°*k+{pen(angles[1])}°)"

    return _real_form(system, pen, wave)


def cosine_and_sine(system, pen):
    def wave(w, r):
        return f"({pen(2 * r.real)}*cos({pen(w)}*k)-{pen(2 * r.imag)}*sin({pen(w)}*k))"

    return _real_form(system, pen, wave)


TRANSFORM_FORMS = (expanded, in_delays, factored, with_a_common_factor, fractions)
SEQUENCE_FORMS = (powers, delayed_powers, amplitude_and_phase, in_degrees, cosine_and_sine)
