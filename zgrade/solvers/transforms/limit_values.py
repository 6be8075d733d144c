"""The initial and final values of a sequence, from its transform alone."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from zgrade.notation.build import UNIT, raise_to
from zgrade.notation.tree import Nothing, Product, Quotient
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.factors import factors_of
from zgrade.solvers.algebra.limits import Impossible, Unworkable
from zgrade.solvers.algebra.polynomials import as_expression, value_at
from zgrade.solvers.algebra.precise import is_zero
from zgrade.solvers.algebra.roots import Root, all_values
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, ZERO, z
from zgrade.solvers.checks.limit_values import confirm_limit_values, inside_probe
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.systems.stability import side_of
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of, require_causal
from zgrade.solvers.working.decimals import exact_and_decimal
from zgrade.solvers.working.flaws import cancellation
from zgrade.solvers.working.fraction_steps import pole_step, root_latex, working_printer
from zgrade.solvers.working.mistakes import root_mistakes
from zgrade.solvers.working.pictures import ratio_map_steps, series_steps
from zgrade.solvers.working.printer import Printer, chain, in_words

_LIMIT = r"\lim_{k \to \infty} x[k]"
_REDUCED = r"\left(z - 1\right) X(z)"
_CONDITION = (
    f"The final-value theorem applies only if all the poles of ${_REDUCED}$ lie strictly inside "
    "the unit circle."
)
_DIFFERENCE = TransferFunction.polynomial((ONE, -ONE))
_FEEDBACK = {
    "other-factor": "This is (1 - z^-1) X(z), not (z - 1) X(z).",
    "limit-at-zero": "The initial value is the limit as z grows, not at z = 0.",
    "degrees-ignored": "Compare the degrees before you divide the leading coefficients.",
    "theorem-misapplied": (
        "This is what the formula gives; check first whether the theorem applies."
    ),
    "repeated-pole": "The factor z - 1 cancels only one pole at z = 1.",
    "missing-factor": "This is X(1); the factor z - 1 is missing.",
    "factor-sign": "Check the sign: the factor is z - 1, not 1 - z.",
}


class LimitValues(Method):
    """Initial and final values."""

    spare_letters = "ks"
    direct = ("reduced",)

    X = given.transfer_function(
        "the transform of a causal sequence, in z or z^-1", "z/((z-1)*(z-0.5))"
    )
    confirm = staticmethod(confirm_limit_values)

    @answer("the initial value x[0]", "x[0]", symbol="x[0]")
    def initial(self) -> sp.Expr:
        require_causal(self.X)
        return self.X.samples(1)[0]

    @answer("the poles of X(z)", r"\text{poles}")
    def poles(self) -> tuple[Root, ...]:
        return self.X.poles

    @answer(
        "(z - 1) X(z), whose poles decide whether there is a final value",
        _REDUCED,
        symbol="(z-1) X(z)",
    )
    def reduced(self) -> TransferFunction:
        with suppress(Impossible):  # one who miscounts the poles still has X(z) itself
            return self.X.with_poles(self.poles) * _DIFFERENCE
        return self.X * _DIFFERENCE

    @value
    def remaining(self) -> Sequence[Root]:
        """The poles of (z - 1) X(z). A student reads them off that, or off those of X(z)."""
        if self.reduced != self.X * _DIFFERENCE:
            return self.reduced.poles
        return [pole for pole in self.poles if not is_zero(pole.value - 1) or pole.multiplicity > 1]

    @value
    def faults(self) -> list[Root]:
        """Those on or outside the unit circle. A pole is taken to be inside if symbols decide."""
        return [pole for pole in self.remaining if side_of(pole) in (0, 1)]

    @answer(
        "the final value, or none if the final-value theorem does not apply",
        _LIMIT,
        symbol="the final value",
    )
    def final(self) -> sp.Expr | Nothing:
        if self.faults or (limit := _value_at(self.reduced, ONE)) is None:
            return Nothing()
        symbolic = [x for x in all_values(self.remaining) if not x.is_number]
        if symbolic and inside_probe(self.printer.text(symbolic)) is None:
            raise Unworkable(
                "no values of its symbols were found that put the poles inside the unit circle, "
                "so give numbers"
            )
        return limit

    def question(self, show: Printer) -> str:
        return (
            f"A causal sequence has the z-transform $$X(z) = {show.latex(self.tree('X'))}.$$ "
            f"Without inverting it, find the initial value $x[0]$, and the final value ${_LIMIT}$ "
            "if there is one."
        )

    def explain(self, show: Printer) -> Iterator[Step]:
        text = (
            r"The initial-value theorem always applies. As $z \to \infty$ every power of $z^{-1}$ "
            "vanishes, so write $X(z)$ in those powers."
        )
        limit = rf"\lim_{{z \to \infty}} {show.grouped(show.backward(self.X))}"
        line = chain("x[0]", r"\lim_{z \to \infty} X(z)", limit, show.latex(self.initial))
        yield Step(text, (line,), reaches=("initial",))
        yield self._pole_step(show)
        yield Step(_CONDITION, (chain(_REDUCED, show.latex(self.reduced)),), reaches=("reduced",))
        yield self._failure_step(show) if self.faults else self._final_step(show)
        text = "The poles (crosses) and zeros of $X(z)$, with the unit circle."
        yield from ratio_map_steps(self.X, text)
        yield from series_steps(
            self.X, "x[k]", "The first samples, by long division, bear this out."
        )

    def _pole_step(self, show: Printer) -> Step:
        typed, remark = self.tree("X"), ""
        step = pole_step(self.X, self.poles, "X(z)", show, typed, ("poles",))
        if isinstance(typed, Quotient) and self.X.numerator:
            below = as_expression(self.X.denominator, z)
            common = ratio_of(to_sympy(typed.denominator) / below, z).numerator
            if any(common[1:]):
                factor = show.latex(show.product(factors_of(common, z), z))
                remark = (
                    f" The factor ${factor}$ cancels against the numerator, so it gives no pole."
                )
        return replace(step, text=f"The final value depends on the poles.{remark} {step.text}")

    def _final_step(self, show: Printer) -> Step:
        poles, reduced = self.remaining, self.reduced
        assumed = [f"${_size(x, show)} < 1$" for x in poles if not x.value.is_number]
        pairs = (x for x in poles if x.paired and x.value.is_number)
        radii = [f"${_size(x, show)} = {_radius(x, show)}$" for x in pairs]
        text = f"The poles of ${_REDUCED}$ all lie inside the unit circle"
        text += f", since {in_words(radii)}" if radii else ""
        text += f", if we assume that {in_words(assumed)}" if assumed else ""
        text = text if poles else f"The function ${_REDUCED}$ has no pole"
        limit = rf"\lim_{{z \to 1}} {_REDUCED}"
        line = chain(_LIMIT, limit, _at_one(reduced, show), exact_and_decimal(self.final, show))
        return Step(f"{text}. So the theorem applies.", (line,), reaches=("final",))

    def _failure_step(self, show: Printer) -> Step:
        worst = min(self.faults, key=lambda pole: (side_of(pole) == 0, pole.value != 1))
        text = f"{_reason(worst, show)} So the theorem does not apply, and there is no final value."
        if (formula := _value_at(self.reduced, ONE)) is not None:
            text += f" The formula would give ${show.latex(formula)}$, which means nothing here."
        return Step(text, reaches=("final",))

    def flaws(self) -> tuple[str, ...]:
        return cancellation(self.tree("X"), self.X)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        ratio, formula = self.X, _value_at(self.reduced, ONE)
        wrong: dict[str, TransferFunction | sp.Expr | None] = {}
        if answer == "poles":
            yield from root_mistakes(self.poles)
        elif answer == "reduced":
            wrong["other-factor"] = self.reduced.shifted(-1)
        elif answer == "initial":
            wrong["limit-at-zero"] = _value_at(ratio, ZERO)
            wrong["degrees-ignored"] = next(iter(ratio.numerator), None)
        elif formula is None:
            others = tuple(item for item in ratio.factors if item[0] != _DIFFERENCE.numerator)
            wrong["repeated-pole"] = _value_at(replace(ratio, factors=others), ONE)
        elif self.faults:
            wrong["theorem-misapplied"] = formula
        else:
            wrong = {"missing-factor": _value_at(ratio, ONE), "factor-sign": tidy(-formula)}
        yield from (Mistake(name, x, _FEEDBACK[name]) for name, x in wrong.items() if x is not None)


def _size(root: Root, show: Printer) -> str:
    return rf"\left|{root_latex(root, working_printer(show, [root]))}\right|"


def _radius(root: Root, show: Printer) -> str:
    return exact_and_decimal(root.polar[0], working_printer(show, [root]))


def _at_one(ratio: TransferFunction, show: Printer) -> str:
    """The fraction with 1 put into each factor."""
    values = (raise_to(show.tree(value_at(f, ONE)), power) for f, power in ratio.factors)
    below = tuple(value for value in values if value != UNIT)
    if not below:
        return ""
    bottom = Product(below) if below[1:] else below[0]
    return show.latex(Quotient(show.tree(value_at(ratio.numerator, ONE)), bottom))


def _reason(root: Root, show: Printer) -> str:
    show = working_printer(show, [root])
    if root.value == 1:
        return "A pole at $z = 1$ is left, so the sequence grows without bound."
    where = f"$z = {root_latex(root, show)}$"
    subject = f"The poles {where} lie" if root.paired else f"The pole {where} lies"
    if side_of(root) == 0:
        return f"{subject} on the unit circle, so the sequence never stops oscillating."
    if root.paired:
        subject += f", at the radius ${_radius(root, show)}$,"
    proviso = "" if root.value.is_number else " (the symbols being positive)"
    return f"{subject} outside the unit circle{proviso}, so the sequence diverges."


def _value_at(ratio: TransferFunction, point: sp.Expr) -> sp.Expr | None:
    is_pole = any(value_at(factor, point) == 0 for factor, _ in ratio.factors)
    return None if is_pole else ratio.at(point)
