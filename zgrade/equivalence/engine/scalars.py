"""Operations on complex balls. What has no value is NaN; functions take principal values."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import mul, neg, truediv

from flint import acb, arb, ctx

from zgrade.equivalence.engine.limits import MAX_FACTORIAL, TooLarge

ZERO, ONE, J, NAN = acb(0), acb(1), acb(0, 1), acb(arb("nan"))
ARITHMETIC = frozenset({"add", "multiply", "divide", "negate"})
TOO_LARGE = "A number in this is too large or too small to work with (beyond 10^±21000)."
_REAL_ZERO = arb(0)
_LARGEST_EXPONENT = 1e18
_MOST_FACTORS = 100
_MOST_GAMMA_BITS = 3000  # its cost grows much faster than that of the other functions


def vanishes(value: acb) -> bool:
    """Whether this is zero, as far as the working precision shows."""
    return value.contains(ZERO) and value.is_finite()


def whole(value: acb) -> int | None:
    """The integer that this is, if it is one and of a modest size."""
    if not value.contains_integer() or not float(value.abs_upper()) <= _LARGEST_EXPONENT:
        return None
    found = value.unique_fmpz()
    return None if found is None else int(found)


def is_real(value: acb) -> bool:
    return value.imag.contains(_REAL_ZERO)


def size(value: acb) -> float:
    return float(value.abs_upper())


def magnitude_bits(value: acb) -> int:
    """How many binary places the leading digit is from the point. Zero has none."""
    least = value.abs_lower()
    if least.is_zero() or not least.is_finite():
        return 0
    mantissa, exponent = least.mid().man_exp()
    return abs(int(exponent) + mantissa.bit_length())


def add(first: acb, *others: acb) -> acb:
    return sum(others, first)


def multiply(*factors: acb) -> acb:
    """An exact zero, as from a step that is off, wins over a factor that has no value."""
    product: acb = reduce(mul, factors)
    if not product.is_finite() and any(factor.is_zero() for factor in factors):
        return ZERO
    return product


def power(base: acb, exponent: acb) -> acb:
    count = whole(exponent)
    if count is not None:
        return base**count
    if vanishes(base):
        return ZERO if exponent.real > 0 else NAN
    return on_axis(base) ** _bounded(exponent)


def _odd_root(value: acb, index: acb) -> acb:
    """Real for a negative number, as on a calculator."""
    if is_real(value) and value.real < 0:
        return -power(-value, 1 / index)
    return power(value, 1 / index)


def _floor(value: acb) -> acb:
    if not value.is_finite() or not is_real(value) or size(value) > _LARGEST_EXPONENT:
        return NAN
    count = whole(value)
    return acb(value.real.floor() if count is None else count)


def _bounded(value: acb) -> acb:
    if value.is_finite() and size(value) > _LARGEST_EXPONENT:
        raise TooLarge(TOO_LARGE)
    return value


def on_axis(value: acb) -> acb:
    """A ball that straddles a branch cut would cover the values on both sides of it."""
    if not value.is_finite():
        return value
    real, imaginary = value.real, value.imag
    return acb(
        _REAL_ZERO if real.contains(_REAL_ZERO) else real,
        _REAL_ZERO if imaginary.contains(_REAL_ZERO) else imaginary,
    )


def _circular(function: Callable[[acb], acb]) -> Callable[[acb], acb]:
    def apply(value: acb) -> acb:
        _bounded(acb(value.imag))
        return function(value)

    return apply


def _inverse(function: Callable[[acb], acb]) -> Callable[[acb], acb]:
    def apply(value: acb) -> acb:
        count = whole(value)  # the branch points are at 1 and -1
        return function(on_axis(value) if count is None else acb(count))

    return apply


def _step(value: acb) -> acb:
    if not value.is_finite() or not is_real(value):
        return NAN
    return ZERO if value.real < 0 else ONE


def _impulse(value: acb) -> acb:
    if not value.is_finite():
        return NAN
    return ONE if vanishes(value) else ZERO


def _factorial(value: acb) -> acb:
    if value.is_finite() and size(value) > MAX_FACTORIAL:
        raise TooLarge(f"Factorials and binomials can go up to {MAX_FACTORIAL}.")
    count = whole(value)
    if count is not None:
        return acb(arb.fac_ui(count)) if count >= 0 else NAN
    if ctx.prec > _MOST_GAMMA_BITS:
        raise TooLarge(TOO_LARGE)
    return (value + 1).gamma()


def _binomial(top: acb, bottom: acb) -> acb:
    count = whole(bottom)
    if count is None:
        return _factorial(top) / (_factorial(bottom) * _factorial(top - bottom))
    if count < 0:
        return ZERO
    divisor = _factorial(acb(count))
    if count > _MOST_FACTORS:
        size_of_top = whole(top)
        if size_of_top is not None and 0 <= size_of_top < count:
            return ZERO
        return _factorial(top) / (divisor * _factorial(top - count))
    return (top - count + 1).rising(count) / divisor


def _atan2(y: acb, x: acb) -> acb:
    point = x + J * y
    return acb(on_axis(point).arg()) if is_real(x) and is_real(y) else NAN


def _unknown_function(seed: acb, value: acb) -> acb:
    """Smooth, and with no symmetry or law of addition. The notation cannot spell it."""
    rate = (seed + arb.const_euler()).log() / 4
    return (value * rate + seed).sin() * rate + (value / (value * value + rate + 1) + rate).exp()


def enclosure(code: str, operands: Sequence[acb]) -> acb:
    """The operation's value, widened where it took a ball for the branch point that it holds.

    Far out, 1 - tanh(x) cannot be told from zero. Its root is then not zero, but merely small.
    """
    result, value = OPERATIONS[code](*operands), operands[0]
    if code not in _BRANCHED or value.is_exact() or not result.is_finite():
        return result
    if not (vanishes(value) or (code in _BRANCHED_AT_ONE and whole(value) in (1, -1))):
        return result
    exponent = (
        operands[1].real if code == "power" else 1 / operands[1].real if code == "root" else 0.5
    )
    error = ((value.rad() * 4) ** exponent).upper()
    return result + acb(arb(0, error), arb(0, error))


_BRANCHED_AT_ONE = ("asin", "acos", "acosh")
_BRANCHED = frozenset({"sqrt", "power", "root", "atan", "asinh", "atanh", *_BRANCHED_AT_ONE})

OPERATIONS: dict[str, Callable[..., acb]] = {
    "add": add,
    "multiply": multiply,
    "divide": truediv,
    "negate": neg,
    "power": power,
    "exp": lambda value: _bounded(value).exp(),
    "sinh": lambda value: _bounded(value).sinh(),
    "cosh": lambda value: _bounded(value).cosh(),
    "sin": _circular(acb.sin),
    "cos": _circular(acb.cos),
    "sqrt": lambda value: on_axis(value).sqrt(),
    "log": lambda value: on_axis(value).log(),
    "abs": lambda value: acb(abs(value)),
    "root": _odd_root,
    "floor": _floor,
    "conjugate": acb.conjugate,
    "u": _step,
    "delta": _impulse,
    "factorial": _factorial,
    "binomial": _binomial,
    "atan2": _atan2,
    "unknown": _unknown_function,
    **{
        name: _inverse(getattr(acb, name))
        for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")
    },
}

# What an operation costs, in the units of a Budget, if more than one for each operand.
COSTS = {
    **dict.fromkeys(OPERATIONS, 10),
    **dict.fromkeys(ARITHMETIC, 0),
    **dict.fromkeys(("u", "delta"), 2),
    **dict.fromkeys(("factorial", "binomial"), 100),
}
