"""What is right about a wrong answer, and where to look. No value of the key is given away."""

import cmath
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

from flint import acb

from zgrade.equivalence.engine.limits import OutsideForm, Refusal, precision
from zgrade.equivalence.engine.views import Pair
from zgrade.equivalence.feedback import features
from zgrade.equivalence.feedback.features import Gaps, gap_between, values_at
from zgrade.equivalence.kinds.attempt import Attempt, Finding
from zgrade.notation import units
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.reader import parse

_BITS = 192
_EXACT = 1e-7
# With decimals, a feature between these two gaps is called neither right nor wrong.
_ROUNDED, _BEYOND_ROUNDING = 0.006, 0.02
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
_MISTAKEN_UNITS = ("s", "ms", "rad/s", "Hz", "rad", "deg", "1", "dB", "%")
_RECHECK = "Check the formula, and the numbers that you put into it."


def ordinal(place: int) -> str:
    """Counted from 0."""
    return _ORDINALS[place] if place < len(_ORDINALS) else f"number {place + 1}"


def listed(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]


def right_and_wrong(right: Sequence[str], wrong: Sequence[str]) -> str:
    """As in "The poles are right, but the DC gain is not"."""
    if not right:
        return f"Start with the {wrong[0]}, which {_verb(wrong[:1])} not right."
    praise = f"The {listed(right)} {_verb(right)} right"
    if not wrong:
        return f"{praise}. Check the rest of it."
    return f"{praise}, but the {listed(wrong)} {_verb(wrong)} not."


def _verb(subjects: Sequence[str]) -> str:
    is_plural = len(subjects) > 1 or re.split(" of | in ", subjects[0])[0].endswith("s")
    return "are" if is_plural else "is"


def pointer(attempt: Attempt, pair: Pair) -> Finding:
    """For one wrong value that shows no known slip."""
    with precision(_BITS), suppress(ArithmeticError, OutsideForm, Refusal):
        names = attempt.program.names_in(pair)
        if not names:
            return _of_number(attempt, pair)
        context = attempt.expected.context
        if strangers := [n for n in names if n not in (*context.names, context.variable)]:
            return Finding(
                "", f"It should not depend on {strangers[0]}. If that has a value, put it in."
            )
        gaps = _features(attempt, pair, names)
        return Finding("", _contrasted(attempt, pair, gaps) or _of_formula(attempt, pair, names))
    return Finding("", _RECHECK)


def _features(attempt: Attempt, pair: Pair, names: Sequence[str]) -> Gaps:
    program, key = attempt.program, attempt.expected.key
    if key.kind == "sequence":
        gaps = features.of_sequence(program, pair)
        if max(gaps.values()) <= _ROUNDED:  # then an impulse or the start is at fault
            for index, name in enumerate(_ORDINALS):
                if (gap := features.sample_gap(program, pair, index)) > _ROUNDED:
                    return gaps | {f"{name} sample": gap}
        return gaps
    if "t" in names:
        return features.of_signal(program, pair)
    variable = next((name for name in names if name in ("z", "s", "q", "w")), "")
    if not variable:
        return {}
    gaps = features.of_rational_function(program, pair, variable)
    if key.kind == "partial-fractions" and "poles" in gaps:
        return {"poles": gaps["poles"], "coefficients of the fractions": 1.0}
    return gaps


def _contrasted(attempt: Attempt, pair: Pair, gaps: Gaps) -> str:
    is_rounded = bool(attempt.program.decimals_in(pair))
    near, far = (_ROUNDED, _BEYOND_ROUNDING) if is_rounded else (_EXACT, _EXACT)
    right = [name for name, gap in gaps.items() if gap <= near]
    wrong = [name for name, gap in gaps.items() if gap > far]
    return right_and_wrong(right, wrong[:2]) if right or wrong else ""


def _of_formula(attempt: Attempt, pair: Pair, names: Sequence[str]) -> str:
    program = attempt.program
    for name in names if len(names) > 1 else ():
        given, wanted = values_at(program, pair, {name: acb(0)})
        if abs(wanted) > _EXACT and gap_between(given, wanted) < _EXACT:
            return f"It is right but for the terms with {name}."
    if set(program.names_in([pair.key])) - set(program.names_in([pair.answer])):
        return "It leaves out a letter on which the answer depends."
    return "It has the letters that it needs. Check the sign and the factors of each term."


def _of_number(attempt: Attempt, pair: Pair) -> Finding:
    given, wanted = values_at(attempt.program, pair, {})
    if not (given and wanted and cmath.isfinite(given) and cmath.isfinite(wanted)):
        return Finding("", _RECHECK)
    if finding := in_other_unit(given, wanted, attempt.expected.key.unit):
        return finding
    if gap_between(1 / given, wanted) < _ROUNDED:
        return Finding("", "It is upside down. Check what is divided by what.")
    if abs(wanted.imag) > _EXACT * abs(wanted):
        gaps = {
            "real part": gap_between(given.real, wanted.real),
            "imaginary part": gap_between(given.imag, wanted.imag),
            "magnitude": gap_between(abs(given), abs(wanted)),
        }
        return Finding("", _contrasted(attempt, pair, gaps) or _RECHECK)
    if abs(given.imag) > _EXACT * abs(given):
        return Finding("", "It is complex, but a real number is asked for.")
    if given.real * wanted.real > 0:
        return Finding("", f"The sign is right, but the size is not. {_RECHECK}")
    return Finding("", _RECHECK)


def about_values(given: Sequence[complex], wanted: Sequence[complex]) -> str:
    """For a set of numbers of which none is right."""
    if len(given) != len(wanted):
        return "None of its values is right. Start with how many there are."
    parts: dict[str, Callable[[complex], float]] = {"number of values": lambda _: 1}
    if any(value.imag for value in (*given, *wanted)):
        parts["real parts"], parts["imaginary parts"] = (lambda v: v.real), (lambda v: v.imag)
        parts["magnitudes"], parts["angles"] = abs, cmath.phase
    gaps = {
        name: max(map(gap_between, sorted(map(part, given)), sorted(map(part, wanted))))
        for name, part in parts.items()
    }
    right = [name for name, gap in gaps.items() if gap <= _ROUNDED]
    wrong = [name for name, gap in gaps.items() if gap > _ROUNDED]
    return right_and_wrong(right[1:] or right, wrong[:1] if right[1:] and wrong else ["values"])


def in_other_unit(given: complex, wanted: complex, asked: str) -> Finding | None:
    """As when 50 is typed for 0.05 s."""
    unit = units.unit_named(asked)
    if unit is None or not cmath.isfinite(given):
        return None
    for other in filter(None, map(units.unit_named, _MISTAKEN_UNITS)):
        if units.are_convertible(other, unit) and not units.is_same(other, unit):
            with suppress(ArithmeticError):
                meant = evaluate_number(units.converted(parse(f"{given.real:.9e}"), other, unit))
                if gap_between(meant, wanted) < _ROUNDED:
                    how = "as a plain number" if asked == "1" else f"in {asked}"
                    message = f"It seems to be in another unit. Give it {how}, or type your unit."
                    return Finding("unit", message)
    return None
