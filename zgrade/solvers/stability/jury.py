"""Jury's stability test, with its table in either of the two usual forms."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import mul

import sympy as sp

from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial, degree, scaled
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.roots import zeros_of
from zgrade.solvers.algebra.scalars import sum_of_products, tidy
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.checks.root_counts import confirm_jury
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.stability.characteristic import EndValues
from zgrade.solvers.stability.tables import WITH_SYMBOLS, array_latex, entry_latex, verdict_steps
from zgrade.solvers.systems.stability import MARGINAL, STABLE, UNSTABLE, grows
from zgrade.solvers.working.flaws import close_calls
from zgrade.solvers.working.printer import Printer, listed
from zgrade.solvers.working.stability_steps import CONVENTION, VERDICTS

_MOST_FOR_DETERMINANTS = 6  # each row squares the size of the entries
_EPSILON = Fraction(1, 10**12)
_LETTERS = "abcdefg"
_RULES = {
    "determinants": (
        r"With $P(z) = a_{n} z^{n} + \dots + a_{0}$ and $a_{n} > 0$, the table starts with the row "
        r"$a_{0}, \dots, a_{n}$. The next is $b_{i} = a_{0} a_{i} - a_{n} a_{n-i}$ for "
        r"$i = 0, \dots, n - 1$, and each further row is made in the same way from the one before."
    ),
    "ratios": (
        "The table starts with the coefficients in falling powers of $z$, the first being "
        r"positive. For the next row, subtract $\alpha$ times the row reversed, where $\alpha$ is "
        "its last entry over its first, and drop the zero at the end."
    ),
}


class Jury(EndValues):
    """Jury's stability test."""

    table = given.word(
        "the form of the table; determinants up to the degree 6, unless it is given",
        "ratios",
        "",
        tuple(_RULES),
    )
    confirm = staticmethod(confirm_jury)

    @value
    def form(self) -> str:
        is_small = degree(self.tested) <= _MOST_FOR_DETERMINANTS
        if self.table == "determinants" and not is_small:
            raise Unworkable(f"past the degree {_MOST_FOR_DETERMINANTS}, use table=ratios")
        return self.table or ("determinants" if is_small else "ratios")

    def entries(self, number: int) -> Polynomial:
        """Those of a row, and none after a row that starts with zero."""
        if number == 0:
            return self.tested if self.form == "ratios" else self.tested[::-1]
        row = self.row(number)
        return () if row is None else tuple(row)

    @answer(
        "row # of the table, counting neither the coefficients nor the reversed rows",
        r"\text{row #}",
        name="row#",
    ).numbered(lambda self: range(1, len(self.tested)), (1, 2), ", and so on")
    def row(self, number: int) -> sp.Matrix | None:
        above = self.entries(number - 1)
        if len(above) < 2 or (number > 1 and above[0] == 0):
            return None
        over = above[0] if self.form == "ratios" else ONE
        pairs = zip(above[:-1], reversed(above), strict=False)
        return sp.Matrix(
            [[sum_of_products([(above[0], a), (-above[-1], b)], over) for a, b in pairs]]
        )

    @value
    def rows(self) -> list[Polynomial]:
        return [row for i in range(len(self.tested)) if (row := self.entries(i))]

    @value
    def signs(self) -> list[int]:
        """One for each row after the first: negative for a root outside, and 0 if singular."""
        firsts = [sign_of(row[0]) for row in self.rows[1:]]
        return firsts if self.form == "ratios" else [-x for x in accumulate(firsts, mul)]

    @value
    def counted(self) -> int:
        return (_signs_at(self.tested, 1 + _EPSILON) if 0 in self.signs else self.signs).count(-1)

    @answer("the number of roots outside the unit circle", r"\text{roots outside}", subject="roots")
    def outside(self) -> int | None:
        return self.counted if self.is_numeric else None

    @answer("the number of roots on it", r"\text{roots on the circle}", subject="roots")
    def on_circle(self) -> int | None:
        if not self.is_numeric:
            return None
        is_singular = 0 in self.signs
        return _signs_at(self.tested, 1 - _EPSILON).count(-1) - self.counted if is_singular else 0

    @answer(
        "stable, marginally stable or unstable, if there are no symbols",
        choices=VERDICTS,
        wrong_choice="stability-test",
    )
    def stability(self) -> str | None:
        if not self.is_numeric:
            return None
        if self.outside == self.counted and 0 not in self.signs and not self.on_circle:
            # The conditions decide, for a student who has a wrong P(1) or has not counted.
            return STABLE if all(self.conditions) else UNSTABLE
        if self.outside or any(map(grows, zeros_of(self.tested) if self.on_circle else ())):
            return UNSTABLE
        return MARGINAL if self.on_circle else STABLE

    @value
    def conditions(self) -> list[bool]:
        """P(1), P(-1), and then each row of three or more entries."""
        held = [sign_of(self.at_one) > 0, sign_of(self.at_minus_one) == (-1) ** degree(self.tested)]
        if self.form == "ratios":
            return held + [sign > 0 for sign in self.signs]
        long = (row for row in self.rows if len(row) > 2)
        excess = [abs(value_of(row[0])) - abs(value_of(row[-1])) for row in long]
        return held + [x > 0 if i else x < 0 for i, x in enumerate(excess)]

    def question(self, show: Printer) -> str:
        return (
            f"{self.system_in_words(show)} Apply Jury's test, and count the roots outside the unit "
            f"circle and on it. {_RULES[self.form]} {CONVENTION}"
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {"convention": CONVENTION, "rule": _RULES[self.form]}

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from super().explain(show)
        yield self.end_step(show)
        names = tuple(f"row{i}" for i in range(1, len(self.rows)))
        lines = *self._first_entries(show), self._table(show)
        yield Step(f"{_RULES[self.form]} Under each row stands its reverse.", lines, reaches=names)
        if not self.is_numeric:
            yield Step(WITH_SYMBOLS, check=True)
            return
        text = "Every root is inside the unit circle only if all of these conditions hold."
        yield Step(text, tuple(self._condition_lines(show)), reaches=("conditions",))
        yield from self._singular_steps(show) if 0 in self.signs else [self._count_step()]
        yield from verdict_steps(self.tested, self.outside, self.on_circle, self.stability)

    def _first_entries(self, show: Printer) -> Iterator[str]:
        for i, (above, row) in enumerate(zip(self.rows, self.rows[1:], strict=False), 1):
            first, last = entry_latex(above[0], show), entry_latex(above[-1], show)
            if self.form == "ratios":
                yield rf"\alpha_{{{i}}} = {entry_latex(tidy(above[-1] / above[0]), show)}"
            elif len(above) > 3 or i == 1:
                matrix = rf"\begin{{vmatrix}} {first} & {last} \\ {last} & {first} \end{{vmatrix}}"
                yield f"{_LETTERS[i]}_{{0}} = {matrix} = {entry_latex(row[0], show)}"

    def _table(self, show: Printer) -> str:
        lines: list[tuple[str, Sequence[sp.Expr]]] = []
        for i, row in enumerate(self.rows):
            name = _LETTERS[i] if self.form == "determinants" else rf"\text{{row {i}}}"
            lines += [(name, row), ("", row[::-1])] if i + 1 < len(self.rows) else [(name, row)]
        return array_latex(lines, show)

    def _condition_lines(self, show: Printer) -> Iterator[str]:
        n = degree(self.tested)
        claims = ["P(1) > 0", f"P(-1) {'<' if n % 2 else '>'} 0"]
        for i, row in enumerate(self.rows):
            first, last = entry_latex(row[0], show), entry_latex(row[-1], show)
            if self.form == "ratios" and i:
                claims.append(rf"\text{{row {i}:}} \quad {first} > 0")
            elif self.form == "determinants" and len(row) > 2:
                sign, letter = ">" if i else "<", _LETTERS[i]
                rule = f"|{letter}_{{0}}| {sign} |{letter}_{{{n - i}}}|"
                claims.append(rf"{rule}: \quad \left|{first}\right| {sign} \left|{last}\right|")
        for claim, holds in zip(claims, self.conditions, strict=True):
            yield rf"{claim} \qquad \text{{{'holds' if holds else 'fails'}}}"

    def _count_step(self) -> Step:
        text = "Each row that starts with a negative entry stands for one root outside the circle."
        if self.form == "determinants":
            text = (
                "To count the roots, carry the table on to a single entry. Each positive product "
                r"among $b_{0}, \; b_{0} c_{0}, \; \dots$ stands for one root outside the circle."
            )
        signs = self.signs if self.form == "ratios" else [-x for x in self.signs]
        text += " No row starts with zero, so no root is on the circle. The signs are:"
        return Step(text, (_signs_latex(signs),), reaches=("outside", "on_circle"))

    def _singular_steps(self, show: Printer) -> Iterator[Step]:
        if all(c == 0 for c in self.rows[-1]):
            above = self.rows[-2] if len(self.rows) > 2 else self.tested
            factor = show.latex(show.polynomial(scaled(above, 1 / above[0]), z))
            yield Step(
                "A whole row is zero, so the row before it is a factor of $P(z)$ whose roots are "
                "on the unit circle, or in pairs $p$ and $1/p$.",
                (factor,),
            )
        radii = {"+": 1 + _EPSILON, "-": 1 - _EPSILON}
        yield Step(
            r"The table stops at a row that starts with zero. Replace $z$ by $r z$, with "
            r"$r = 1 \pm \varepsilon$ for a small $\varepsilon > 0$, and reduce the coefficients "
            "again: from each row subtract the multiple of its reverse that clears its last entry. "
            "Each negative first entry stands for a root outside the circle of radius $r$, and the "
            "two counts differ by the roots on the unit circle.",
            tuple(
                rf"r = 1 {sign} \varepsilon: \qquad {_signs_latex(_signs_at(self.tested, radius))}"
                for sign, radius in radii.items()
            ),
            reaches=("outside", "on_circle"),
        )

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        yield from close_calls(zeros_of(self.tested)) if self.is_numeric else ()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer.startswith("row") and (row := self.value_of(answer)).cols > 1:
            yield Mistake("reversed", row[:, ::-1], "The entries are in the reverse order.")
        elif answer == "outside" and self.outside:
            inside = degree(self.tested) - self.outside - (self.on_circle or 0)
            yield Mistake("inside", inside, "This is the number of roots inside the circle.")


def _signs_at(coefficients: Polynomial, radius: Fraction) -> list[int]:
    """Those of the first column of the table of ratios for P(radius z), in exact arithmetic."""
    exact = (
        sp.Rational(c if c.is_Rational else sp.Float(value_of(c), 100)) for c in coefficients[::-1]
    )
    row = [Fraction(c.p, c.q) * radius**i for i, c in enumerate(exact)][::-1]
    signs = []
    while len(row) > 1:
        row = [a - row[-1] / row[0] * b for a, b in zip(row[:-1], reversed(row), strict=False)]
        if not row[0]:
            raise Impossible("a root is too near the unit circle to be placed")
        signs.append(1 if row[0] > 0 else -1)
    return signs


def _signs_latex(signs: Sequence[int]) -> str:
    return listed("{+}" if sign > 0 else "{-}" for sign in signs)
