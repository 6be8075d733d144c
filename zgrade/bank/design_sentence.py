"""The sentence in which a paper states the specifications of a design."""

import math
from collections.abc import Iterator

from zgrade.equivalence.design.measures import numbers_of, shown
from zgrade.equivalence.design.specifications import ERRORS, OF_THE_RESPONSE, Design
from zgrade.notation.latex import to_latex
from zgrade.notation.reader import parse

_INPUTS = {
    False: ("a unit step", "the ramp $r[k] = k$", "the parabola $r[k] = k^2/2$"),
    True: ("a unit step", "the ramp $r(t) = t$", "the parabola $r(t) = t^2/2$"),
}
_PHRASES = {
    "poles": "poles at {}",
    "radius": r"every pole{cancelled} at a distance of at most {} from the origin",
    "damping": "a damping ratio of at least {} for every pole{cancelled}",
    "type": "a type of at least {}",
    "overshoot": "an overshoot of at most {}%",
    "largest_control": "no control value above {} in size",
    "phase_margin": "a phase margin of at least {} degrees",
}
_AT_ZERO = {"radius": "every pole{cancelled} at the origin", "overshoot": "no overshoot"}


def design_sentence(design: Design) -> str:
    """Markup."""
    limits = dict(design.limits)
    subject = "observer" if design.find.endswith("observer") else "closed loop"
    stable = "internally stable" if design.find == "controller" else "stable"
    sentence = f"the {subject} must be {stable}"
    if of_the_loop := [_phrase(design, name) for name in limits if name not in OF_THE_RESPONSE]:
        sentence += f", with {_listed(of_the_loop)}"
    if of_a_step := [_phrase(design, name) for name in limits if name in OF_THE_RESPONSE]:
        sentence += f"; at the samples, a unit step must give {_listed(of_a_step)}"
    if design.find == "controller":
        sentence = (
            f"the controller must be {_listed(list(_of_the_controller(design)))}, and {sentence}"
        )
    return f"{sentence[0].upper()}{sentence[1:]}."


def _of_the_controller(design: Design) -> Iterator[str]:
    yield "causal"
    if design.order is not None:
        yield f"of order at most {design.order}"
    if design.structure:
        yield f"of the form ${to_latex(parse(design.structure))}$"


def _phrase(design: Design, name: str) -> str:
    values = numbers_of(dict(design.limits)[name])
    number, value = _listed([f"${shown(x)}$" for x in values]), values[0].real
    has_period = "T" in dict(design.system)
    if name in ERRORS:
        error = f"a steady-state error of at most {number}" if value else "no steady-state error"
        return f"{error} for {_INPUTS[has_period][ERRORS.index(name)]}"
    if name == "gain_margin":
        return (
            f"room to raise the gain by a factor of {number} ({20 * math.log10(value or 1):.3g} dB)"
        )
    if name == "settling":
        band = f"within {design.band:g}% of" if design.band else "at"
        start = f"$t = {shown(value)}$ s" if has_period else f"$k = {shown(value)}$"
        return f"an output that stays {band} its final value from {start} on"
    phrase = _PHRASES[name] if value else _AT_ZERO.get(name, _PHRASES[name])
    cancelled = " (cancelled or not)" if design.find == "controller" else ""
    return phrase.format(number, cancelled=cancelled)


def _listed(items: list[str]) -> str:
    *others, last = items
    comma = "," if len(others) > 1 or any(" and " in item for item in items) else ""
    return f"{', '.join(others)}{comma} and {last}" if others else last
