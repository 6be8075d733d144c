"""The values of a gain, of another parameter or of the period for which a loop is stable."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from zgrade.figures.plane_plots import root_locus_plot
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, degree, polynomial, value_at
from zgrade.solvers.algebra.precise import is_zero, sign_of, value_of
from zgrade.solvers.algebra.roots import Root, zeros_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.checks.gain_range import confirm_gain_range
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.stability import ranges
from zgrade.solvers.stability.characteristic import EndValues
from zgrade.solvers.stability.conditions import (
    MOST_DEGREE,
    Condition,
    jury_conditions,
    routh_conditions,
)
from zgrade.solvers.stability.posed_loop import INTEGRATOR, ROUNDING, handy, in_decimals
from zgrade.solvers.stability.ranges import Point, Range, evaluated
from zgrade.solvers.stability.routh import map_in_words, map_step
from zgrade.solvers.stability.routh_array import USUAL_MAP, map_halves, mapped, w
from zgrade.solvers.systems.stability import all_inside
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.fraction_steps import root_latex
from zgrade.solvers.working.printer import Printer, in_words, listed


class GainRange(EndValues):
    """Range of a gain, a parameter or the period for stability."""

    P = replace(EndValues.P, example="z^2+(K-1.5)*z+0.5*K+0.5")
    parameter = given.word(
        "what varies: a symbol, T, or a new gain in series; by default K, or the only symbol",
        "a",
        "",
    )
    positive = given.word("whether only positive values count", "yes", "no", ("yes", "no"))
    test = given.word("the test that gives the conditions", "routh", "jury", ("jury", "routh"))
    confirm = staticmethod(confirm_gain_range)

    @value
    def varied(self) -> sp.Symbol:
        if self.parameter:
            return self.symbol_named("parameter", self.parameter)
        if not self.constants and self.has("P") and self.T.is_Symbol:
            return self.T if self.T.name in self.source("P").names else self.free_constant()
        return self.free_constant()

    @property
    def gain_in_series(self) -> sp.Expr:
        return ONE if self.varied in self.constants | self.T.free_symbols else self.varied

    @property
    def texts(self) -> dict[str, str]:
        positive = "yes" if self.is_positive else "no"
        return super().texts | {"parameter": self.varied.name, "positive": positive}

    @property
    def is_positive(self) -> bool:
        return self.positive == "yes" or self.T.has(self.varied)

    @value
    def row(self) -> Polynomial:
        """The coefficients. A student's rounding must not move an integrator's end off zero."""
        row = self.tested
        if not any(c.has(self.varied) for c in row):
            raise Impossible(f"the characteristic polynomial does not depend on {self.varied}")
        if self.characteristic != self.derived and INTEGRATOR in dict(self.loop.factors):
            rest = value_at(row, ONE).as_independent(self.varied, as_Add=True)[0]
            if rest.is_number and abs(value_of(rest)) < ROUNDING:
                return (*row[:-1], tidy(row[-1] - rest))
        return row

    @answer("P(1), where the leading coefficient of P is made positive", "P(1)")
    def at_one(self) -> sp.Expr:
        return value_at(self.row, ONE)

    @answer(
        "with Routh's test, P((1+w)/(1-w)) times (1-w)^n",
        "Q(w)",
        kind="expression",
        form=("expanded",),
    )
    def Q(self) -> TransferFunction | None:
        if self.test != "routh":
            return None
        row = self.row if self.tested == self.polynomial else self.polynomial
        return TransferFunction.polynomial(mapped(row, *map_halves(USUAL_MAP, self.T)), w)

    @value
    def conditions(self) -> list[Condition]:
        if self.Q:
            return routh_conditions(self.Q.numerator, self.polynomial)
        return jury_conditions(self.row, self.at_one, self.at_minus_one)

    @value
    def others(self) -> set[sp.Symbol]:
        parts = (*self.row, *(each.positive for each in self.conditions))
        return {x for part in parts for x in part.free_symbols} - {self.varied}

    def _is_stable(self, point: Point) -> bool:
        return all_inside([evaluated(c, point).real for c in self.row])

    @value
    def crossings(self) -> list[sp.Expr]:
        """Past the third degree, the values at which any root may meet the circle."""
        if degree(self.row) <= MOST_DEGREE:
            return []
        if self.others:
            raise Unworkable(f"past the degree {MOST_DEGREE}, only {self.varied} may be a symbol")
        if all(c.is_rational_function(self.varied) for c in self.row):
            return ranges.mirrored_roots(self.row, self.varied)
        return ranges.sign_changes(self._is_stable, self.varied, self.is_positive)

    def _turns(self, part: sp.Expr) -> list[sp.Expr]:
        return self.once(
            f"turns of {part}", lambda: ranges.turning_points(part, self.varied, self.is_positive)
        )

    def _range(self, conditions: Sequence[Condition], whole: bool = False) -> Range:
        """Where these hold. The `whole` range also needs what they leave out."""
        parts = [each.positive for each in conditions]
        ends = [x for part in parts for x in self._turns(part)]
        ends += [*self._turns(self.row[0]), *self.crossings] if whole else []

        def holds(point: Point) -> bool:
            met = all(evaluated(part, point).real > 0 for part in parts)
            return met and (not whole or degree(self.row) <= MOST_DEGREE or self._is_stable(point))

        ends = list(map(handy, ends))
        pieces = ranges.pieces_where(holds, self.varied, ends, self.others, self.is_positive)
        return Range(self.own_letter(self.varied), pieces)

    @answer(
        "the stable range, whatever the parameter is called; none if it is empty",
        kind="interval",
        symbol="the range",
    )
    def K(self) -> Range:
        return self._range(self.conditions, whole=True)

    @answer(
        "the first positive value at which stability is lost, or else the highest end",
        lambda self: rf"{{{self.printer.latex(sp.Symbol(self.K.name))}}}_{{\text{{cr}}}}",
        unit=lambda self: "s" if self.varied == self.T else "",
    )
    def critical(self) -> sp.Expr | None:
        ends = [high for _, high in self.K.pieces if high != sp.oo]
        return next((end for end in ends if sign_of(end) > 0), ends[-1] if ends else None)

    @value
    def at_critical(self) -> Polynomial:
        if self.critical is None:
            return ()
        with suppress(Unworkable):  # a coefficient may have no value there
            return polynomial(
                in_decimals(c.xreplace({self.varied: self.critical})) for c in self.row
            )
        return ()

    @value
    def edge(self) -> Root | None:
        """The largest root at the critical value, and of several the slowest that oscillates."""
        row = self.at_critical
        if degree(row) < 1:
            return None
        if not all(c.is_number for c in row):
            return Root(-ONE) if is_zero(value_at(row, -ONE)) else None
        roots = [(complex(value_of(root.value)), root) for root in zeros_of(row)]
        largest = max(abs(x) for x, _ in roots)
        outer = [(x, root) for x, root in roots if abs(x) > largest * (1 - 1e-8)]
        x, root = max(outer, key=lambda pair: (abs(pair[0] - largest) > 1e-8, pair[0].real))
        return Root(sp.Integer(round(x.real))) if abs(x * x - 1) < 1e-8 else root

    @answer(
        "the angle of the root that is then on the unit circle",
        r"\theta",
        kind="angle",
        unit="rad",
        operations=("arg",),
    )
    def angle(self) -> sp.Expr | None:
        if self.edge is None or self.edge.value == 0:
            return None
        angle = self.edge.polar[1]
        return angle if (angle / sp.pi).is_Rational else in_decimals(angle)

    @answer("the frequency of that oscillation, if the period is known", r"\omega", unit="rad/s")
    def frequency(self) -> sp.Expr | None:
        if self.angle is None or self.critical is None:
            return None
        period = self.T.xreplace({self.varied: self.critical})
        if period == 0 or not (period.is_number or self.pulse):
            return None
        return handy(self.angle / period)

    @answer("its period", r"T_{\text{osc}}", unit="s")
    def oscillation_period(self) -> sp.Expr | None:
        return handy(2 * sp.pi / self.frequency) if self.frequency else None

    def display(self, answer: str, show: Printer) -> str:
        return _range_latex(self.K, show) if answer == "K" else ""

    def question(self, show: Printer) -> str:
        name, sort = show.latex(self.varied), "positive" if self.is_positive else "real"
        text = f"{self.system_in_words(show)} Find all {sort} ${name}$ for which every root of "
        text += f"$P(z)$ is inside the unit circle.{self._about_others(show)}"
        text += f" {map_in_words(USUAL_MAP, self.row)}" if self.Q else ""
        if self.critical is not None:
            text += f" Find the critical value, at which stability is lost as ${name}$ grows"
            text += "." if self.angle is None else ", and the angle of the root on the circle."
        return text

    def _about_others(self, show: Printer) -> str:
        names = [f"${show.latex(x)}$" for x in sorted(self.others, key=str)]
        return f" Take {in_words(names)} to be positive." if names else ""

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from super().explain(show)
        yield self.end_step(show)
        if self.Q:
            yield map_step(USUAL_MAP, self.polynomial, self.Q, self.T, show)
        name = show.latex(self.varied)
        lines = tuple(self._condition_line(each, show) for each in self.conditions)
        yield Step(f"{self._rule()}{self._about_others(show)} Solve each for ${name}$.", lines)
        text = "The stable range is where all of them hold."
        if degree(self.row) > MOST_DEGREE:
            text = (
                "Stability can also change where a complex pair crosses the circle, so that "
                f"$P(z)$ and $P(1/z)$ share a root. Find those values of ${name}$ numerically, and "
                "test one value between each two by Jury's table."
            )
            ordered = sorted(self.crossings, key=value_of)
            if found := list(dict.fromkeys(f"${show.rounded.latex(x)}$" for x in ordered)):
                text += f" With those of the real roots, the values are {in_words(found)}."
        text += "" if self.K.pieces else f" No value of ${name}$ makes the system stable."
        yield Step(text, (_range_latex(self.K, show),) if self.K.pieces else (), reaches=("K",))
        yield from self._locus_steps()
        if self.critical is not None:
            yield from self._critical_steps(name, show)

    def _rule(self) -> str:
        n = degree(self.row)
        text = "" if self.row[0].is_number else "Divide by the leading coefficient. "
        if self.Q:
            text += "Let $q_{i}$ be the coefficient of $w^{i}$. The first column of Routh's array "
            return f"{text}keeps its sign only if the following hold."
        if not 2 <= n <= MOST_DEGREE:
            return f"{text}A real root leaves the circle through $z = 1$ or $z = -1$."
        text += "Let $a_{i}$ be the coefficient of $z^{i}$. Jury's conditions are those on $P(1)$ "
        text += f"and $P(-1)$, and $|a_{{0}}| < a_{{{n}}}$"
        if n == MOST_DEGREE:
            text += (
                ", and then $|b_{2}| < |b_{0}|$, where $b_{0} = a_{0}^{2} - a_{3}^{2}$ is negative "
                "and $b_{2} = a_{0} a_{2} - a_{3} a_{1}$"
            )
        return f"{text}."

    def _condition_line(self, condition: Condition, show: Printer) -> str:
        line = rf"{condition.name}: \quad {brief(condition.positive, show)} > 0"
        with suppress(Unworkable):  # alone, its range may depend on the other symbols
            found = self._range([condition])
            if found.pieces in (((-sp.oo, sp.oo),), ((ZERO, sp.oo),) if self.is_positive else None):
                return rf"{line} \qquad \text{{always}}"
            if found.pieces:
                return rf"{line} \quad \Rightarrow \quad {_range_latex(found, show)}"
            return rf"{line} \qquad \text{{never}}"
        return line

    def _locus_steps(self) -> Iterator[Step]:
        if not self.has("G") or self.others or self.T.has(self.varied):
            return
        halves = [tidy(c / self.varied) for c in self.L.numerator], self.L.denominator
        if self.L.order and all(c.is_number for half in halves for c in half):
            top, bottom = ([float(value_of(c).real) for c in half] for half in halves)
            marks = [complex(value_of(x)) for x in self.edge.members] if self.edge else []
            text = "The root locus shows how the roots move as the gain grows from zero."
            yield Step(text, figure=root_locus_plot(top, bottom, marks=marks), check=True)

    def _critical_steps(self, name: str, show: Printer) -> Iterator[Step]:
        line = rf"{{{name}}}_{{\text{{cr}}}} {equals(self.critical, show)}"
        yield Step(f"As ${name}$ grows, stability is lost at", (line,), reaches=("critical",))
        if self.edge is None or self.angle is None:
            return
        row = brief(TransferFunction.polynomial(self.at_critical, z), show)
        root = f"z = {root_latex(self.edge, show.rounded)}", rf"\theta {equals(self.angle, show)}"
        text = r"Put that value in $P(z)$. The root on the unit circle has the angle $\theta$."
        text += (
            ""
            if self.angle
            else " It is at $z = 1$, so the response drifts and does not oscillate."
        )
        yield Step(text, (f"{row} = 0", listed(root)), reaches=("angle",))
        if self.frequency is not None:
            lines = [rf"\omega = \frac{{\theta}}{{T}} {equals(self.frequency, show)}"]
            if self.oscillation_period:
                period = equals(self.oscillation_period, show)
                lines.append(rf"T_{{\text{{osc}}}} = \frac{{2 \pi}}{{\omega}} {period}")
            text = r"The mode turns by $\theta$ in each period."
            yield Step(text, (listed(lines),), reaches=("frequency", "oscillation_period"))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "frequency":
            yield Mistake("per-sample", self.angle, "This is the angle per sample; divide by T.")
        elif answer == "K" and self.K.pieces and degree(self.row) <= MOST_DEGREE:
            ends = self.conditions[:: len(self.row) - 1][:2] if self.Q else self.conditions[:2]
            feedback = "P(1) and P(-1) guard the real axis only; a complex pair may leave too."
            yield Mistake("real-roots-only", self._range(ends), feedback)
            rest = [each for each in self.conditions if each != ends[1]]
            feedback = "A root may also leave the circle through z = -1."
            yield Mistake("minus-one-missed", self._range(rest), feedback)


def _range_latex(found: Range, show: Printer) -> str:
    ends = [end for piece in found.pieces for end in piece if not end.is_infinite]
    exact, near = show.latex(found), show.rounded.latex(found)
    is_plain = all(x.is_Rational or x.is_Float or not x.is_number for x in ends)
    return exact if is_plain or exact == near else rf"{exact}, \quad \text{{that is}} \quad {near}"
