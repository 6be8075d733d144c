"""The root locus of a sampled loop: its rules, its critical gain, and the gain at a point."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp

from zgrade.errors import InputError
from zgrade.figures.blocks import Block, Element
from zgrade.figures.shapes import Figure
from zgrade.notation.build import UNIT, multiply
from zgrade.notation.tree import Infinity, Name, Node, Nothing, Product, Quotient
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.limits import Impossible, blaming
from zgrade.solvers.algebra.polynomials import product_of, scaled
from zgrade.solvers.algebra.precise import Precise, as_float, mp
from zgrade.solvers.algebra.roots import Root, all_values, gathered
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.checks.root_locus import confirm_root_locus
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Passed
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.design import locus_steps as lines
from zgrade.solvers.design.locus import Locus, damping_ratio, pair_at, places_of, upper_point
from zgrade.solvers.stability.crossovers import phase_of
from zgrade.solvers.stability.numeric_loop import (
    NumericLoop,
    about,
    in_cosine,
    in_numbers,
    real_number,
)
from zgrade.solvers.stability.ranges import Range
from zgrade.solvers.systems.transfer_function import ratio_over
from zgrade.solvers.working.printer import Printer, listed

_MOST_OFF = 3  # degrees by which a rounded point may miss the angle condition
_FARTHEST = 6  # a dot beyond this would shrink the unit circle out of sight
_CRITICAL = r"K_{\mathrm{cr}}"
_CONVENTION = (
    "A stretch of the real axis includes its ends. "
    "Break points are those on the real axis with $K > 0$. The critical gain is the least at which "
    "the loop stops being stable: inf if it never does, and none if no gain makes it stable."
)
_SLIPS = {
    "complement": "These are the stretches for negative K; count the poles and zeros to the right.",
    "zeros-added": "The sum of the zeros is subtracted from that of the poles.",
    "negative-gain": "Keep only the roots of dK/dz = 0 at which K is positive.",
    "reciprocal": "This is |L| at the point; the gain is its reciprocal.",
    "other-crossing": "A branch meets the circle at this gain, but stability ends at another.",
    "leading-ignored": "The constant factor of L counts in the magnitude condition too.",
}


class RootLocus(NumericLoop):
    """Root locus."""

    zeta = given.optional(given.number("a damping ratio, to find its gain", "0.5", label=r"\zeta"))
    point = given.alternative(given.poles("or a point of the locus", "0.5+0.5*j", label="z_1"))
    plot = given.word("the question's figure", "locus", "loop", ("loop", "locus"))
    confirm = staticmethod(confirm_root_locus)

    def __init__(self, name: str, texts: Texts, passed: Mapping[str, Passed] | None = None) -> None:
        """A paper writes the gain that varies into the loop, as in K z/(z - 1)."""
        super().__init__(name, texts, passed)
        sources = self.reading.sources
        holders = [source for source in sources.values() if "K" in source.names]
        if len(holders) == 1 and holders[0].name in ("G", "controller"):
            (source,) = holders
            if (rest := _without_gain(source.tree)) and "K" not in names_in(rest):
                sources[source.name] = replace(source, tree=rest, as_read=rest, value=None)

    @answer("the open-loop poles", "p", symbol="p")
    def poles(self) -> tuple[Root, ...]:
        return self.numeric.poles

    @answer("the finite open-loop zeros", "z", symbol="z")
    def zeros(self) -> tuple[Root, ...]:
        return self.numeric.zeros

    @value
    def locus(self) -> Locus:
        loop = self.numeric.with_poles(self.poles)
        if self.zeros != self.numeric.zeros:
            if len(all_values(self.zeros)) != len(all_values(self.numeric.zeros)):
                raise Impossible("the number of zeros is not the degree of the numerator")
            top = product_of(x.factor for x in self.zeros for _ in range(x.multiplicity))
            loop = ratio_over(scaled(top, self.numeric.numerator[0]), loop.factors, z)
        return Locus(in_numbers(loop))

    @answer("the stretches of the real axis that are on the locus", kind="interval", symbol="z")
    def segments(self) -> Range:
        return Range("z", self.locus.segments(), closed=True)

    @answer("the angles of any asymptotes, above -180 and up to 180 degrees", r"\psi", unit="deg")
    def asymptotes(self) -> list[sp.Expr] | None:
        return self.locus.asymptotes() or None

    @answer("where they meet, if there are two or more", r"\sigma")
    def centroid(self) -> sp.Expr | None:
        zeros, poles = map(mp.fsum, self.locus.roots)
        count = self.locus.loop.relative_degree
        return as_float((poles - zeros) / count) if count > 1 else None

    @value
    def complex_pole(self) -> Precise | None:
        upper = [x for x in self.locus.roots[1] if x.imag > 0]
        return upper[0] if len(upper) == 1 else None

    @answer("the angle of departure from the one pole above the axis", r"\psi_d", unit="deg")
    def departure(self) -> sp.Expr | None:
        return as_float(self.locus.departure(self.complex_pole)) if self.complex_pole else None

    @answer("the real breakaway and break-in points", "z_b", symbol="z")
    def break_points(self) -> tuple[Root, ...]:
        points = self.locus.stationary_points()
        return gathered(as_float(x) for x in reversed(points) if self.locus.at(x) < 0)

    @answer("the gains at them", "K_b", symbol="K")
    def break_gains(self) -> list[sp.Expr]:
        return [as_float(1 / abs(self.locus.at(x))) for x in places_of(self.break_points)]

    @answer("the least gain at which the loop stops being stable; inf, or none", _CRITICAL)
    def K_critical(self) -> sp.Expr | Node:
        gain = None if self.lasting else self.locus.critical_gain()
        return Nothing() if gain is None else Infinity() if mp.isinf(gain) else as_float(gain)

    @answer("the closed-loop poles on the unit circle at that gain", "z", symbol="z")
    def crossing(self) -> tuple[Root, ...] | None:
        if isinstance(self.K_critical, Nothing | Infinity):
            return None
        gain = real_number(self.K_critical)
        angles = [x.angle for x in self.locus.crossings if abs(x.gain_margin - gain) < 1e-12 * gain]
        points = [mp.expj(x) for x in angles]
        if not points:  # a student's own gain
            poles = self.locus.closed_poles(gain)
            points = [mp.mpc(min(poles, key=lambda x: abs(abs(x) - 1), default=0))]
        return tuple(root for point in points for root in pair_at(point))

    @answer("the slowest closed-loop pair with the damping ratio zeta", "z_{1,2}", symbol="z")
    def dominant(self) -> tuple[Root, ...] | None:
        if self.zeta is None:
            return None
        self.one_of("zeta", "point")
        locus = self.locus
        with blaming("zeta"):
            return pair_at(locus.with_damping(damping_ratio(self.zeta)))

    @value
    def chosen(self) -> Precise | None:
        if self.dominant is not None:
            return upper_point(self.dominant)
        with blaming("point"):
            return None if self.point is None else upper_point(self.point)

    @answer("the gain at that pair, or at the given point", "K", operations=("abs",))
    def K(self) -> sp.Expr | None:
        return None if self.chosen is None else as_float(1 / abs(self.locus.at(self.chosen)))

    def question(self, show: Printer) -> str:
        more = ""
        if self.zeta is not None:
            more = " Find also the gain at which the slowest complex pair has the damping ratio "
            more += rf"$\zeta = {show.latex(self.zeta)}$."
        elif self.chosen is not None:
            more = f" Find the gain for a pole at $z = {show.latex(as_float(self.chosen))}$."
        return (
            f"{self.loop_in_words(show)} A gain $K > 0$ is put in series, so that "
            "$1 + K L(z) = 0$. For the root locus, find the stretches on the real axis, the "
            f"break points with their gains, and the critical gain. {_CONVENTION}{more}"
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"convention": _CONVENTION}

    def loop_blocks(self, show: Printer) -> list[Element]:
        blocks = super().loop_blocks(show)
        blocks.insert(1 if self.pulse else 0, Block("K"))
        return blocks

    def figure(self, show: Printer) -> Figure | None:
        return self.locus.figure() if self.plot == "locus" else super().figure(show)

    def explain(self, show: Printer) -> Iterator[Step]:
        # Not in the graph: a slip in L moves the locus off the point, and K still follows from it.
        angle = 180 if self.chosen is None else float(phase_of(self.locus.at(self.chosen)))
        if 180 - abs(angle) > _MOST_OFF:
            raise InputError(f"point: it is not on the locus, since L has the angle {angle:.1f}°")
        yield from super().explain(show)
        text = "A branch starts at each pole of $L(z)$, and ends at a zero or at infinity."
        roots = [("poles", self.poles), ("zeros", self.zeros)]
        board = tuple(rf"\text{{{name}: }} {show.rounded.latex(x)}" for name, x in roots if x)
        yield Step(text, board, reaches=("poles", "zeros"))
        parity = "an even" if self.locus.is_inverted else "an odd"
        text = "The leading coefficient of $L$ is negative. " if self.locus.is_inverted else ""
        text += f"A real point is on the locus if {parity} number of real poles and zeros lie to "
        yield Step(f"{text}its right.", (show.rounded.latex(self.segments),), reaches=("segments",))
        yield from lines.direction_steps(self.locus, self.centroid, self.complex_pole, show)
        yield from lines.break_steps(self.locus, show)
        yield from self._critical_steps(show)
        marks = [*places_of(self.break_points), *places_of(self.crossing or ())]
        if self.chosen is not None and self.K is not None:
            yield from self._gain_steps(self.chosen, self.K, show)
            marks += places_of(pair_at(self.chosen))
        text = f"The locus{', with dots at the points that were found' if marks else ''}."
        marks = [x for x in marks if abs(x) < _FARTHEST]
        yield Step(text, figure=self.locus.figure(marks), reaches=("locus",), check=True)

    def _critical_steps(self, show: Printer) -> Iterator[Step]:
        locus = self.locus
        text = r"A branch meets the unit circle where $L\left(e^{j \theta}\right)$ is real and "
        text += "negative, and there $K = -1/L$. Try $z = 1$ and $z = -1$, and look for a pair."
        board = lines.point_lines(
            [(mp.expj(x.angle), x.gain_margin) for x in locus.crossings], show
        )
        if locus.loop.order == 2 and any(0 < x.angle < mp.pi for x in locus.crossings):
            text += " A pair on the circle has the product 1, which fixes the constant term."
            board = (lines.unit_product(locus, show), *board)
        elif board and (cosine := in_cosine(locus.response.phase_equation(), show)):
            text += " For a pair, set the imaginary part of $L$ to zero."
            board = cosine + board
        yield Step(text if board else f"{text} There is no such point.", board)
        if self.crossing is None:
            never = isinstance(self.K_critical, Nothing)
            text = (
                "The loop never stops being stable as $K$ grows, so the critical gain is infinite."
            )
            text = "No $K > 0$ puts every closed-loop pole inside the circle." if never else text
            yield Step(text, reaches=("K_critical",))
            return
        text = "Just below this gain every closed-loop pole is inside the circle."
        board = (f"{_CRITICAL} {about(self.K_critical, show)}", f"z {about(self.crossing, show)}")
        yield Step(text, (listed(board),), reaches=("K_critical", "crossing"))

    def _gain_steps(self, point: Precise, gain: sp.Expr, show: Printer) -> Iterator[Step]:
        board = (
            f"z_1 {about(as_float(point), show)}",
            lines.angle_line("L(z_1)", self.locus, point, show),
        )
        text = (
            r"The angle of $L$ at the point is an odd multiple of $180^{\circ}$, but for rounding."
        )
        if self.zeta is not None:
            text = (
                r"The points with the damping ratio $\zeta$ have the angle $\theta$ and the radius "
                r"$e^{-\zeta \theta / \sqrt{1 - \zeta^2}}$. Raise $\theta$ from 0 until the angle "
                r"of $L$ is an odd multiple of $180^{\circ}$."
            )
            polar = (
                rf"\theta {about(as_float(mp.arg(point)), show)}",
                f"|z_1| {about(as_float(abs(point)), show)}",
            )
            board = (listed([*polar, board[0]]), board[1])
        yield Step(text, board, reaches=("dominant", "chosen"))
        text = "The magnitude condition is $K |L(z_1)| = 1$: the distances to the poles, over the "
        text += "constant factor and the distances to the zeros."
        yield Step(text, (lines.gain_line(self.locus, point, gain, show),), reaches=("K",))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        locus, right = self.locus, self.value_of(answer)
        slips: dict[str, object] = {}
        if answer == "segments":
            slips["complement"] = Range("z", Locus(-locus.loop).segments(), closed=True)
        elif answer == "centroid":
            total = mp.fsum([*locus.roots[0], *locus.roots[1]])
            slips["zeros-added"] = as_float(total / locus.loop.relative_degree)
        elif answer == "break_points":
            slips["negative-gain"] = [as_float(x) for x in reversed(locus.stationary_points())]
        elif answer == "break_gains" and sorted(1 / x for x in right) != sorted(right):
            slips["reciprocal"] = [1 / x for x in right]
        elif answer in ("K", "K_critical") and isinstance(right, sp.Expr):
            slips["leading-ignored"] = as_float(real_number(right) * abs(locus.halves[0][0]))
            slips["reciprocal"] = 1 / right
            others = (as_float(x.gain_margin) for x in locus.crossings if answer == "K_critical")
            if other := next((x for x in others if abs(x / right - 1) > 0.01), None):
                slips["other-crossing"] = other
        yield from (Mistake(name, wrong, _SLIPS[name]) for name, wrong in slips.items())


def _without_gain(tree: Node) -> Node | None:
    """None unless K is a factor of the whole."""
    match tree:
        case Name("K"):
            return UNIT
        case Quotient(top, bottom) if rest := _without_gain(top):
            return Quotient(rest, bottom)
        case Product(factors):
            for i, factor in enumerate(factors):
                if rest := _without_gain(factor):
                    return multiply(*factors[:i], rest, *factors[i + 1 :])
    return None
