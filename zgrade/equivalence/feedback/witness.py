"""Values of an answer and its key at points that a student can check by hand."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, arb

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.comparison import Comparison
from zgrade.equivalence.engine.limits import precision
from zgrade.equivalence.engine.sample_points import Point, Sampled
from zgrade.equivalence.forms.sequences import INDEX, Sequences

_BEYOND_ROUNDING = 0.02
_MOST_DIGITS = 10


@dataclass(frozen=True, slots=True)
class Probe:
    point: Point
    answer: acb
    key: acb
    gap: acb  # answer - key, taken at full precision
    error: float  # the gap beside the size of the values thereabouts


def probe(comparison: Comparison) -> list[Probe]:
    """The first pair of a comparison at plain points, wherever both sides have a value."""
    program, pair = comparison.program, comparison.pairs[0]
    with precision(comparison.bits):
        points = comparison.domain.plain_points(program, pair)
        sampled = Sampled(program, pair, points, remote=True)
        rows = zip(points, sampled.at(pair.answer), sampled.at(pair.key), strict=True)
        found = [(point, a, b, a - b) for point, a, b in rows if (a - b).is_finite()]
        # Beside the next samples, what rounding leaves of a zero is no error.
        floor = min((key.abs_upper() for _, _, key, _ in found if not key.contains(0)), default=0)
        return [
            Probe(point, a, b, gap, _relative(gap, max(b.abs_upper().mid(), floor)))
            for point, a, b, gap in found
        ]


def _relative(gap: acb, scale: arb) -> float:
    if gap.contains(scalars.ZERO):
        return 0.0
    return max(float(gap.abs_upper() / scale), 1e-300) if scale > 0 else 1.0


def witness(comparison: Comparison, probes: Sequence[Probe], symbol: str, entry: str = "") -> str:
    """A sentence such as "Your x[0] is 2, but it should be 1.", or none if no point shows it."""
    rounded = bool(comparison.program.decimals_in(comparison.pairs[0]))
    least = _BEYOND_ROUNDING if rounded else 0.0
    clearest = max(probes, key=lambda each: each.error, default=None)
    found = next((each for each in probes if each.error > least), clearest)
    if found is None or not found.error:
        return ""
    point = dict(found.point)
    subject = f"your {symbol or 'answer'}"
    if isinstance(comparison.domain, Sequences) and not entry:
        subject = f"your {symbol or 'x'}[{spell(point.pop(INDEX))}]"
    elif entry:
        subject = f"your entry in {entry}"
    place = ", ".join(f"{name} = {spell(value)}" for name, value in point.items())
    sentence = f"{'At ' + place + ', ' if place else ''}{subject} {_contrast(found)}."
    return sentence[0].upper() + sentence[1:]


def _contrast(found: Probe) -> str:
    for digits in range(4, _MOST_DIGITS + 1):
        given, wanted = spell(found.answer, digits), spell(found.key, digits)
        if given != wanted:
            return f"is {given}, but it should be {wanted}"
    return f"is off by {spell(found.gap)}"


def spell(value: acb, digits: int = 4) -> str:
    """A short decimal, real if it can be."""
    real, imaginary = (_spell_real(acb(part), digits) for part in (value.real, value.imag))
    if imaginary == "0":
        return real
    imaginary = imaginary[:-1] if imaginary in ("1", "-1") else imaginary
    if real == "0":
        return f"{imaginary}j"
    return f"{real} - {imaginary[1:]}j" if imaginary.startswith("-") else f"{real} + {imaginary}j"


def _spell_real(value: acb, digits: int) -> str:
    if value.contains(scalars.ZERO):
        return "0"
    if scalars.magnitude_bits(value) > 1000:
        return value.real.mid().str(digits, radius=False)
    number = float(value.real)
    return f"{number:.0f}" if 10**digits <= abs(number) < 1e9 else f"{number:.{digits}g}"
