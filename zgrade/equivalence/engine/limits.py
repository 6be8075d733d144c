"""Bounds on the work of one comparison. They count size, never time, so verdicts repeat."""

import threading

from flint import ctx

from zgrade.errors import InputError

MAX_DEGREE = 1000  # of a transfer function, delay included
MAX_EXPONENT = 100_000  # on anything else that holds a variable
MAX_SHIFT = 1000  # of a step, an impulse or a sample
MAX_MAGNITUDE_BITS = 70_000  # every value on the way lies between 10^-21000 and 10^21000
MAX_FACTORIAL = 5000
MAX_MATRIX_POWER = 64
MAX_INVERSE_SIZE = 5
MAX_DECIMALS = 250  # in one answer
MAX_COUPLED_DECIMALS = 150  # that have to be moved together
MAX_VARIABLES = 200
MAX_OPERATIONS = 20_000  # once matrix products are written out
MAX_TOLERANCE = 0.5
MAX_WORK = 400_000  # in units of about a microsecond

_PRECISION_LOCK = threading.RLock()


class Refusal(Exception):
    """What was typed has no value to compare. The message is for whoever typed it."""


class TooLarge(Refusal):
    """One of the limits above was passed."""


class Undefined(Refusal):
    def __init__(self) -> None:
        super().__init__("This divides by zero, or takes a function where it has no value.")


class OutsideForm(Exception):
    """An expression has no normal form of the kind being built."""


class Budget:
    """The work that is left. Arithmetic costs more at a higher precision."""

    def __init__(self, units: float = MAX_WORK) -> None:
        self.left = units

    def spend(self, units: float) -> None:
        self.left -= units * (1 + (ctx.prec / 1200) ** 1.8)
        if self.left < 0:
            raise TooLarge("This takes too much work to check. Please simplify it.")


def check_tolerance(tolerance: float) -> None:
    if not isinstance(tolerance, int | float) or not 0 <= tolerance <= MAX_TOLERANCE:
        raise InputError(
            f"The tolerance must be a share from 0 to {MAX_TOLERANCE}, such as 0.005 for half a "
            f"percent, not {tolerance!r}."
        )


class precision:
    """Compute with this many bits. FLINT has one precision per process, so threads take turns."""

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        _PRECISION_LOCK.acquire()
        self._before, ctx.prec = ctx.prec, self._bits

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._before
        _PRECISION_LOCK.release()
