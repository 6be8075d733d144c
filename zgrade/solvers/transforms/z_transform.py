"""The z-transform of a sequence, by the table and the properties."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.limits import Unworkable
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, k, z
from zgrade.solvers.checks.z_transform import confirm_z_transform
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Method, Mistake, answer, value
from zgrade.solvers.systems.transfer_function import TransferFunction, require_causal
from zgrade.solvers.systems.transform_table import z_transform
from zgrade.solvers.transforms.properties import RULES, Property, power_mistakes
from zgrade.solvers.transforms.table_mistakes import delay_mistakes, mode_mistakes
from zgrade.solvers.transforms.table_steps import Piece, pieces_of, sequence_latex, transform_steps
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printer import Printer, Value

_MOST_BY = {"delay": 100, "advance": 10, "times-k": 3}


def _read_x(source: Source, method: "ZTransform") -> Signal | TransferFunction:
    if method.property_ == "none" or "z" not in names_in(source.tree):
        return given.sequence_in(source)
    ratio = given.ratio_in(replace(source, variable=z))
    require_causal(ratio)
    return ratio


def _read_by(source: Source, method: "ZTransform") -> Property | None:
    name = method.property_
    if name in ("none", "sum"):
        return Property(name, ONE) if name == "sum" else None
    if name != "scaling":
        return Property(name, ONE * given.whole("", "", "", 1, _MOST_BY[name]).read(source, method))
    base = given.number("", "").read(source, method)
    if base == 0 or base.has(k):
        raise Unworkable("the base of the factor by^k must be a constant other than 0")
    return Property(name, base)


class ZTransform(Method):
    """z-transform."""

    spare_letters = ""
    direct = ("origin",)

    x = given.custom(
        "the sequence for k >= 0, as a formula or a list; with a property, also its transform",
        "k*0.5^k",
        _read_x,
        Syntax("kz", respelled=given.sequence_respelled),
    )
    property_ = given.word(
        "how a second sequence y is made from x", "sum", "none", ("none", *RULES)
    )
    by = given.custom(
        "the samples of delay or advance, the base of by^k, or the power of k",
        "2",
        _read_by,
        Syntax(),
        "1",
        label="",
    )
    confirm = staticmethod(confirm_z_transform)

    @value
    def pieces(self) -> list[Piece]:
        return pieces_of(self.tree("x"), self.x) if isinstance(self.x, Signal) else []

    @value
    def shift(self) -> Property | None:
        """That which makes x[k] of one sequence w[k]."""
        return self.pieces[0].shift if len(self.pieces) == 1 else None

    @answer("the transform of w[k], if x[k] is one sequence w[k] delayed or advanced", "W(z)")
    def W(self) -> TransferFunction | None:
        return self.pieces[0].unshifted if self.shift else None

    @answer("the z-transform X(z)", "X(z)")
    def X(self) -> TransferFunction | None:
        if self.shift and self.W:
            return self.shift.applied_to(self.W)
        return z_transform(self.x) if isinstance(self.x, Signal) else None

    @value
    def transform(self) -> TransferFunction:
        """X(z), whether it is given or found."""
        return cast(TransferFunction, self.X or self.x)

    @value
    def origin(self) -> TransferFunction:
        """Where the samples that an advance drops are read from."""
        return self.transform

    @answer("the transform of the second sequence, if a property is given", "Y(z)")
    def Y(self) -> TransferFunction | None:
        return self.by.applied_to(self.transform, self.origin) if self.by else None

    def question(self, show: Printer) -> str:
        shown = self.shown(show)
        opening = rf"A causal sequence is given for $k \ge 0$ by $$x[k] = {shown['x']}.$$"
        if not self.X:
            opening = f"A causal sequence $x[k]$ has the z-transform $$X(z) = {shown['x']}.$$"
        if not self.by:
            return f"{opening} Find its z-transform $X(z)$."
        return f"{opening} Find the z-transform $Y(z)$ of $y[k] = {shown['y']}$."

    def shown(self, show: Printer) -> dict[str, str]:
        shown = {"x": sequence_latex(self.tree("x"))}
        shown |= {"w": show.latex(self.pieces[0].base)} if self.W else {}
        return shown | ({"y": self.by.sequence("x", show)} if self.by else {})

    def explain(self, show: Printer) -> Iterator[Step]:
        if isinstance(self.x, Signal):
            yield from transform_steps(self.tree("x"), self.pieces, self.transform, show)
            yield from stem_steps(self.x, "x[k]")
        if self.by:
            lines = tuple(self.by.lines(self.transform, "x", show))
            yield Step(RULES[self.by.name], lines, reaches=("Y",))

    def in_question(self, answer: str) -> list[Value]:
        return [self.transform] if answer == "Y" else []

    def flaws(self) -> tuple[str, ...]:
        return ("the sequence is zero",) if self.X and not self.X.numerator else ()

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        right = self.value_of(answer)
        if answer == "W":
            yield from mode_mistakes(self.pieces[0].base)
        elif answer == "Y" and self.by:
            yield from self.by.mistakes(self.transform, right)
        elif isinstance(self.x, Signal):
            yield from mode_mistakes(self.x)
            yield from delay_mistakes(self.x)
            if self.shift and self.W:
                yield from self.shift.mistakes(self.W, right)
        yield from power_mistakes(right)
