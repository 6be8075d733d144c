"""Whether an answer meets a design question's specifications, with rounding allowed for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from zgrade.equivalence.design.leeway import Leeway, Undecided
from zgrade.equivalence.design.loop import (
    ON_THE_CIRCLE,
    Loop,
    Unfit,
    closed,
    controller_of,
    plant_of,
)
from zgrade.equivalence.design.measures import (
    measure,
    numbers_of,
    of_type,
    shown,
    shown_poles,
    with_poles,
)
from zgrade.equivalence.design.ratios import Floats
from zgrade.equivalence.design.specifications import Design
from zgrade.equivalence.design.structure import read_structure
from zgrade.notation.tree import Node

_CLEARLY_STABLE = 0.999
_NEAR = 0.02  # of a closed-loop pole to the root of the plant that it may hide
_FEWEST_SHOWN, _MOST_SHOWN = 16, 60


@dataclass(frozen=True, slots=True)
class Assessment:
    report: str  # every specification with the student's own figure; nothing of the model answer
    diagnosis: str = ""  # empty if all are met
    share: float = 0.0  # of the specifications that are met, stability aside
    doubt: str = ""  # why a person should decide
    response: tuple[float, ...] = ()  # to a unit step
    missed: tuple[str, ...] = ()
    is_rounded: bool = False  # a specification is met, or a root is cancelled, only nearly

    @property
    def is_met(self) -> bool:
        return not (self.diagnosis or self.doubt)


@lru_cache(maxsize=1024)
def assess(design: Design, answer: Node, tolerance: float, is_model: bool = False) -> Assessment:
    """With `is_model`, the answer is a rounding of one that meets them. Raises Refusal."""
    with np.errstate(all="ignore"):
        try:
            loop = closed(design, answer)
            _check_structure(design, answer, tolerance)
        except Unfit as fault:
            return Assessment(str(fault), fault.diagnosis)
        leeway = Leeway(design, answer, tolerance)
        if loop.is_stable:
            found = _stable(design, loop, leeway, is_model)
            if found.share and (root := _hidden_by_rounding(design, answer, loop, leeway)):
                found = replace(found, doubt=f"But for rounding, it may cancel the plant's {root}.")
            if _nearly_cancels(design, answer, tolerance):
                found = replace(found, is_rounded=True)
        else:
            found = _unstable(design, answer, loop, leeway, is_model)
        return replace(found, response=_response(loop))


def _check_structure(design: Design, answer: Node, tolerance: float) -> None:
    if design.is_of_states:
        return
    top, bottom = controller_of(design, answer)
    if not top.any():
        raise Unfit("structure", "Zero leaves the loop open.")
    if design.order is not None and (order := len(bottom) - 1) > design.order:
        raise Unfit("structure", f"Its order is {order}, and at most {design.order} is allowed.")
    if design.structure and not read_structure(design.structure).fits(top, bottom, tolerance):
        raise Unfit("structure", f"It does not have the form {design.structure}.")


def _excess(design: Design, names: Sequence[str], loop: Loop) -> Floats:
    return np.concatenate([measure(design, name, loop).excess for name in names])


def _stable(design: Design, loop: Loop, leeway: Leeway, is_model: bool) -> Assessment:
    measures = {name: measure(design, name, loop) for name, _ in design.limits}
    exactly = [name for name, each in measures.items() if each.is_met]
    met, doubt = list(measures), ""
    if len(exactly) < len(met) and not is_model:
        met, doubt = _met_within_rounding(design, loop, leeway, exactly)
    groups = {
        "Not met": [x for x in measures if x not in met],
        "Met": exactly,
        "Met once rounding is allowed for": [x for x in met if x not in exactly],
    }
    said = [
        f"{heading}: {'; '.join(measures[name].figure for name in names)}."
        for heading, names in groups.items()
        if names
    ]
    poles = "" if "poles" in measures else f", with poles at {shown_poles(loop)}"
    report = " ".join([f"{_subject(design)} is stable{poles}.", *said])
    share = len(met) / len(measures) if measures else 1.0
    missed, diagnosis = tuple(groups["Not met"]), "specifications" if share < 1 else ""
    return Assessment(report, diagnosis, share, doubt, (), missed, len(met) > len(exactly))


def _met_within_rounding(
    design: Design, loop: Loop, leeway: Leeway, exactly: list[str]
) -> tuple[list[str], str]:
    """One set of moves must serve all that are counted as met. Also returns any doubt."""
    met, best = list(exactly), loop
    try:
        for name in (name for name, _ in design.limits if name not in exactly):
            found = leeway.meeting(partial(_excess, design, [*met, name]), leeway.allowed)
            if found and found.is_stable:
                met, best = [*met, name], found
            elif name == "radius" and _may_be_one_pole(design, loop, leeway):
                raise Undecided
        # A lag's pole at 0.998 is within the tolerance of 1, and yet no rounding of it.
        if (
            not design.is_of_states
            and best.type > loop.type
            and not leeway.meeting(lambda x: of_type(x, best.type).excess, leeway.last_digit)
        ):
            return exactly, "It has a pole near 1, which may be meant as an integrator."
    except Undecided:
        return met, "Whether it misses a specification by rounding alone could not be decided."
    return met, ""


def _may_be_one_pole(design: Design, loop: Loop, leeway: Leeway) -> bool:
    """Rounding scatters a pole of three or more so widely that no slope leads back to it."""
    limit = numbers_of(dict(design.limits)["radius"])[0].real
    largest = max(loop.poles.tolist(), key=abs)
    poles = np.array(sorted(loop.poles.tolist(), key=lambda pole: abs(pole - largest)))
    for count in range(3, len(poles) + 1):
        centre = float(poles[:count].mean().real)
        centre = math.copysign(limit, centre) if abs(abs(centre) - limit) < _NEAR else centre
        if max(abs(centre), *np.abs(poles[count:]), 0) <= limit:
            wanted = (complex(centre),) * count
            if leeway.meeting(partial(_of_poles, wanted), leeway.allowed):
                return True
    return False


def _of_poles(wanted: tuple[complex, ...], loop: Loop) -> Floats:
    return with_poles(loop, wanted).excess


def _unstable(
    design: Design, answer: Node, loop: Loop, leeway: Leeway, is_model: bool
) -> Assessment:
    report = f"{_subject(design)} is not stable: its poles are {shown_poles(loop)}."
    for name, side, root in _cancellable(design, loop):
        own = np.roots(controller_of(design, answer)[side])
        if np.abs(own - root).min(initial=1) < _NEAR / 4:
            report += f" Cancelling the plant's {name} hides that mode, and does not remove it."
            break
    try:
        is_on_the_limit = loop.radius < 1 + ON_THE_CIRCLE
        is_doubtful = is_model or (not is_on_the_limit and _may_be_stable(design, leeway))
    except Undecided:
        is_doubtful = True
    doubt = "It may be unstable through rounding alone." if is_doubtful else ""
    return Assessment(report, "unstable", doubt=doubt)


def _may_be_stable(design: Design, leeway: Leeway) -> bool:
    return bool(leeway.meeting(lambda x: np.array([x.radius - _CLEARLY_STABLE]), leeway.last_digit))


def _cancellable(design: Design, loop: Loop) -> list[tuple[str, int, complex]]:
    """The plant's roots that do not die out, and that the loop has too.

    Each with its name, and the side of the controller that would cancel it.
    """
    if design.is_of_states:
        return []
    top, bottom = plant_of(design)
    return [
        (f"{what} at {shown(np.round(root, 4))}", side, complex(root))
        for side, (what, polynomial) in enumerate((("pole", bottom), ("zero", top)))
        for root in np.roots(polynomial)
        if abs(root) > 1 - 1e-4 and np.abs(loop.poles - root).min(initial=1) < _NEAR
    ]


def _hidden_by_rounding(design: Design, answer: Node, loop: Loop, leeway: Leeway) -> str:
    """A root on the circle that is cancelled but for rounding leaves a pole just inside it."""
    for name, side, root in _cancellable(design, loop):
        typed, *others = (
            np.polyval(controller_of(design, tree)[side], root)
            for tree in (answer, *map(leeway.moved, np.diag(leeway.last_digit)))
        )
        if abs(typed) <= sum(abs(other - typed) for other in others):
            return name
    return ""


def _nearly_cancels(design: Design, answer: Node, tolerance: float) -> bool:
    if design.is_of_states:
        return False
    pairs = zip(controller_of(design, answer), plant_of(design)[::-1], strict=True)
    gaps = (np.abs(np.subtract.outer(np.roots(own), np.roots(plant))) for own, plant in pairs)
    return any(((gap > ON_THE_CIRCLE) & (gap < tolerance)).any() for gap in gaps)


def _subject(design: Design) -> str:
    return "The observer" if design.find.endswith("observer") else "The closed loop"


def _response(loop: Loop) -> tuple[float, ...]:
    if loop.output is None:
        return ()
    count = min(max(loop.horizon // 4, _FEWEST_SHOWN), _MOST_SHOWN)
    samples = loop.step(loop.output, count if loop.is_stable else _FEWEST_SHOWN)
    finite = np.cumprod(np.abs(samples) < 1e9).astype(bool)
    return tuple(float(f"{round(x, 12):.5g}") for x in samples[finite].tolist())
