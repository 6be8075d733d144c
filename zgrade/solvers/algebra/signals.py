"""Sequences and functions of time, as sums of the modes that a transform table lists."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING

import sympy as sp

from zgrade.notation.build import (
    UNIT,
    add,
    call,
    integer,
    multiply,
    positive_first,
    raise_to,
    sign_outside,
)
from zgrade.notation.tree import Name, Node
from zgrade.notation.walk import children, substitute
from zgrade.solvers.algebra.precise import is_zero
from zgrade.solvers.algebra.ring import exponential
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, impulse, k, t, unit_step
from zgrade.solvers.algebra.waves import cosine_and_sine

if TYPE_CHECKING:
    from zgrade.solvers.working.printer import Printer


@dataclass(frozen=True, slots=True)
class Mode:
    """c k^power envelope^k cos(frequency k), or in time c t^power exp(envelope t) cos(...).

    A sequence may start late, with k - delay for k. Its envelope 0 makes it an impulse.
    """

    coefficient: sp.Expr
    envelope: sp.Expr
    power: int = 0
    frequency: sp.Expr = ZERO
    sine: bool = False  # in place of the cosine
    delay: int = 0

    def wave(self, argument: sp.Expr) -> sp.Expr:
        if self.frequency == 0:
            return ONE
        return cosine_and_sine(self.frequency * argument)[self.sine]


@dataclass(frozen=True, slots=True)
class Signal:
    """A one-sided function of k or of t. Make one with `signal`."""

    variable: sp.Symbol
    modes: tuple[Mode, ...]

    def __add__(self, other: Signal) -> Signal:
        return signal(self.modes + other.modes, self.variable)

    def scaled(self, factor: sp.Expr) -> Signal:
        modes = (replace(mode, coefficient=mode.coefficient * factor) for mode in self.modes)
        return signal(modes, self.variable)

    def delayed(self, samples: int) -> Signal:
        return Signal(k, tuple(replace(mode, delay=mode.delay + samples) for mode in self.modes))

    def advanced(self) -> Signal:
        """The sequence one sample earlier, without the sample that would come before k = 0."""
        modes = [replace(mode, delay=mode.delay - 1) for mode in self.modes if mode.delay]
        for mode in self.modes:
            modes += [] if mode.delay else moved(mode, ONE, mode.envelope, mode.frequency)
        return signal(modes)

    def at(self, instant: int | sp.Expr) -> sp.Expr:
        """The value at a whole k, or at any t."""
        started = (mode for mode in self.modes if self.variable == t or instant >= mode.delay)
        return tidy(sp.Add(*(self._value(mode, instant - mode.delay) for mode in started)))

    @property
    def expression(self) -> sp.Expr:
        """With `unit_step` and `impulse`. Print the Signal itself, which looks better."""
        terms = []
        for mode in self.modes:
            since = self.variable - mode.delay
            if self.variable == k and mode.envelope == 0:
                terms.append(mode.coefficient * impulse(since))
            else:
                terms.append(self._value(mode, since) * (unit_step(since) if mode.delay else 1))
        return sp.Add(*terms)

    def tree(self, show: Printer) -> Node:
        """What starts at once, then the impulses, then what starts late."""
        impulses = [mode for mode in self.modes if self.variable == k and mode.envelope == 0]
        lasting = [mode for mode in self.modes if self.variable == t or mode.envelope != 0]
        parts = [self._body([mode for mode in lasting if not mode.delay], show)]
        parts += [show.term(m.coefficient, call("delta", _since(m.delay))) for m in impulses]
        for delay, late in groupby((m for m in lasting if m.delay), lambda mode: mode.delay):
            body = substitute(self._body(list(late), show), {"k": _since(delay)})
            parts.append(multiply(sign_outside(body), call("u", _since(delay))))
        return add(*parts)

    def _value(self, mode: Mode, since: sp.Expr) -> sp.Expr:
        size = mode.envelope**since if self.variable == k else exponential(mode.envelope * since)
        return mode.coefficient * since**mode.power * size * mode.wave(since)

    def _body(self, modes: list[Mode], show: Printer) -> Node:
        groups = groupby(modes, lambda mode: (mode.envelope, mode.frequency))
        return _reordered(add(*(self._group(list(group), show) for _, group in groups)))

    def _group(self, modes: list[Mode], show: Printer) -> Node:
        """Modes with one envelope and frequency: (2 k + 1) 3^k, or 2^k (cos(k) - sin(k))."""
        base, lift = modes[0].envelope, 0
        if self.variable == k and len(modes) == 1 and base.is_Symbol:
            # k a^(k-1) reads better than k a^k / a.
            lift = _power_in(modes[0].coefficient, base)
            modes = [replace(modes[0], coefficient=modes[0].coefficient / base**lift)]
        envelope = self._envelope(base, lift, show)
        waves = [list(same) for _, same in groupby(modes, lambda mode: mode.sine)]
        if len(waves) == 1:
            return self._wave(waves[0], envelope, show)
        return _bracket(add(*(self._wave(same, UNIT, show) for same in waves)), before=envelope)

    def _wave(self, modes: list[Mode], envelope: Node, show: Printer) -> Node:
        name, first = Name(self.variable.name), modes[0]
        wave: Node = UNIT
        if first.frequency != 0:
            wave = call("sin" if first.sine else "cos", self._multiple(first.frequency, show))
        if len(modes) == 1:
            return show.term(first.coefficient, raise_to(name, first.power), envelope, wave)
        terms = (show.term(mode.coefficient, raise_to(name, mode.power)) for mode in modes)
        return _bracket(add(*terms), after=multiply(envelope, wave))

    def _envelope(self, base: sp.Expr, lift: int, show: Printer) -> Node:
        if self.variable == t:
            return UNIT if base == 0 else call("exp", self._multiple(base, show))
        if (base is sp.E or isinstance(base, sp.exp)) and not (show.approximate and base.is_number):
            return call("exp", self._multiple(base.as_base_exp()[1], show))
        return raise_to(show.tree(base), add(Name("k"), integer(lift)))

    def _multiple(self, rate: sp.Expr, show: Printer) -> Node:
        if rate.is_Add:
            return show.term(rate, Name(self.variable.name))
        return show.tree(rate * self.variable)


def signal(modes: Iterable[Mode], variable: sp.Symbol = k) -> Signal:
    """The sum of modes, with like ones collected and zero ones dropped."""
    sums: dict[Mode, sp.Expr] = {}
    places: dict[tuple[sp.Expr, sp.Expr], int] = {}
    for mode in (_normal(mode, variable) for mode in modes):
        shape = replace(mode, coefficient=ONE)
        sums[shape] = sums.get(shape, ZERO) + mode.coefficient
        places.setdefault((mode.envelope, mode.frequency), len(places))
    kept = [replace(shape, coefficient=c) for shape, sum_ in sums.items() if (c := tidy(sum_)) != 0]
    kept.sort(key=lambda m: (m.delay, places[m.envelope, m.frequency], m.sine, m.power))
    return Signal(variable, tuple(kept))


def moved(mode: Mode, offset: sp.Expr, gain: sp.Expr, phase: sp.Expr) -> list[Mode]:
    """The mode at k + offset, where its envelope has grown by `gain` and its wave by `phase`."""
    waves = [(mode.sine, ONE)]
    if mode.frequency != 0:
        cosine, sine = cosine_and_sine(phase)
        waves = [(mode.sine, cosine), (not mode.sine, sine if mode.sine else -sine)]
    shares = [math.comb(mode.power, i) * offset ** (mode.power - i) for i in range(mode.power + 1)]
    return [
        replace(mode, coefficient=mode.coefficient * gain * share * weight, power=i, sine=sine)
        for i, share in enumerate(shares)
        for sine, weight in waves
    ]


def _normal(mode: Mode, variable: sp.Symbol) -> Mode:
    coefficient, envelope, frequency = mode.coefficient, tidy(mode.envelope), mode.frequency
    if frequency == 0 and envelope == mode.envelope != 0 and not mode.sine:
        return mode
    if frequency.could_extract_minus_sign() and not frequency.is_Add:
        frequency, coefficient = -frequency, -coefficient if mode.sine else coefficient
    if variable == k and frequency.has(sp.pi) and (frequency / sp.pi).is_Integer:
        envelope, frequency = tidy(envelope * sp.cos(frequency)), ZERO
    if variable == k and envelope == 0:
        coefficient, frequency = ZERO if mode.power else coefficient, ZERO
    if mode.sine and is_zero(frequency):
        coefficient = ZERO
    return Mode(coefficient, envelope, mode.power, frequency, mode.sine, mode.delay)


def _bracket(total: Node, before: Node = UNIT, after: Node = UNIT) -> Node:
    if before == after == UNIT:
        return _reordered(total)
    return multiply(before, sign_outside(_reordered(total)), after)


def _reordered(total: Node) -> Node:
    """2^k - 1 for -1 + 2^k. A longer sum is easier to read in its natural order."""
    return positive_first(total) if len(children(total)) == 2 else total


def _since(delay: int) -> Node:
    return add(Name("k"), integer(-delay))


def _power_in(product: sp.Expr, base: sp.Symbol) -> int:
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(product))
    return next((int(power) for b, power in powers if b == base and power.is_Integer), 0)
