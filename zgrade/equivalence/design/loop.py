"""The loop that an answer closes, in floating point. Nothing in it is cancelled."""

import math
from collections import deque
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import mul

import numpy as np
from numpy.typing import NDArray

from zgrade.equivalence.design.ratios import Floats, floats, matrix_of, ratio_of, without_root
from zgrade.equivalence.design.specifications import Design
from zgrade.equivalence.engine.limits import Refusal
from zgrade.notation.reader import parse
from zgrade.notation.tree import Node

ON_THE_CIRCLE = 1e-7
NEGLIGIBLE = 1e-6
MOST_SAMPLES = 10_000
_DIED_OUT = 1e-9  # of the slowest mode, which leaves room for a repeated pole
_NOISE = 1e-13  # of coefficients that have 15 digits
_ROUNDED = 1e-3  # of coefficients that have 3


class Unfit(Exception):
    """The answer closes no loop. The message is for the student."""

    def __init__(self, diagnosis: str, message: str) -> None:
        super().__init__(message)
        self.diagnosis = diagnosis


@dataclass(frozen=True, eq=False)
class Loop:
    """Polynomials in descending powers. The last two are over `characteristic`."""

    parameters: Floats  # the controller's coefficients, or the gains
    characteristic: Floats
    open_poles: Floats  # the denominator of L(z)
    period: float | None = None
    output: Floats | None = None
    control: Floats | None = None

    @cached_property
    def poles(self) -> NDArray[np.complex128]:
        return np.roots(self.characteristic).astype(complex)

    @cached_property
    def radius(self) -> float:
        radius = float(np.abs(self.poles).max(initial=0))
        # Among many slow poles, root-finding may move one at 1 inside.
        is_at_one = without_root(self.characteristic, 1, _NOISE / 100) is not None
        return max(radius, 1.0) if is_at_one else radius

    @property
    def is_stable(self) -> bool:
        return self.radius < 1 - ON_THE_CIRCLE

    @property
    def horizon(self) -> int:
        """The samples after which nothing more happens."""
        decay = math.log(_DIED_OUT) / math.log(min(max(self.radius, 0.5), 1 - ON_THE_CIRCLE))
        return min(math.ceil(decay) + len(self.characteristic), MOST_SAMPLES)

    def final(self, numerator: Floats) -> float:
        return float(numerator.sum() / self.characteristic.sum())

    def step(self, numerator: Floats, count: int) -> Floats:
        first, *rest = self.characteristic.tolist()
        forcing = np.cumsum(_padded(numerator, len(rest) + 1)).tolist()
        past, samples = deque([0.0] * len(rest), maxlen=len(rest)), []
        for k in range(count):
            samples.append((forcing[min(k, len(rest))] - sum(map(mul, rest, past))) / first)
            past.appendleft(samples[-1])
        return np.array(samples)

    @cached_property
    def deviation(self) -> Floats | None:
        """Of the step response, as a share of its final value. None if that is zero."""
        assert self.output is not None
        final = self.final(self.output)
        return self.step(self.output, self.horizon) / final - 1 if abs(final) > 1e-12 else None

    def error_series(self, count: int) -> Floats:
        """The first term that is not zero is the error for t^n/n!, and its n is the type."""
        terms = (np.polyder(self.open_poles, n).sum() / math.factorial(n) for n in range(count))
        return np.fromiter(terms, float) / self.characteristic.sum()

    @property
    def type(self) -> int:
        return int(np.argmax(np.abs(self.error_series(len(self.open_poles))) > NEGLIGIBLE))

    @cached_property
    def margins(self) -> tuple[float, float]:
        """The factor by which the gain may rise, and the least phase margin in degrees."""
        size = len(self.characteristic)
        bottom = _on_the_circle(_padded(self.open_poles, size))
        top = _on_the_circle(self.characteristic) - bottom

        def values_where_zero(polynomial: Floats) -> NDArray[np.complex128]:
            roots = np.roots(polynomial)
            at = roots.real[(roots.real > 0) & (np.abs(roots.imag) < NEGLIGIBLE * np.abs(roots))]
            tops = np.append(np.polyval(top, at), [top[0], top[-1]])  # and at z = -1 and 1
            bottoms = np.append(np.polyval(bottom, at), [bottom[0], bottom[-1]])
            return np.asarray(tops[bottoms != 0] / bottoms[bottoms != 0])

        real = values_where_zero(np.convolve(top, bottom.conj()).imag).real
        powers = np.convolve(top, top.conj()) - np.convolve(bottom, bottom.conj())
        unit = values_where_zero(powers.real)
        unit = unit[np.abs(np.abs(unit) - 1) < 1e-4]
        gain = (-1 / real[(real > -1) & (real < -1e-9)]).min(initial=math.inf)
        return float(gain), float(np.degrees(np.abs(np.angle(-unit))).min(initial=math.inf))


