"""The wording and the working of a design in the w-plane."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import sympy as sp

from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.precise import as_float, mp, value_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.stability.crossovers import Crossing
from zgrade.solvers.stability.numeric_loop import about, decimal, in_degrees
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.pictures import system_of
from zgrade.solvers.working.printer import Printer, Value, listed

if TYPE_CHECKING:
    from zgrade.solvers.design.w_plane import WPlane

MAP = r"z = \frac{1 + T w/2}{1 - T w/2}"
_FORM = r"K \, \frac{1 + w/a}{1 + w/b}"
_ROUNDED = re.compile(r"\d{11}")
_RATE = r" \, \text{rad/s}"


def procedure(design: str, margin: str, allowance: str, has_gain: bool) -> str:
    text = f"Design a {design} controller $$D(w) = {_FORM}$$ {'' if has_gain else 'with $K = 1$ '}"
    text += f"for a phase margin of ${in_degrees(margin)}$, in one pass. "
    if design == "lag":
        return text + (
            r"Take the lowest frequency $\nu_1$ at which $K G(j \nu)$ has the phase "
            rf"$-180^{{\circ}} + {in_degrees(margin)} + {in_degrees(allowance)}$. "
            r"Then $a = \nu_1/10$ and $b = a/|K G(j \nu_1)|$."
        )
    return text + (
        rf"Its largest lead $\phi$ is what the margin of $K G$ lacks, "
        rf"plus ${in_degrees(allowance)}$, "
        r"and $\alpha = a/b = (1 - \sin \phi)/(1 + \sin \phi)$. Put that lead at the frequency "
        r"$\nu_1 = \sqrt{a b}$ where $|K G(j \nu_1)|$ has fallen to $\sqrt{\alpha}$."
    )


def steps(design: WPlane, show: Printer) -> Iterator[Step]:
    half = show.latex(tidy(design.T / 2 * sp.Symbol("w")))
    text = (
        rf"Put $z = \frac{{1 + {half}}}{{1 - {half}}}$ into $G(z)$, and clear the fractions. The "
    )
    text += r"unit circle becomes the axis $w = j \nu$, with $\nu = (2/T) \tan(\omega T/2)$."
    yield Step(text, (f"G(w) {_in_w(design.Gw, show)}",), reaches=("Gw",))
    if design.K is not None:
        name, factor = ("K_v", r"w \, ") if design.constant == "Kv" else ("K_p", "")
        limit = rf"\lim_{{w \to 0}} {factor}G(w) {about(design.low_gain, show)}"
        text = rf"The controller is $K$ at $w = 0$, so ${name} = K \lim {factor}G(w)$."
        yield Step(text, (listed([limit, f"K {about(design.K, show)}"]),), reaches=("K",))
    if isinstance(design.crossover, sp.Expr):
        phase = in_degrees(decimal(value_of(design.uncompensated) - 180, show))
        board = (
            rf"\nu_0 {about(design.crossover, show)}{_RATE}, \quad "
            rf"\angle K G(j \nu_0) \approx {phase}",
            rf"\varphi_0 {in_degrees(about(design.uncompensated, show))}",
        )
        text = r"Solve $|K G(j \nu)| = 1$, and add $180^{\circ}$ to the phase there."
        yield Step(text, board, reaches=("crossover", "uncompensated"))
    elif design.crossover is not None:
        text = r"With the gain alone, $|K G(j \nu)|$ never crosses 1, so it has no phase margin."
        yield Step(text, reaches=("crossover", "uncompensated"))
    if design.Dw is None or design.compensated is None:
        return
    yield from (_lag_steps if design.alpha is None else _lead_steps)(design, show)
    line = f"D(w) = {_FORM} {_in_w(design.Dw, show)}"
    yield Step("Put in the gain and the two corners.", (line,), reaches=("Dw",))
    with suppress(Unworkable):  # too many poles to draw
        figure = system_of(design.compensated).bode("DG")
        yield Step("The Bode plot of the compensated loop.", figure=figure, check=True)
    text = rf"Map it back with $w = {show.latex(tidy(2 / design.T))} \, \frac{{z - 1}}{{z + 1}}$."
    yield Step(text, (f"D(z) {equals(design.Dz, show)}",), reaches=("controller",))
    yield _achieved_step(design, show)


def _in_w(function: Value, show: Printer) -> str:
    """The end of an equation."""
    sign = r"\approx" if _ROUNDED.search(show.text(function)) else "="
    return f"{sign} {show.latex(function)}"


def _lead_steps(design: WPlane, show: Printer) -> Iterator[Step]:
    margin, more = (show.latex(design.given(x)) for x in ("phase_margin", "allowance"))
    lacking = f"{margin} - {show.rounded.grouped(design.uncompensated)} + {more}"
    text = "The lead makes up the margin. The allowance is for the crossover, which will rise."
    line = rf"\phi \approx {lacking} {in_degrees(about(design.lead, show))}"
    yield Step(text, (line,), reaches=("lead",))
    line = rf"\alpha = \frac{{1 - \sin \phi}}{{1 + \sin \phi}} {about(design.alpha, show)}"
    yield Step("That fixes the ratio of the corners.", (line,), reaches=("alpha",))
    text = (
        r"At its largest lead, the controller raises the gain by $1/\sqrt{\alpha}$. Make that the "
    )
    root = about(as_float(mp.sqrt(value_of(design.alpha))), show)
    board = rf"|K G(j \nu_1)| = \sqrt{{\alpha}} {root}", rf"\nu_1 {about(design.nu, show)}{_RATE}"
    yield Step(f"{text}new crossover.", (listed(board),), reaches=("nu",))
    board = (
        rf"a = \nu_1 \sqrt{{\alpha}} {about(design.zero, show)}",
        rf"b = \frac{{a}}{{\alpha}} {about(design.pole, show)}",
    )
    yield Step("The corners lie on either side of it.", (listed(board),), reaches=("zero", "pole"))


def _lag_steps(design: WPlane, show: Printer) -> Iterator[Step]:
    text = "Move the crossover down to where the plant has the margin, with the allowance for the "
    phase = in_degrees(about(as_float(design.aim - 180), show))
    board = rf"\angle K G(j \nu_1) {phase}", rf"\nu_1 {about(design.nu, show)}{_RATE}"
    yield Step(f"{text}controller's own lag.", (listed(board),), reaches=("nu",))
    text = "A zero a decade lower costs little phase. The pole must bring the gain there down to 1."
    size = decimal(abs(design.at(design.nu or sp.S.One)), show)
    board = (
        rf"a = \frac{{\nu_1}}{{10}} {about(design.zero, show)}",
        rf"b = \frac{{a}}{{|K G(j \nu_1)|}} \approx \frac{{a}}{{{size}}} "
        + about(design.pole, show),
    )
    yield Step(text, (listed(board),), reaches=("zero", "pole"))


def _achieved_step(design: WPlane, show: Printer) -> Step:
    def where(crossing: Crossing | None) -> str:
        if not crossing:
            return ""
        frequency = r"\infty" if mp.isinf(crossing.frequency) else decimal(crossing.frequency, show)
        return rf" \quad \text{{at }} \nu \approx {frequency}"

    text = "Find the crossovers of $D(w) G(w)$, and the margins there."
    if design.falls_short:
        text += " The phase margin falls short, so a second pass would take a larger allowance."
    board = (
        rf"\varphi_m {in_degrees(about(design.achieved, show))}{where(design.crossings[0])}",
        f"A_m {about(design.gain_margin, show)}{where(design.crossings[1])}",
    )
    return Step(text, board, reaches=("phase_margin", "gain_margin"))
