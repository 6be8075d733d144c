"""The working of the map z = exp(s T), in each direction."""

from collections.abc import Iterator, Sequence, Sized

import sympy as sp

from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.sampling.planes import Pole
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.pictures import map_steps
from zgrade.solvers.working.printer import Printer, listed


def indexed(letter: str, place: int, poles: Sized) -> str:
    """A single pole needs no index."""
    return f"{letter}_{{{place + 1}}}" if len(poles) > 1 else letter


def listing(points: Sequence[sp.Expr], letter: str, show: Printer) -> str:
    return listed(f"{indexed(letter, i, points)} = {show.latex(x)}" for i, x in enumerate(points))


def to_z_plane(poles: Sequence[Pole], turns: Sequence[int] | None, show: Printer) -> Iterator[Step]:
    spacing = 2 * sp.pi / poles[0].period

    def moved(i: int, down: int) -> str:
        shift = rf" {'-' if down > 0 else '+'} {abs(down) if abs(down) > 1 else ''} j \omega_{{s}}"
        name = indexed("s", i, poles) + (shift.replace("  ", " ") if down else "")
        return f"{name} {equals(poles[i].lowered(down * spacing), show)}"

    text = (
        r"A pole $s = \sigma + j \omega$ maps to $z = e^{s T}$, which has the magnitude "
        r"$e^{\sigma T}$ and the angle $\omega T$, in radians."
    )
    yield _polar_step(text, poles, show)
    lines = tuple(f"{indexed('z', i, poles)} {equals(x.z, show)}" for i, x in enumerate(poles))
    yield Step("Put each magnitude together with its angle.", lines, reaches=("z",))
    text = "The left half of the s-plane maps to the inside of the unit circle."
    yield from map_steps(text, [Root(pole.z) for pole in poles])
    formula, ending = r"\omega_{s} = \frac{2 \pi}{T}", equals(spacing, show)
    line = formula if formula.endswith(ending) else f"{formula} {ending}"
    yield Step("Find the sampling frequency.", (line,), reaches=("omega_s",))
    text = (
        r"Since $e^{j \omega_{s} T} = 1$, every pole $s + j m \omega_{s}$ with a whole $m$ has the "
        r"same image as $s$. The nearest of these aliases are:"
    )
    lines = tuple(moved(i, down) for i in range(len(poles)) for down in (-1, 1))
    yield Step(text, lines, reaches=("aliases",))
    edge = equals(spacing / 2, show)
    text = rf"The primary strip reaches to $\omega_{{s}}/2 {edge}$ on either side of the real axis."
    if turns and any(turns):
        text += " A pole lies outside it, so there is aliasing."
        yield Step(text, reaches=("aliased", "turns"))
        text = "Move each pole into the strip. The samples cannot tell these from the true poles."
        yield Step(text, tuple(moved(*pair) for pair in enumerate(turns)), reaches=("primary",))
    elif turns:
        text += " Every pole lies in it already, so there is no aliasing."
        yield Step(text, reaches=("aliased", "primary"))


def to_s_plane(poles: Sequence[Pole], points: Sequence[sp.Expr], show: Printer) -> Iterator[Step]:
    text = r"Write each pole in polar form, with its angle in radians between $-\pi$ and $\pi$."
    if not all(pole.radius.is_number and pole.angle.is_number for pole in poles):
        text += (
            " We assume that the symbols make these magnitudes positive, and the angles so small."
        )
    yield _polar_step(text, poles, show)
    yield from map_steps("The poles in the z-plane.", [Root(point) for point in points])
    text = r"Invert $z = e^{s T}$, as $s = \left(\ln \left|z\right| + j \angle z\right)/T$."
    if any(pole.angle == sp.pi for pole in poles):
        text += (
            " A pole on the negative real axis maps to the edge of the strip; no real first-order "
            "continuous system gives it."
        )
    lines = tuple(f"{indexed('s', i, poles)} {_logarithm(x, show)}" for i, x in enumerate(poles))
    yield Step(text, lines, reaches=("s",))
    first, name = poles[0], indexed("s", 0, poles)
    if first.angle != 0:
        speed, damping = (equals(x, show, 9) for x in (first.speed, first.damping(first.speed)))
        lines = (
            rf"\omega_{{0}} = \left|{name}\right| {speed}",
            rf"\zeta = -\frac{{\operatorname{{Re}} {name}}}{{\omega_{{0}}}} {damping}",
        )
        text = f"Read the natural frequency and the damping ratio from ${name}$."
        yield Step(text, lines, reaches=("omega0", "zeta"))


def _polar_step(text: str, poles: Sequence[Pole], show: Printer) -> Step:
    lines = []
    for i, pole in enumerate(poles):
        name, radius, angle = indexed("z", i, poles), pole.radius, equals(pole.angle, show)
        lines.append(rf"\left|{name}\right| {equals(radius, show)}, \qquad \angle {name} {angle}")
    return Step(text, tuple(lines), reaches=("radius", "angle"))


def _logarithm(pole: Pole, show: Printer) -> str:
    angle, top = brief(pole.angle, show), rf"\ln {brief(pole.radius, show)}"
    if not pole.angle.is_number:
        top += f" + {show.grouped(pole.angle)} j"
    elif pole.angle != 0:
        top += f" - {angle[1:]} j" if angle[0] == "-" else f" + {angle} j"
    side = top if pole.period == 1 else rf"\frac{{{top}}}{{{show.latex(pole.period)}}}"
    sign = r"\approx" if pole.angle.is_number and angle != show.latex(pole.angle) else "="
    return f"{sign} {side} {equals(pole.s, show, longest=9)}"
