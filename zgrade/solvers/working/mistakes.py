"""Typical mistakes in finding roots, partial fractions and inverse transforms."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from zgrade.solvers.algebra.partial_fractions import Expansion, Term
from zgrade.solvers.algebra.roots import Root, all_values
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.symbols import k
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.systems.transform_table import sequence_of, time_function_of

POLE_SIGN = "The poles have the wrong sign: a factor is zero at its pole, so {0} + a belongs to -a."


def root_mistakes(roots: Sequence[Root], variable: object = "z") -> Iterator[Mistake]:
    values = all_values(roots)
    negated = [tidy(-value) for value in values]
    if Counter(negated) != Counter(values):
        yield Mistake("pole-sign", negated, POLE_SIGN.format(variable))
    once = list(dict.fromkeys(values))
    yield Mistake("multiplicity", once, "List a repeated value as often as it is repeated.")


def expansion_mistakes(expansion: Expansion) -> Iterator[Mistake]:
    terms = expansion.terms
    highest = tuple(term for term in terms if term.power == term.pole.multiplicity)
    feedback = "A repeated pole needs a fraction for each of its powers, not only the highest."
    yield Mistake("missing-lower-power", replace(expansion, terms=highest), feedback)
    turned = [replace(term, power=term.pole.multiplicity + 1 - term.power) for term in terms]
    if _nonzero(turned) != _nonzero(terms):
        feedback = "The coefficient found without a derivative belongs to the pole's highest power."
        yield Mistake("powers-swapped", replace(expansion, terms=tuple(turned)), feedback)


def signal_mistakes(terms: Sequence[Term], right: Signal) -> Iterator[Mistake]:
    """Those made on the way from partial fractions, in z or in s, to the signal `right`."""
    invert = sequence_of if right.variable == k else time_function_of
    mistakes = [
        Mistake(
            "pole-sign",
            with_modes(right, mirrored),
            POLE_SIGN.format("z" if right.variable == k else "s"),
        ),
        Mistake(
            "missing-factor-2",
            with_modes(right, lambda m: _scaled(m, 2 if m.frequency != 0 else 1)),
            "A conjugate pair gives twice the real part of one of its terms; the 2 is missing.",
        ),
        Mistake(
            "sine-sign",
            with_modes(right, lambda m: _scaled(m, -1 if m.sine else 1)),
            "The sine term has the wrong sign: check which coefficient belongs to which pole.",
        ),
    ]
    if any(term.power > 1 and term.pole.value != 0 for term in terms):
        highest = invert(t for t in terms if t.power == t.pole.multiplicity or t.pole.value == 0)
        feedback = "A repeated pole gives a term for each of its powers, not only the highest."
        mistakes.append(Mistake("missing-lower-power", highest, feedback))
    return (mistake for mistake in mistakes if differ(mistake.value, right))


def sequence_mistakes(terms: Sequence[Term], right: Signal) -> Iterator[Mistake]:
    """Those in an inverse z-transform, where `terms` are the partial fractions of X(z)/z."""
    unscaled = [replace(t, residue=t.residue * (t.pole.value or 1) ** (t.power - 1)) for t in terms]
    mistakes = [
        Mistake(
            "one-sample-late",
            right.delayed(1),
            "Your sequence is one sample late. After expanding over z, multiply by z again.",
        ),
        Mistake(
            "one-sample-early",
            right.advanced(),
            "Your sequence is one sample early: p^k belongs to z/(z - p), not to 1/(z - p).",
        ),
        Mistake(
            "missing-impulse",
            signal(mode for mode in right.modes if mode.envelope != 0),
            "The impulse is missing: a pole at the origin gives a term as well.",
        ),
    ]
    if any(term.power > 1 and term.pole.value != 0 for term in terms):
        feedback = (
            "At a repeated pole the power is lowered: z/(z - p)^2 gives k p^(k-1), not k p^k."
        )
        mistakes.append(Mistake("repeated-pole-power", sequence_of(unscaled), feedback))
    yield from (mistake for mistake in mistakes if differ(mistake.value, right))
    yield from signal_mistakes(terms, right)


def with_modes(original: Signal, change: Callable[[Mode], Mode]) -> Signal:
    modes = tuple(map(change, original.modes))
    return original if modes == original.modes else signal(modes, original.variable)


def differ(wrong: Signal, right: Signal) -> bool:
    """Whether it is worth listing as a mistake, which zero is not."""
    return bool(wrong.modes) and set(wrong.modes) != set(right.modes)


def mirrored(mode: Mode) -> Mode:
    return replace(mode, envelope=-mode.envelope) if mode.frequency == 0 else mode


def _scaled(mode: Mode, divisor: int) -> Mode:
    return replace(mode, coefficient=mode.coefficient / divisor)


def _nonzero(terms: Iterable[Term]) -> set[Term]:
    return {term for term in terms if term.residue != 0}
