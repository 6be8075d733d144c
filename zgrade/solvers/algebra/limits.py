"""How large a problem may be. The limits keep every solution within a second or so."""

from collections.abc import Iterator
from contextlib import contextmanager

from zgrade.errors import InputError

MOST_DEGREE = 128  # of a polynomial, delays included
MOST_POLES = 16  # away from the origin, with numeric coefficients
MOST_SYMBOLIC_POLES = 8
MOST_ORDER = 4  # rows of a matrix
MOST_DELAY = 100  # samples
MOST_TERMS = 600  # of an expression when it is multiplied out
MOST_DIGITS = 100  # of a number in a given
MOST_NAMES = 16
MOST_SYMBOLIC_DIVISION = 120  # degree of a numerator times the poles, unless they are rational
LEAST_POLE_TIMES_PERIOD = 1e-12
LONGEST_ANSWER = 12_000  # characters

TOO_LONG = (
    f"the answer would pass the limit of {MOST_TERMS} terms or {LONGEST_ANSWER} characters; "
    "give numbers for some of the symbols, or a lower order"
)


class Unworkable(InputError):
    """The algebra cannot go on. `blaming` adds the given that is the cause."""


class Impossible(Unworkable):
    """No limit is to blame: there is no such value, as a singular matrix has no inverse."""


@contextmanager
def blaming(given: str) -> Iterator[None]:
    try:
        yield
    except Unworkable as error:
        raise InputError(f"{given}: {error}") from error
