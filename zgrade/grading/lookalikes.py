"""Wrong answers that are right for another variant, found without trying every key."""

import cmath
import re
import zlib
from bisect import bisect
from collections.abc import Iterable, Sequence
from contextlib import suppress

from zgrade.equivalence.key import Key
from zgrade.equivalence.kinds.table import OPEN
from zgrade.errors import InputError
from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import Context, parse
from zgrade.notation.walk import names_in

_NEAREST = 3
_SAMPLES = (0, 1, 2, 5)


def is_telling(key: Key) -> bool:
    """Whether hitting this key by chance is unlikely. It is not for "2" or "stable"."""
    trivial = re.fullmatch(r"-?\d[./]?\d?|none|-?inf|", key.text.strip("[]{}"))
    return not key.traits.is_words and not trivial and not key.margin and key.kind not in OPEN


def signature(text: str, kind: str) -> float:
    """A number that equal answers share, whatever their form: their values at fixed points."""
    with suppress(InputError, ArithmeticError):
        tree = parse(text, Context(expect="set" if kind == "set" else "value"))
        names = names_in(tree)
        samples = _SAMPLES if names else _SAMPLES[:1]
        points = [{name: _value_of(name, sample) for name in names} for sample in samples]
        values = [_folded(evaluate(tree, point), kind) for point in points]
        value = _weighted(values if names else values * len(_SAMPLES), 0.53)
        if cmath.isfinite(value):
            return value.real + 0.61 * value.imag
    return float(zlib.crc32(text.replace(" ", "").encode()))  # then only the same text matches


def _value_of(name: str, sample: int) -> float:
    return sample if name == "k" else 1.1 + sample / 3 + zlib.crc32(name.encode()) % 97 / 101


def _folded(value: complex | list[complex] | list[list[complex]], kind: str) -> complex:
    if not isinstance(value, list):
        return value
    entries = [entry for row in value for entry in (row if isinstance(row, list) else [row])]
    if kind == "set":
        return sum(entry + 0.37 * entry * entry for entry in entries)
    return _weighted(entries, 0.83)


def _weighted(values: Sequence[complex], ratio: float) -> complex:
    return sum(value * ratio**place for place, value in enumerate(values))


class KeyIndex:
    """The keys of one part in all its variants, in the order of their signatures."""

    def __init__(self, signatures: Iterable[tuple[float, str]]) -> None:
        # Variants that share a key need only be tried once.
        self._variants = dict(sorted(signatures, reverse=True))
        self._values = sorted(self._variants)

    def near(self, value: float, rounded: bool) -> list[str]:
        """The few variants whose key could be an answer with this signature."""
        room = (0.01 if rounded else 1e-9) * abs(value)
        middle = bisect(self._values, value)
        around = self._values[max(0, middle - _NEAREST) : middle + _NEAREST]
        close = [other for other in around if abs(other - value) <= room]
        close.sort(key=lambda other: abs(other - value))
        return [self._variants[other] for other in close[:_NEAREST]]
