"""The stated limits on what is read. Each is well above any real answer."""

from zgrade.notation.errors import ReadError

MAX_LENGTH = 20_000  # characters
MAX_NESTING = 40  # brackets, powers and functions inside one another
MAX_DEPTH = 100  # levels of the tree, so that code may walk it recursively
MAX_NODES = 12_000
MAX_DIGITS = 400  # in one number
MAX_LITERAL_EXPONENT = 400  # the 5 of 1e5
MAX_WORD = 200  # letters and digits in one unbroken run, such as G1G2G3
MAX_MATRIX_SIDE = 32
MAX_SET_ITEMS = 200
MAX_DELAY = 1000  # the largest sample that a range such as "for k >= 3" may name
MAX_PIECES = 64  # of a piecewise definition
MAX_ALTERNATIVES = 12


def too_large(what: str, limit: int, position: int = 0) -> ReadError:
    """The refusal of a text that is past a limit."""
    return ReadError(f"{what}: the limit is {limit}. Write it more simply.", position, True)
