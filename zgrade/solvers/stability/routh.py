"""Routh's test, after a bilinear map has taken the unit disc to the left half-plane."""

from collections.abc import Iterator

import sympy as sp

from zgrade.notation.build import add, multiply, raise_to
from zgrade.notation.walk import children
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.algebra.polynomials import Polynomial, degree, derivative
from zgrade.solvers.algebra.roots import zeros_of
from zgrade.solvers.checks.root_counts import confirm_routh
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.stability import routh_array as arrays
from zgrade.solvers.stability.characteristic import Characteristic
from zgrade.solvers.stability.routh_array import MAPS, USUAL_MAP, RouthArray, sign_changes, w
from zgrade.solvers.stability.tables import WITH_SYMBOLS, array_latex, verdict_steps
from zgrade.solvers.systems.stability import MARGINAL, STABLE, UNSTABLE
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import equals
from zgrade.solvers.working.flaws import close_calls
from zgrade.solvers.working.printer import Printer, listed
from zgrade.solvers.working.stability_steps import CONVENTION, VERDICTS

_HALVES = {
    USUAL_MAP: ("1 + w", "1 - w"),
    MAPS[1]: ("w + 1", "w - 1"),
    "tustin": ("1 + T w/2", "1 - T w/2"),
}
_ROWS = "Do not scale any row, and replace a row of zeros by the derivative of the row above it."


