"""Mapping poles between the s-plane and the z-plane by z = exp(s T), with their aliases."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from zgrade.notation.tree import Multiset
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.limits import MOST_POLES, Impossible, Unworkable
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.roots import Root, all_values
from zgrade.solvers.checks.pole_mapping import confirm_pole_mapping
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.sampling import mapping_mistakes, mapping_steps
from zgrade.solvers.sampling.planes import Pole, from_polar, turns_past
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import exact_and_decimal
from zgrade.solvers.working.fraction_steps import root_lines
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.printer import Printer, Value, chain

Points = tuple[sp.Expr, ...]

_STRIP = r"The primary strip is $-\pi/T < \operatorname{Im} s \le \pi/T$."
_ALIASED = {
    "yes": "Compare the imaginary part of each pole with half the sampling frequency, pi/T.",
    "no": "The primary strip reaches only to half the sampling frequency, pi/T.",
}
_LONGEST_SHOWN = 30  # characters of an exact answer
_NEARLY_REAL = 0.1  # radians


def _read(source: Source, _: Any) -> Points | TransferFunction:
    if isinstance(source.tree, Multiset):
        return tuple(map(to_sympy, source.tree.items))
    return (
        given.ratio_in(source) if str(source.variable) in source.names else (to_sympy(source.tree),)
    )


def _poles(what: str, example: str, variable: str, label: str) -> given.Given[Any]:
    return given.custom(what, example, _read, Syntax(variable, "set"), "", label=label)


class PoleMapping(Method):
    """Mapping poles by z = exp(sT)."""

    s_ = _poles("poles in the s-plane, or a G(s) that has them", "{-1+2*j, -1-2*j}", "s", "G")
    z_ = _poles(
        "in place of s, poles in the z-plane or an H(z)", "{0.5+0.5*j, 0.5-0.5*j}", "z", "H"
    )
    T = given.period("0.5")
    confirm = staticmethod(confirm_pole_mapping)

    @property
    def blamed(self) -> str:
        return self.one_of("s", "z")

    @value
    def function(self) -> TransferFunction | None:
        typed = self.given(self.blamed)
        return typed if isinstance(typed, TransferFunction) else None

    @value
    def roots(self) -> list[Root]:
        """Those of the function, a pair first."""
        if self.function and not self.function.factors:
            raise Unworkable("it has no poles; for a characteristic polynomial P, give 1/(P)")
        return sorted(self.function.poles if self.function else (), key=lambda x: not x.paired)

    @answer("the poles of a transfer function that was given", r"\text{poles}")
    def poles(self) -> Points | None:
        return tuple(all_values(self.roots)) or None

    @value
    def points(self) -> Points:
        points: Points = self.given(self.blamed)
        if self.poles is not None:
            points = _led_by(self.roots[0].value, self.poles)
        if not 0 < len(points) <= MOST_POLES:
            raise Unworkable(f"it must have from 1 to {MOST_POLES} poles, but has {len(points)}")
        if any(symbol.name in ("s", "z", "k", "t") for x in points for symbol in x.free_symbols):
            raise Unworkable("list the poles as constants, such as {-1+2*j, -1-2*j}")
        return points

    @value
    def mapped(self) -> list[Pole]:
        return [(Pole.of_s if self.has("s") else Pole.of_z)(x, self.T) for x in self.points]

    @answer(
        "the magnitude of the first pole in the z-plane",
        lambda self: rf"\left|{mapping_steps.indexed('z', 0, self.points)}\right|",
        symbol="|z|",
        operations=("abs",),
    )
    def radius(self) -> sp.Expr:
        return self.mapped[0].radius

    @answer(
        "its angle",
        lambda self: rf"\angle {mapping_steps.indexed('z', 0, self.points)}",
        kind="angle",
        unit="rad",
        operations=("arg",),
    )
    def angle(self) -> sp.Expr:
        return self.mapped[0].angle

    @value
    def polar(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """Each radius and angle. Those of the first pole hold for its conjugate too."""
        first = self.mapped[0]
        own = {(first.radius, x * first.angle): (self.radius, x * self.angle) for x in (-1, 1)}
        return [own.get((x.radius, x.angle), (x.radius, x.angle)) for x in self.mapped]

    @answer("from s: the sampling frequency 2 pi/T", r"\omega_{s}", unit="rad/s")
    def omega_s(self) -> sp.Expr | None:
        return 2 * sp.pi / self.T if self.has("s") else None

    @answer(
        "from s: the poles moved up and down by the sampling frequency",
        r"\text{aliases}",
        unit="rad/s",
    )
    def aliases(self) -> Points | None:
        if self.omega_s is None:
            return None
        return tuple(x.lowered(sign * self.omega_s) for x in self.mapped for sign in (-1, 1))

    @value
    def turns(self) -> list[int] | None:
        """How many sampling frequencies bring each pole into the strip, unless symbols decide."""
        if self.omega_s is None or not all(x.angle.is_number for x in self.mapped):
            return None
        if not (turn := self.omega_s * self.T).is_number or sign_of(turn) <= 0:
            raise Impossible("it is not a sampling frequency")
        return [turns_past(x.angle, turn) for x in self.mapped]

    @answer(
        "from s: yes if a pole lies outside the primary strip; else no",
        choices=_ALIASED,
        wrong_choice="strip-test",
        subject="aliased",
    )
    def aliased(self) -> bool | None:
        if self.turns is None or self.omega_s is None:
            return None
        return any(turns_past(2 * sp.pi * x.angle / (self.omega_s * self.T)) for x in self.mapped)

    @answer(
        "from s: the poles in the primary strip that have the same images",
        "s",
        symbol="s",
        unit="rad/s",
        operations=("log",),
    )
    def primary(self) -> Points | None:
        if self.turns is None or self.omega_s is None:
            return None
        if self.z is not None and self.z != self.images:  # a student's own, to be mapped back
            return tuple(Pole.of_z(x, self.T).s for x in self.z)
        pairs = zip(self.mapped, self.turns, strict=True)
        return tuple(pole.lowered(turns * self.omega_s) for pole, turns in pairs)

    @value
    def logarithms(self) -> list[Pole]:
        return [Pole.of_polar(radius, angle, self.T) for radius, angle in self.polar]

    @value
    def leading(self) -> Pole | None:
        """The first pole that was mapped back, if it oscillates."""
        if self.s is None or self.mapped[0].angle == 0:
            return None
        if self.s == tuple(x.s for x in self.logarithms):
            return self.logarithms[0]
        return Pole.of_s(_led_by(self.logarithms[0].s, self.s)[0], self.T)

    @answer(
        "from z: the natural frequency of the first pole",
        r"\omega_{0}",
        unit="rad/s",
        operations=("abs",),
    )
    def omega0(self) -> sp.Expr | None:
        return self.leading.speed if self.leading else None

    @answer("from z: its damping ratio", r"\zeta", unit="1", operations=("abs", "arg"))
    def zeta(self) -> sp.Expr | None:
        return self.leading.damping(self.omega0) if self.leading else None

    @answer(
        "from z: the poles in the primary strip of the s-plane",
        "s",
        unit="rad/s",
        operations=("log",),
    )
    def s(self) -> Points | None:
        return tuple(x.s for x in self.logarithms) if self.has("z") else None

    @value
    def images(self) -> Points:
        return tuple(from_polar(*pair) for pair in self.polar)

    @answer("from s: the poles in the z-plane", "z")
    def z(self) -> Points | None:
        return self.images if self.has("s") else None

    def question(self, show: Printer) -> str:
        what = f"the poles $${mapping_steps.listing(self.points, self.blamed, show)}.$$"
        if self.function:
            name, typed = "G(s)" if self.z else "H(z)", self.tree(self.blamed)
            what = f"the transfer function $${name} = {show.latex(typed)}.$$"
        task = "in the primary strip of the s-plane that $z = e^{s T}$ maps to its poles"
        if self.z:
            task = "of the sampled system, and the nearest aliases above and below each pole"
        return (
            f"A {'continuous' if self.z else 'sampled'} system has {what} The sampling period is "
            f"${chain('T', show.latex(self.T))}$. Find the poles {task}. {_STRIP}"
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"strip": _STRIP}

    def in_question(self, answer: str) -> Iterator[Value]:
        if answer == "poles":
            yield self.tree(self.blamed)
        elif answer != "primary" or self.aliased:
            yield self.points

    def display(self, answer: str, show: Printer) -> str:
        return exact_and_decimal(self.value_of(answer), show, _LONGEST_SHOWN)

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.function:
            working = root_lines(self.function, self.roots, show)
            lines = (*working, mapping_steps.listing(self.points, self.blamed, show))
            yield Step("The poles are the roots of the denominator.", lines, reaches=("poles",))
        if self.z:
            yield from mapping_steps.to_z_plane(self.mapped, self.turns, show)
        else:
            yield from mapping_steps.to_s_plane(self.mapped, self.points, show)

    def flaws(self) -> Iterator[str]:
        angles = [float(value_of(x.angle).real) for x in self.mapped if self.z and x.omega != 0]
        if any(abs(math.remainder(angle, math.pi)) < _NEARLY_REAL for angle in angles):
            yield "a complex pole maps almost onto the real axis"

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer == "poles":
            return root_mistakes([Root(*x) for x in Counter(self.points).items()], self.blamed)
        if self.z:
            return mapping_mistakes.to_z_plane(answer, self.mapped, self.turns or [])
        return mapping_mistakes.to_s_plane(answer, self.mapped)


def _led_by(first: sp.Expr, points: Sequence[sp.Expr]) -> Points:
    """A student lists poles in any order, so the nearest to the first one takes its place."""
    if not points:
        raise Impossible("there are no poles")
    at = min(range(len(points)), key=lambda i: abs(value_of(points[i]) - value_of(first)))
    return points[at], *points[:at], *points[at + 1 :]
