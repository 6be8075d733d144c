"""The properties of the z-transform: what each does, how it is written, and how it goes wrong."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from zgrade.notation.build import add, multiply, negate, raise_to
from zgrade.notation.tree import Name, Node, Quotient
from zgrade.notation.walk import substitute
from zgrade.solvers.algebra.factors import ORIGIN
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.polynomials import degree
from zgrade.solvers.algebra.symbols import z
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of, require_causal
from zgrade.solvers.working.printer import Printer, chain

PAIRED = r"\quad \longleftrightarrow \quad"
_MOST_NEW_POLES = 22  # each derivative raises the power of every factor

RULES = {
    "delay": r"By the delay property, a delay of $m$ samples multiplies the transform by $z^{-m}$.",
    "advance": (
        "By the advance property, an advance of $m$ samples multiplies the transform by $z^{m}$, "
        "once the first $m$ samples, which drop out, are subtracted."
    ),
    "scaling": (
        r"By the scaling property, a factor $\lambda^{k}$ puts $z/\lambda$ in the place of $z$."
    ),
    "times-k": r"Multiplication by $k$ applies $-z \frac{d}{dz}$ to the transform.",
    "sum": r"By the summation property, a running sum multiplies the transform by $\frac{z}{z-1}$.",
}


@dataclass(frozen=True, slots=True)
class Property:
    """One of RULES. `by` is the shift, the base of the factor, or the power of k."""

    name: str
    by: sp.Expr

    def applied_to(
        self, ratio: TransferFunction, origin: TransferFunction | None = None
    ) -> TransferFunction:
        """An advance drops the first samples of `origin`, if that is not the ratio itself."""
        function = ratio.expression
        if self.name == "delay":
            return ratio.shifted(-int(self.by))
        if self.name == "advance":
            return ratio_of(function - _head(origin or ratio, int(self.by)), z).shifted(
                int(self.by)
            )
        if self.name == "scaling":
            return ratio_of(function.xreplace({z: z / self.by}), z)
        if self.name == "sum":
            return ratio_of(function * z / (z - 1), z)
        poles = sum(degree(f) * (power + self.by) for f, power in ratio.factors if f != ORIGIN)
        if poles > _MOST_NEW_POLES and not all(c.is_Rational for c in ratio.coefficients):
            raise Unworkable(
                f"the result would have more poles than the limit of {_MOST_NEW_POLES}"
            )
        for _ in range(int(self.by)):
            ratio = ratio_of(-z * ratio.expression.diff(z), z)
        return ratio

    def sequence(self, name: str, show: Printer) -> str:
        """LaTeX for what it makes of the sequence with this name."""
        by = show.latex(self.by)
        if self.name in ("delay", "advance"):
            return rf"{name}[k-{by}] \, u[k-{by}]" if self.name == "delay" else f"{name}[k+{by}]"
        if self.name == "sum":
            return rf"\sum_{{i=0}}^{{k}} {name}[i]"
        base, power = show.tree(self.by), Name("k")
        factor = raise_to(base, power) if self.name == "scaling" else raise_to(power, base)
        return rf"{show.latex(factor)} \, {name}[k]"

    def working(self, ratio: TransferFunction, show: Printer) -> str:
        """LaTeX for the property applied once to this transform, before any tidying."""
        tree = show.tree(ratio)
        if self.name == "scaling":
            return show.latex(substitute(tree, {"z": _over(self.by, show)}))
        if self.name == "times-k":
            return rf"-z \frac{{d}}{{dz}} \left[{show.latex(tree)}\right]"
        if self.name == "sum":
            return rf"\frac{{z}}{{z - 1}} \cdot {show.grouped(tree)}"
        count = int(self.by)
        if self.name == "delay":
            return rf"z^{{-{count}}} \cdot {show.grouped(tree)}"
        head = (
            negate(show.term(sample, raise_to(Name("z"), -i)))
            for i, sample in enumerate(ratio.samples(count))
        )
        return show.latex(multiply(raise_to(Name("z"), count), add(tree, *head)))

    def lines(self, ratio: TransferFunction, name: str, show: Printer) -> Iterator[str]:
        """From the transform of the sequence with this name to that of the new one."""
        if self.name == "advance":
            samples = enumerate(ratio.samples(int(self.by)))
            yield r", \quad ".join(f"{name}[{i}] = {show.latex(x)}" for i, x in samples)
        repeated = self.name == "times-k"
        once = Property(self.name, sp.S.One) if repeated else self
        for done in range(1, int(self.by) + 1 if repeated else 2):
            label = (Property(self.name, sp.Integer(done)) if repeated else self).sequence
            working, ratio = once.working(ratio, show), once.applied_to(ratio)
            yield f"{label(name, show)} {PAIRED} {chain(working, show.latex(ratio))}"

    def mistakes(self, ratio: TransferFunction, right: TransferFunction) -> Iterator[Mistake]:
        """`right` is what the property makes of `ratio`."""
        if self.name == "delay":
            feedback = "A delay brings in a negative power of z, not a positive one."
            yield Mistake("delay-as-advance", ratio.shifted(int(self.by)), feedback)
        if self.name == "advance":
            feedback = "An advance drops the first samples: subtract them before multiplying."
            yield Mistake("first-samples-kept", ratio.shifted(int(self.by)), feedback)
            feedback = "An advance brings in a positive power of z, not a negative one."
            yield Mistake("advance-as-delay", ratio.shifted(-int(self.by)), feedback)
        if self.name == "scaling":
            feedback = "A factor c^k divides z by c; you have multiplied z by it."
            yield Mistake(
                "scaling-inverted", Property("scaling", 1 / self.by).applied_to(ratio), feedback
            )
        if self.name == "times-k" and self.by % 2:
            feedback = "Multiplying by k gives minus z times the derivative; check the sign."
            yield Mistake("derivative-sign", right.scaled(-sp.S.One), feedback)
        if self.name == "sum":
            feedback = (
                "The factor 1 - z^-1 gives the difference of a sequence; a sum divides by it."
            )
            yield Mistake("difference", ratio_of(ratio.expression * (1 - 1 / z), z), feedback)


def power_mistakes(right: TransferFunction) -> Iterator[Mistake]:
    """A factor z too few or too many."""
    feedback = "A factor z is missing, so this is the transform of the sequence one sample later."
    yield Mistake("missing-z", right.shifted(-1), feedback)
    feedback = "There is a factor z too many, so the sequence would be one sample early."
    yield Mistake("extra-z", right.shifted(1), feedback)


def _head(ratio: TransferFunction, count: int) -> sp.Expr:
    require_causal(ratio)
    return sp.Add(*(sample / z**i for i, sample in enumerate(ratio.samples(count))))


def _over(base: sp.Expr, show: Printer) -> Node:
    """z/0.8 and z/a, but 2 z for z/(1/2), and exp(a) z for z/exp(-a)."""
    if base.is_Symbol or (base.is_Rational and base > 0 and (show.decimals or base.is_Integer)):
        return Quotient(Name("z"), show.tree(base))
    return show.term(1 / base, Name("z"))