class Routh(Characteristic):
    """Routh's test through the bilinear map."""

    map_ = given.word("what replaces z; tustin is (1+Tw/2)/(1-Tw/2)", MAPS[1], USUAL_MAP, MAPS)
    confirm = staticmethod(confirm_routh)

    @answer(
        "P in the variable w, with its fractions cleared",
        "Q(w)",
        kind="expression",
        form=("expanded",),
    )
    def Q(self) -> TransferFunction:
        halves = arrays.map_halves(self.map_, self.T)
        return TransferFunction.polynomial(arrays.mapped(self.polynomial, *halves), w)

    @value
    def array(self) -> RouthArray:
        if self.Q.factors or not self.Q.numerator:
            raise Impossible("it is not a polynomial")
        return arrays.routh_array(self.Q.numerator)

    @answer("the first column of Routh's array, unless it needs an epsilon", r"\text{first column}")
    def column(self) -> sp.Matrix | None:
        return None if self.array.zero_firsts else sp.Matrix([row[0] for row in self.array.rows])

    @value
    def firsts(self) -> list[sp.Expr]:
        return [row[0] for row in self.array.rows] if self.column is None else list(self.column)

    @value
    def lost(self) -> int:
        """The roots that the map sends to infinity."""
        return max(degree(self.polynomial) - degree(self.Q.numerator), 0)

    @answer("the number of roots outside the unit circle", r"\text{roots outside}", subject="roots")
    def outside(self) -> int | None:
        return sign_changes(self.firsts) if self.is_numeric else None

    @answer("the number of roots on it", r"\text{roots on the circle}", subject="roots")
    def on_circle(self) -> int | None:
        if not self.is_numeric:
            return None
        auxiliary = max(self.array.zero_rows, default=-1) + 1
        return self.lost + auxiliary - 2 * sign_changes(self.firsts[-1 - auxiliary :])

    @answer(
        "stable, marginally stable or unstable, if there are no symbols",
        choices=VERDICTS,
        wrong_choice="stability-test",
    )
    def stability(self) -> str | None:
        if not self.is_numeric:
            return None
        if self.outside or self.lost > 1 or len(self.array.zero_rows) > 1:
            return UNSTABLE
        return MARGINAL if self.on_circle else STABLE

    def question(self, show: Printer) -> str:
        return (
            f"{self.system_in_words(show)} {map_in_words(self.map_, self.polynomial)} Apply "
            "Routh's test to $Q(w)$, and count the roots of $P(z)$ outside the unit circle and on "
            f"it. {_ROWS} {CONVENTION}"
        )

    def shown(self, show: Printer) -> dict[str, str]:
        rule = map_in_words(self.map_, self.polynomial)
        return {"convention": CONVENTION, "substitution": rule, "rule": _ROWS}

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from super().explain(show)
        yield map_step(self.map_, self.polynomial, self.Q, self.T, show)
        if self.lost:
            point, times = 1 if self.map_ == MAPS[1] else -1, self.lost
            yield Step(
                f"The degree has fallen by {times}, since the map sends $z = {point}$ to infinity. "
                f"So $P(z)$ has {'a root' if times == 1 else f'{times} roots'} at that point of "
                "the unit circle, which the array does not show."
            )
        yield from self._array_steps(show)
        if not self.is_numeric:
            yield Step(WITH_SYMBOLS, check=True)
            return
        text = "Each change of sign down the first column is a root of $Q(w)$ in the right "
        text += "half-plane, and so a root of $P(z)$ outside the unit circle."
        if self.array.zero_rows:
            text += " The auxiliary polynomial has as many roots on the left as on the right, and "
            text += "the rest of them are on the imaginary axis, which is the unit circle in $z$."
        signs = listed("{+}" if x > 0 else "{-}" for x in arrays.signs_of(self.firsts))
        yield Step(text, (signs,), reaches=("outside", "on_circle"))
        yield from verdict_steps(self.polynomial, self.outside, self.on_circle, self.stability)

    def _array_steps(self, show: Printer) -> Iterator[Step]:
        array = self.array
        names = [show.latex(w**power) for power in reversed(range(len(array.rows)))]
        names[-1] = "w^{0}"
        text = (
            "The first two rows take the coefficients in turn. Under rows that start with $a$ and "
            "$b$, an entry is $(b a' - a b')/b$, where $a'$ and $b'$ are in the next column."
        )
        lines = []
        for power in array.zero_firsts:
            text += (
                f" The row of ${names[-1 - power]}$ starts with zero, so a small positive number "
                f"${show.latex(array.rows[-1 - power][0])}$ takes its place"
            )
            is_shared = any(x < power for x in array.zero_rows)
            text += ", times the factor that the rows share." if is_shared else "."
        for power in array.zero_rows:
            text += (
                f" The row of ${names[-1 - power]}$ is all zeros, so it takes the derivative of "
                "the auxiliary polynomial $A(w)$ from the row above it."
            )
            auxiliary = array.polynomial(power + 1)
            both = [show.latex(show.polynomial(x, w)) for x in (auxiliary, derivative(auxiliary))]
            lines.append(listed([f"A(w) = {both[0]}", f"A'(w) = {both[1]}"]))
        lines.append(array_latex(list(zip(names, array.rows, strict=True)), show))
        yield Step(text, tuple(lines), reaches=("column", "array"))

    def flaws(self) -> Iterator[str]:
        yield from super().flaws()
        yield from close_calls(zeros_of(self.polynomial)) if self.is_numeric else ()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        if answer == "Q":
            other = arrays.map_halves(MAPS[1] if self.map_ == USUAL_MAP else USUAL_MAP, self.T)
            wrong = TransferFunction.polynomial(arrays.mapped(self.polynomial, *other), w)
            yield Mistake("other-map", wrong, "This comes from another map than the one stated.")
        elif answer == "outside" and self.outside:
            negative = arrays.signs_of(self.firsts).count(-1)
            feedback = "Count the changes of sign, not the negative entries."
            yield Mistake("negative-entries", negative, feedback)


def map_in_words(name: str, coefficients: Polynomial) -> str:
    top, bottom = _HALVES[name]
    n = degree(coefficients)
    power = f"^{{{n}}}" if n > 1 else ""
    return rf"Put $z = ({top})/({bottom})$, and let $Q(w) = ({bottom}){power} \, P(z)$."


def map_step(
    name: str, coefficients: Polynomial, result: TransferFunction, period: sp.Expr, show: Printer
) -> Step:
    top, bottom = (show.polynomial(half, w) for half in arrays.map_halves(name, period))
    if name != MAPS[1]:
        top, bottom = (add(*reversed(children(half))) for half in (top, bottom))
    n = degree(coefficients)
    terms = (
        show.term(c, multiply(raise_to(top, n - i), raise_to(bottom, i)))
        for i, c in enumerate(coefficients)
    )
    text = f"{map_in_words(name, coefficients)} The map takes the inside of the unit circle to "
    lines = f"Q(w) = {show.latex(add(*terms))}", f"Q(w) {equals(result, show)}"
    return Step(f"{text}the left half of the $w$-plane.", lines, reaches=("Q",))
