"""Slips that any answer can show. Sample values suggest one, and a full comparison confirms it."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

from zgrade.equivalence.engine.limits import Undefined
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.feedback.repairs import DEGREES, repairs
from zgrade.equivalence.feedback.witness import Probe
from zgrade.equivalence.forms.sequences import INDEX, Sequences
from zgrade.equivalence.forms.transfer_functions import TransferFunctions
from zgrade.equivalence.kinds.attempt import Attempt, Finding

_SIMILAR = 0.05
_CLOSE = 0.01
_FIRST_SAMPLES = 4

SIGN = Finding("sign", "It has the wrong sign.")
_TOO_FAR = Finding(
    "inexact",
    "It is close, but further off than rounding explains. Keep more digits while you work, and "
    "keep small terms. Whole numbers and fractions are taken as exact.",
)
_NEAR = Finding(
    "inexact",
    "It is close, but not equal. Whole numbers and fractions are taken as exact, so write a "
    "rounded value as a decimal (1.00, not 1), and keep small terms.",
)


def diagnose(attempt: Attempt, pairs: Sequence[Pair], probes: Sequence[Probe]) -> Finding | None:
    """`probes` are of one wrong pair. A slip must account for all the pairs."""
    suspect = _Suspect(attempt, pairs, probes)
    return (
        suspect.repaired()
        or suspect.scaled()
        or suspect.delayed()
        or suspect.shifted()
        or suspect.wrong_at_first()
        or suspect.near()
    )


class _Suspect:
    def __init__(self, attempt: Attempt, pairs: Sequence[Pair], probes: Sequence[Probe]) -> None:
        self._attempt = attempt
        self._program = attempt.program
        self._domain = attempt.expected.domain
        self._pairs = pairs
        self._probes = probes
        self._values = [(complex(each.answer), complex(each.key)) for each in probes]

    def repaired(self) -> Finding | None:
        for finding, tree in repairs(self._attempt.tree):
            with suppress(Undefined):
                if self._attempt.retried_as(tree).compare_values().same:
                    return finding
        return None

    def scaled(self) -> Finding | None:
        ratios = [answer / key for answer, key in self._values if abs(key) > 1e-30]
        if not ratios or not all(_similar(ratio, ratios[0]) for ratio in ratios):
            return None
        program, factor = self._program, ratios[0].real
        if _similar(factor, -1) and self._confirms(lambda key: program.apply("negate", key)):
            return SIGN
        if len(self._pairs) == 1 and not program.names_in(self._pairs[0]):
            return DEGREES if _similar(factor, 180 / math.pi, _CLOSE) else None
        if not 1e-30 < abs(factor) < 1e30 or _similar(factor, 1, _CLOSE):
            return None
        free = program.decimal(Fraction(factor), "1.000000")
        if not self._confirms(lambda key: program.apply("multiply", free, key)):
            return None
        detail = f"It is {factor:.3g} times what it should be."
        return Finding("constant-factor", "It is off by a constant factor.", detail)

    def delayed(self) -> Finding | None:
        """A transfer function that is off by a power of its variable."""
        if not isinstance(self._domain, TransferFunctions):
            return None
        program, name = self._program, self._domain.variable
        powers = [
            math.log(abs(answer / key), abs(place))
            for each, (answer, key) in zip(self._probes, self._values, strict=True)
            if abs(place := complex(each.point[name])) > 1 and _is_moderate(answer, key)
        ]
        count = round(powers[0]) if powers else 0
        if not count or any(abs(power - count) > 0.2 for power in powers):
            return None
        factor = program.apply("power", program.leaf("name", name), program.number(count))
        if not self._confirms(lambda key: program.apply("multiply", factor, key)):
            return None
        detail = f"It is {name if count == 1 else f'{name}^{count}'} times what it should be."
        return Finding("shift", f"It is off by a power of {name}.", detail)

    def shifted(self) -> Finding | None:
        if not isinstance(self._domain, Sequences):
            return None
        program, values = self._program, self._values
        index = program.leaf("name", INDEX)
        for lag in (1, -1, 2, -2, 3, -3):
            middle = range(3, len(values) - 3)
            if middle and all(_similar(values[k][0], values[k - lag][1]) for k in middle):
                moved = {index: program.subtract(index, program.number(lag))}
                if self._confirms(lambda key, moved=moved: program.substitute(key, moved), 3):
                    samples = "one sample" if abs(lag) == 1 else f"{abs(lag)} samples"
                    detail = f"It comes {samples} too {'late' if lag > 0 else 'early'}."
                    return Finding("shift", "The sequence is shifted in time.", detail)
        return None

    def wrong_at_first(self) -> Finding | None:
        later = self._values[_FIRST_SAMPLES:]
        if not isinstance(self._domain, Sequences) or not all(_similar(*pair) for pair in later):
            return None
        if not self._confirms(lambda key: key, _FIRST_SAMPLES):
            return None
        message = "It is right but for the first samples. Check its impulses and where it starts."
        return Finding("first-samples", message)

    def near(self) -> Finding | None:
        near = bool(self._probes) and all(each.error < _CLOSE for each in self._probes)
        if not near or len(self._pairs) > 1:
            return None
        return _TOO_FAR if self._program.decimals_in(self._pairs[0]) else _NEAR

    def _confirms(self, change: Callable[..., int], start: int = 0) -> bool:
        """Whether the answer is the changed key, from the sample `start` on."""
        program = self._program
        pairs = [Pair(answer, change(key)) for answer, key in self._pairs]
        if start:
            elapsed = program.subtract(program.leaf("name", INDEX), program.number(start))
            gate = program.apply("u", elapsed)
            pairs = [Pair(*(program.apply("multiply", gate, s) for s in pair)) for pair in pairs]
        tolerance = max(self._attempt.tolerance, 1e-9)
        return all(self._attempt.comparison([pair]).decide(tolerance).same for pair in pairs)


def _similar(first: complex, second: complex, share: float = _SIMILAR) -> bool:
    return abs(first - second) <= share * abs(second) + 1e-30


def _is_moderate(*values: complex) -> bool:
    return all(1e-150 < abs(value) < 1e150 for value in values)
