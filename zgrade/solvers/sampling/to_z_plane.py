"""From poles in the s-plane to their images exp(s T), and the aliases that share them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.precise import value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, s
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.sampling.planes import (
    STRIP,
    Poles,
    from_polar,
    indexed,
    parts_of,
    points,
    turns_past,
)
from zgrade.solvers.working.decimals import choice, equals
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printing import Printer

_LARGEST_EXPONENT = 600
_LARGEST_ANGLE = 10**6
_ALIASED = {
    "yes": "Compare the imaginary part of each pole with half the sampling frequency, pi/T.",
    "no": "The primary strip reaches only to half the sampling frequency, pi/T.",
}


@dataclass(frozen=True, slots=True)
class _Pole:
    """sigma + j omega, sampled with a period."""

    sigma: sp.Expr
    omega: sp.Expr
    period: sp.Expr

    @property
    def radius(self) -> sp.Expr:
        return sp.exp(tidy(self.sigma * self.period))

    @property
    def angle(self) -> sp.Expr:
        return tidy(self.omega * self.period)

    @property
    def image(self) -> sp.Expr:
        return from_polar(self.radius, self.angle)

    def lowered(self, turns: sp.Expr | int) -> sp.Expr:
        """Moved down by this many sampling frequencies."""
        return self.sigma + sp.I * (self.omega - turns * 2 * sp.pi / self.period)


def to_z_plane(given: Poles, answers: Answers) -> Derivation:
    poles, show = [_Pole(*parts_of(value), given.period) for value in given.values], answers.show
    _check_size(poles)
    steps, results = given.found(s, answers)
    steps += _image_steps(poles, show) + _alias_steps(poles, show)
    results |= _image_results(poles, answers) | _alias_results(poles, answers)
    counts = [turns for pole in poles if (turns := turns_past(pole.angle)) is not None]
    if len(counts) == len(poles):
        steps += _strip_steps(poles, counts, show)
        results |= _strip_results(poles, counts, answers)
    question = (
        f"{given.opening(s, show)} Find the poles of the sampled system, and the nearest aliases "
        f"above and below each pole. {STRIP}"
    )
    return Derivation(question, tuple(steps), results, shown={"strip": STRIP}, flaws=_flaws(poles))


def _check_size(poles: Sequence[_Pole]) -> None:
    for pole in poles:
        if abs(value_of(pole.sigma * pole.period)) > _LARGEST_EXPONENT:
            raise Unworkable(f"a real part times T is past the limit of {_LARGEST_EXPONENT}")
        if abs(value_of(pole.angle)) > _LARGEST_ANGLE:
            raise Unworkable(f"an imaginary part times T is past the limit of {_LARGEST_ANGLE}")


def _flaws(poles: Sequence[_Pole]) -> tuple[str, ...]:
    angles = [complex(value_of(pole.angle)).real for pole in poles if pole.omega != 0]
    near = any(abs(angle - round(angle / math.pi) * math.pi) < 0.1 for angle in angles)
    return ("a complex pole maps almost onto the real axis",) * near


def _image_steps(poles: Sequence[_Pole], show: Printer) -> list[Step]:
    polar, images = [], []
    for i, pole in enumerate(poles, start=1):
        name = indexed("z", i, poles)
        radius, angle = equals(pole.radius, show), equals(pole.angle, show)
        polar.append(rf"\left|{name}\right| {radius}, \qquad \angle {name} {angle}")
        images.append(f"{name} {equals(pole.image, show)}")
    text = (
        r"A pole $s = \sigma + j \omega$ maps to $z = e^{s T}$, which has the magnitude "
        r"$e^{\sigma T}$ and the angle $\omega T$, in radians."
    )
    picture = "The left half of the s-plane maps to the inside of the unit circle."
    return [
        Step(text, tuple(polar), reaches=("radius", "angle")),
        Step("Put each magnitude together with its angle.", tuple(images), reaches=("z",)),
        *map_steps(picture, points(pole.image for pole in poles)),
    ]


def _alias_steps(poles: Sequence[_Pole], show: Printer) -> list[Step]:
    spacing = equals(2 * sp.pi / poles[0].period, show)
    formula = r"\omega_{s} = \frac{2 \pi}{T}"
    lines = tuple(
        rf"{indexed('s', i, poles)} {sign} j \omega_{{s}} {equals(pole.lowered(turns), show)}"
        for i, pole in enumerate(poles, start=1)
        for sign, turns in (("+", -1), ("-", 1))
    )
    text = (
        r"Since $e^{j \omega_{s} T} = 1$, every pole $s + j m \omega_{s}$ with a whole $m$ has the "
        r"same image as $s$. The nearest of these aliases are:"
    )
    line = formula if formula.endswith(spacing) else f"{formula} {spacing}"
    return [
        Step("Find the sampling frequency.", (line,), reaches=("omega_s",)),
        Step(text, lines, reaches=("aliases",)),
    ]


def _strip_steps(poles: Sequence[_Pole], counts: Sequence[int], show: Printer) -> list[Step]:
    edge = equals(sp.pi / poles[0].period, show)
    text = rf"The primary strip reaches to $\omega_{{s}}/2 {edge}$ on either side of the real axis."
    if not any(counts):
        text += " Every pole lies in it already, so there is no aliasing."
        return [Step(text, reaches=("aliased", "primary"))]
    lines = []
    for i, (pole, turns) in enumerate(zip(poles, counts, strict=True), start=1):
        shift = (
            rf" {'-' if turns > 0 else '+'} {abs(turns) if abs(turns) > 1 else ''} j \omega_{{s}}"
        )
        moved = indexed("s", i, poles) + shift * bool(turns)
        lines.append(f"{moved} {equals(pole.lowered(turns), show)}")
    advice = "Move each pole into the strip. The samples cannot tell these from the true poles."
    return [
        Step(f"{text} A pole lies outside it, so there is aliasing.", reaches=("aliased",)),
        Step(advice, tuple(lines), reaches=("primary",)),
    ]


def _image_results(poles: Sequence[_Pole], answers: Answers) -> dict[str, Result]:
    first, name = poles[0], indexed("z", 1, poles)
    wrong = list(_misread(poles))
    radii = [replace(mistake, value=mistake.value[0].radius) for mistake in wrong]
    angles = [replace(mistake, value=mistake.value[0].angle) for mistake in wrong]
    images = [replace(mistake, value=[pole.image for pole in mistake.value]) for mistake in wrong]
    feedback = "This is 1 + sT, only the start of the series of exp(sT)."
    images.append(
        Mistake("first-order", [tidy(1 + p.lowered(0) * p.period) for p in poles], feedback)
    )
    own = ["{radius}*exp(j*{angle})"]
    for pole in poles[1:]:
        mirrored = pole == replace(first, omega=-first.omega)
        own.append("{radius}*exp(-j*{angle})" if mirrored else answers.show.text(pole.image))
    follows = [Follow(f"{{ {', '.join(own)} }}")]
    return {
        "radius": answers.result(first.radius, "expression", "|z|", rf"\left|{name}\right|", radii),
        "angle": answers.result(first.angle, "angle", "angle", rf"\angle {name}", angles),
        "z": answers.result([pole.image for pole in poles], "set", "z", "z", images, follows),
    }


def _misread(poles: Sequence[_Pole]) -> Iterator[Mistake]:
    """Other poles, whose images are what a mistake leads to."""
    if all(abs(value_of(pole.sigma)) < _LARGEST_EXPONENT for pole in poles):
        feedback = "The period is missing: z = exp(sT), not exp(s)."
        yield Mistake("period-ignored", [replace(pole, period=ONE) for pole in poles], feedback)
    feedback = "The sign of the exponent is wrong: a pole at s = -a maps to exp(-aT)."
    yield Mistake("exponent-sign", [replace(pole, sigma=-pole.sigma) for pole in poles], feedback)
    feedback = "The angle omega T is in radians; it has been taken for degrees."
    yield Mistake("degrees", [replace(p, omega=p.omega * sp.pi / 180) for p in poles], feedback)


def _alias_results(poles: Sequence[_Pole], answers: Answers) -> dict[str, Result]:
    def aliases(turns: sp.Expr) -> list[sp.Expr]:
        return [pole.lowered(sign * turns) for pole in poles for sign in (-1, 1)]

    period = poles[0].period
    shares = [
        Mistake("nyquist", ONE / 2, "This uses pi/T, which is only half the sampling frequency."),
        Mistake("hertz", 1 / (2 * sp.pi), "This uses 1/T, in hertz; in rad/s it is 2 pi/T."),
    ]
    spacings = [replace(mistake, value=mistake.value * 2 * sp.pi / period) for mistake in shares]
    mistakes = [replace(mistake, value=aliases(mistake.value)) for mistake in shares]
    own = (f"{answers.show.text(p.lowered(0))}{sign}j*{{omega_s}}" for p in poles for sign in "+-")
    follows = [Follow(f"{{ {', '.join(own)} }}")]
    label = r"\omega_{s}"
    return {
        "omega_s": answers.result(2 * sp.pi / period, "expression", "omega_s", label, spacings),
        "aliases": answers.result(
            aliases(ONE), "set", "aliases", r"\text{aliases}", mistakes, follows
        ),
    }


def _strip_results(
    poles: Sequence[_Pole], counts: Sequence[int], answers: Answers
) -> dict[str, Result]:
    def moved(share: sp.Expr) -> list[sp.Expr]:
        return [pole.lowered(share * n) for pole, n in zip(poles, counts, strict=True)]

    mistakes = [
        Mistake(
            "nyquist", moved(ONE / 2), "Move a pole by whole multiples of 2 pi/T, not of pi/T."
        ),
        Mistake("moved-outward", moved(-ONE), "Move each pole towards the real axis."),
    ]
    text = answers.show.text
    own = (f"{text(p.lowered(0))}-({n})*j*{{omega_s}}" for p, n in zip(poles, counts, strict=True))
    again = Follow(
        solver="pole-mapping", givens={"z": "{z}", "T": text(poles[0].period)}, answer="s"
    )
    follows = [Follow(f"{{ {', '.join(own)} }}"), again]
    asked = (
        answers if any(counts) else replace(answers, given=(), names=answers.given + answers.names)
    )
    return {
        "aliased": choice("yes" if any(counts) else "no", _ALIASED, "strip-test"),
        "primary": asked.result(moved(ONE), "set", "s", "s", mistakes, follows),
    }
