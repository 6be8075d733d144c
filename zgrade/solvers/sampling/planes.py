"""Points of the s-plane and the z-plane, and the map z = exp(s T) between them."""

from collections import Counter
from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, replace

import sympy as sp

from zgrade.notation.tree import Node
from zgrade.solvers.algebra.precise import as_float, as_fraction, mp, sign_of, value_of
from zgrade.solvers.algebra.roots import Root
from zgrade.solvers.algebra.scalars import real_and_imaginary, tidy
from zgrade.solvers.algebra.symbols import ZERO, s
from zgrade.solvers.core.derivation import Result, Step
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.printing import Printer, chain, listed

STRIP = r"The primary strip is $-\pi/T < \operatorname{Im} s \le \pi/T$."
_KNOWN_TURNS = 12  # the cosine of a multiple of pi/4 or pi/6 is known by heart
_ROUNDING = 1e-60


def is_awkward(angle: sp.Expr) -> bool:
    """Whether its cosine is a nest of roots, such as that of pi/5."""
    turns = angle / sp.pi
    return bool(turns.is_Rational and (turns.q == _KNOWN_TURNS or _KNOWN_TURNS % turns.q))


def on_circle(angle: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Cosine and sine."""
    if is_awkward(angle) or angle.has(sp.Float):
        return real_and_imaginary(as_float(mp.expj(value_of(angle))))
    return sp.cos(angle), sp.sin(angle)


def from_polar(radius: sp.Expr, angle: sp.Expr) -> sp.Expr:
    """In rectangular form if the angle is a well-known one."""
    if radius.is_number and angle.is_number and (radius.has(sp.Float) or angle.has(sp.Float)):
        return as_float(value_of(radius) * mp.expj(value_of(angle)))
    if (angle / sp.pi).is_Rational and not is_awkward(angle):
        return radius * sp.cos(angle) + sp.I * radius * sp.sin(angle)
    return radius * sp.exp(sp.I * angle)


def angle_of(real: sp.Expr, imaginary: sp.Expr) -> sp.Expr:
    """From -pi, which is left out, to pi."""
    if not (real.is_number and imaginary.is_number):
        return sp.atan2(imaginary, real, evaluate=False)
    angle = mp.atan2(value_of(imaginary).real, value_of(real).real)
    if (turns := as_fraction(angle / mp.pi)) is not None:
        return turns * sp.pi
    for past in (0, 1, -1):
        if (radians := as_fraction(angle + 2 * mp.pi * past)) is not None:
            return radians - 2 * sp.pi * past
    if real.has(sp.Float) or imaginary.has(sp.Float):
        return as_float(angle)
    across, up = sign_of(real), sign_of(imaginary)
    slope = across * up * imaginary / real
    slope = tidy(slope) if not slope.has(sp.Function) else slope
    return across * up * sp.atan(slope, evaluate=False) + (up * sp.pi if across < 0 else ZERO)


def turns_past(angle: sp.Expr) -> int | None:
    """The whole turns to take off to bring it into (-pi, pi]; None if it has symbols."""
    if not angle.is_number:
        return None
    return int(mp.ceil(value_of(angle).real / (2 * mp.pi) - 0.5 - _ROUNDING))


@dataclass(frozen=True, slots=True)
class Poles:
    """Those given in one plane."""

    values: tuple[sp.Expr, ...]
    period: sp.Expr
    function: Node | None  # the transfer function that has them, if one was given
    working: tuple[str, ...] = ()  # the lines that find them from it

    def opening(self, variable: sp.Symbol, show: Printer) -> str:
        """How the question begins."""
        system = "continuous" if variable == s else "sampled"
        period = chain("T", show.latex(self.period))
        what = f"the poles $${listing(self.values, variable, show)}.$$"
        if self.function is not None:
            name = "G(s)" if variable == s else "H(z)"
            what = f"the transfer function $${name} = {show.latex(self.function)}.$$"
        return f"A {system} system has {what} The sampling period is ${period}$."

    def found(self, variable: sp.Symbol, answers: Answers) -> tuple[list[Step], dict[str, Result]]:
        """The poles as an answer, if they had to be found."""
        if self.function is None:
            return [], {}
        line = listing(self.values, variable, answers.show)
        text = "The poles are the roots of the denominator."
        step = Step(text, (*self.working, line), reaches=("poles",))
        mistakes = root_mistakes([Root(*item) for item in Counter(self.values).items()], variable)
        asked = replace(answers, given=(self.function,))
        return [step], {
            "poles": asked.result(list(self.values), "set", "poles", r"\text{poles}", mistakes)
        }


def listing(values: Sequence[sp.Expr], variable: sp.Symbol, show: Printer) -> str:
    numbered = enumerate(values, start=1)
    return listed(f"{indexed(variable, i, values)} = {show.latex(value)}" for i, value in numbered)


def indexed(letter: object, index: int, values: Sized) -> str:
    """A single pole needs no index."""
    return f"{letter}_{{{index}}}" if len(values) > 1 else str(letter)


def parts_of(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Real and imaginary, also of a value in polar form."""

    def rectangular(power: sp.Expr) -> sp.Expr:
        real, imaginary = real_and_imaginary(tidy(power.args[0]))
        return sp.exp(real) * (sp.cos(imaginary) + sp.I * sp.sin(imaginary))

    turning = {power: rectangular(power) for power in value.atoms(sp.exp) if power.has(sp.I)}
    return real_and_imaginary(tidy(value.xreplace(turning)))


def points(values: Iterable[sp.Expr]) -> list[Root]:
    return [Root(value) for value in values]