def closed(design: Design, answer: Node) -> Loop:
    """Raises Unfit, or Refusal if the answer has no value."""
    if design.is_of_states:
        return _of_states(design, matrix_of(answer))
    (top, bottom), (plant_top, plant_bottom) = controller_of(design, answer), plant_of(design)
    if len(top) > len(bottom):
        raise Unfit("not-causal", "It is not causal: its numerator has the higher degree.")
    output, open_poles = np.convolve(top, plant_top), np.convolve(bottom, plant_bottom)
    characteristic = open_poles + _padded(output, len(open_poles))
    if abs(characteristic[0]) < 1e-12:
        raise Unfit("not-causal", "The closed loop is not causal: 1 + L(z) tends to zero.")
    control = np.convolve(top, plant_bottom)
    return Loop(
        np.append(top, bottom), characteristic, open_poles, period_of(design), output, control
    )


def controller_of(design: Design, answer: Node) -> tuple[Floats, Floats]:
    top, bottom = _polynomials(answer)
    if design.find == "controller":
        return top, bottom
    if len(top) > 1 or len(bottom) > 1:
        raise Unfit("structure", "A gain is asked for, which is one number.")
    fixed = _polynomials(_system(design).get("controller") or parse("1"))
    return top * fixed[0], fixed[1]


@lru_cache(maxsize=256)
def plant_of(design: Design) -> tuple[Floats, Floats]:
    top, bottom = _polynomials(_system(design)["G"])
    if len(top) > len(bottom) or not top.any():
        raise Refusal("The plant must be causal, and not zero.")
    rest, count = _without_integrators(bottom, design.integrators, _ROUNDED)
    return top, np.convolve(rest, np.poly([1.0] * count))


def integrators_of(plant: str) -> int:
    bottom = _polynomials(parse(plant))[1]
    return _without_integrators(bottom, len(bottom), _NOISE)[1]


def period_of(design: Design) -> float | None:
    if "T" not in _system(design):
        return None
    period = matrix_of(_system(design)["T"])
    if period.size != 1 or period.item() <= 0:
        raise Refusal("The period must be a positive number.")
    return float(period.item())


def _without_integrators(bottom: Floats, most: int, slack: float) -> tuple[Floats, int]:
    count = 0
    while count < most and (rest := without_root(bottom, 1, slack)) is not None:
        bottom, count = rest, count + 1
    return bottom, count


@lru_cache(maxsize=256)
def _system(design: Design) -> dict[str, Node]:
    return {name: parse(text) for name, text in design.system}


def _polynomials(tree: Node) -> tuple[Floats, Floats]:
    ratio = ratio_of(tree)
    return floats(ratio.top), floats(ratio.bottom)


@lru_cache(maxsize=256)
def matrices_of(design: Design) -> dict[str, Floats]:
    given = {name: matrix_of(tree) for name, tree in _system(design).items() if name in "ABC"}
    order = len(given["A"])
    if "B" in given and given["B"].shape == (1, order):
        given["B"] = given["B"].T
    if "C" in given and given["C"].shape == (order, 1):
        given["C"] = given["C"].T
    if {
        given["A"].shape[1],
        len(given.get("B", given["A"])),
        given.get("C", given["A"]).shape[1],
    } != {order}:
        raise Refusal("The sizes of the matrices do not fit.")
    return given


def _of_states(design: Design, gain: Floats) -> Loop:
    """With u = Nr - Kx, where N makes the output settle at r."""
    given = matrices_of(design)
    a, period = given["A"], period_of(design)
    if design.find != "state-feedback":
        c = given["C"] @ a if design.find == "current-observer" else given["C"]
        gain = _shaped(gain, len(a), len(c))
        return Loop(gain.ravel(), _charpoly(a - gain @ c), _charpoly(a), period)
    b = given["B"]
    gain = _shaped(gain, b.shape[1], len(a))
    characteristic, open_poles = _charpoly(a - b @ gain), _charpoly(a)
    if "C" not in given or (b.shape[1], len(given["C"])) != (1, 1):
        return Loop(gain.ravel(), characteristic, open_poles, period)
    zeros = _charpoly(a - b @ given["C"]) - open_poles
    if abs(zeros.sum()) < 1e-12:
        raise Refusal("The plant has a zero at 1, so its output can follow no step.")
    scale = characteristic.sum() / zeros.sum()
    return Loop(gain.ravel(), characteristic, open_poles, period, scale * zeros, scale * open_poles)


def _shaped(gain: Floats, rows: int, columns: int) -> Floats:
    """A row does for a column."""
    if 1 in (rows, columns) and gain.shape == (columns, rows):
        return gain.T
    if gain.shape != (rows, columns):
        raise Unfit("size", "Its size does not fit the model.")
    return gain


def _charpoly(matrix: Floats) -> Floats:
    polynomial = np.poly(matrix).real
    if not np.isfinite(polynomial).all():
        raise Refusal("A number in it is too large to work with.")
    return np.asarray(polynomial)


def _padded(polynomial: Floats, size: int) -> Floats:
    return np.concatenate([np.zeros(size - len(polynomial)), polynomial])


def _on_the_circle(polynomial: Floats) -> NDArray[np.complex128]:
    """In v, for z = (1 + jv)/(1 - jv), where crossings are real roots and none falls in a gap."""
    total, scale = polynomial[:1].astype(complex), np.ones(1, complex)
    for coefficient in polynomial[1:]:
        scale = np.convolve(scale, [-1j, 1])
        total = np.convolve(total, [1j, 1]) + coefficient * scale
    return total
