"""Values of an answer and its key at points that a student can check by hand."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from flint import acb, arb

from zgrade.equivalence.engine import scalars
from zgrade.equivalence.engine.comparison import Comparison
from zgrade.equivalence.engine.limits import precision
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Point, Sampled
from zgrade.equivalence.engine.views import Domain, Pair
from zgrade.equivalence.forms.expressions import off_domain
from zgrade.equivalence.forms.sequences import INDEX, Sequences

_BEYOND_ROUNDING = 0.02
_MOST_DIGITS = 10
_OTHER_SCALES = (0.125, 10, 0.03125)
_MOST_RESCALED = 3


class Probe(NamedTuple):
    point: Point
    answer: acb
    key: acb
    gap: acb  # answer - key, taken at full precision
    error: float  # the gap beside the size of the values thereabouts
    is_fair: bool = True  # the key is real here, unless it is complex by its nature


def probe(comparison: Comparison) -> list[Probe]:
    """The first pair of a comparison at plain points, wherever both sides have a value."""
    program, pair = comparison.program, comparison.pairs[0]
    with precision(comparison.bits):
        points = comparison.domain.plain_points(program, pair)
        plain = _probes(program, pair, points)
        others = (_probes(program, pair, each) for each in _rescaled(points, comparison.domain))
        for probes in chain([plain], others) if plain else ():
            if fair := [each for each in probes if each.is_fair]:
                return fair
        return plain


def _rescaled(points: Sequence[Point], domain: Domain) -> Iterator[list[Point]]:
    """With other values for the parameters, as sqrt(1 - zeta^2) needs."""
    kept = INDEX if isinstance(domain, Sequences) else getattr(domain, "variable", "")
    names = [name for name in points[0] if name != kept]
    for scale in _OTHER_SCALES:
        for scaled in (names, *([name] for name in names[:_MOST_RESCALED] if names[1:])):
            yield [{**point, **{name: point[name] * scale for name in scaled}} for point in points]


def _probes(program: Program, pair: Pair, points: Sequence[Point]) -> list[Probe]:
    sampled = Sampled(program, pair, points, remote=True)
    answers, keys = sampled.at(pair.answer), sampled.at(pair.key)
    unfair = off_domain(sampled, pair.key)
    if program.names_in([pair.key]) and not program.uses("j", [pair.key]):
        unfair |= {index for index, key in enumerate(keys) if not scalars.is_real(key)}
    rows = enumerate(zip(points, answers, keys, strict=True))
    found = [(i, point, a, b, gap) for i, (point, a, b) in rows if (gap := a - b).is_finite()]
    # Beside the next samples, what rounding leaves of a zero is no error.
    floor = min((b.abs_upper() for *_, b, _ in found if not b.contains(scalars.ZERO)), default=0)
    return [
        Probe(point, a, b, gap, _relative(gap, max(b.abs_upper().mid(), floor)), i not in unfair)
        for i, point, a, b, gap in found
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
    if found is None or not found.error or not found.is_fair:
        return ""
    if comparison.program.uses("unknown", comparison.pairs[0]):
        return ""  # nobody could check it
    point = dict(found.point)
    subject = f"your {symbol.removeprefix('the ') or 'answer'}"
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
