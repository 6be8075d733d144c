"""Limiting how often something may be done, in bounded memory."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass

MOST_TRACKED = 20_000  # more than an exam has papers


@dataclass(frozen=True, slots=True)
class Rate:
    """`count` at once, and as many again over every `seconds`."""

    count: int
    seconds: float


class Throttle:
    """A token bucket for each name. Past `most` names, the one idle longest is forgotten."""

    def __init__(
        self, rate: Rate, clock: Callable[[], float] = time.monotonic, most: int = MOST_TRACKED
    ) -> None:
        self._rate, self._clock, self._most = rate, clock, most
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()
        self._lock = threading.Lock()

    def take(self, name: str, tokens: int = 1) -> int:
        """0 if the tokens were there, else the seconds until they will be. Negative gives back."""
        full, per_second = self._rate.count, self._rate.count / self._rate.seconds
        tokens = min(tokens, full)
        with self._lock:
            now = self._clock()
            held, then = self._buckets.pop(name, (full, now))
            held = min(full, held + (now - then) * per_second)
            self._buckets[name] = (held - tokens if held >= tokens else held, now)
            if len(self._buckets) > self._most:
                self._buckets.popitem(last=False)
        return max(0, math.ceil((tokens - held) / per_second))
