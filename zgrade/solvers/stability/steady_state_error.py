"""The type of a loop, its error constants, and the errors that remain."""

import math
from collections.abc import Iterator
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.figures.blocks import Disturbance, Element
from zgrade.solvers.algebra.factors import coefficients_of
from zgrade.solvers.algebra.limits import Impossible, Unworkable, blaming
from zgrade.solvers.algebra.polynomials import Polynomial, degree
from zgrade.solvers.algebra.precise import sign_of, value_of
from zgrade.solvers.algebra.symbols import ONE, ZERO, t
from zgrade.solvers.checks.steady_state_error import confirm_steady_state_error
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.sampling.sampled_loop import SampledLoop
from zgrade.solvers.stability.error_limits import NearOne, near_one, reciprocal
from zgrade.solvers.stability.posed_loop import PosedLoop, handy, in_decimals
from zgrade.solvers.systems.stability import all_inside
from zgrade.solvers.systems.transfer_function import TransferFunction
from zgrade.solvers.working.decimals import brief, equals
from zgrade.solvers.working.printer import Printer

_CONSTANTS = ("Kp", "Kv", "Ka")
_ERRORS = ("step_error", "ramp_error", "parabola_error")
_LABELS = {
    **{name: f"K_{{{name[1]}}}" for name in _CONSTANTS},
    **{name: rf"e_{{\text{{{name.removesuffix('_error')}}}}}" for name in _ERRORS},
    "error": "e_{r}",
    "disturbance_error": "e_{d}",
}
_LIMITS = tuple(
    rf"\lim_{{z \to 1}} {function}"
    for function in ("L(z)", r"\frac{(z - 1) L(z)}{T}", r"\frac{(z - 1)^{2} L(z)}{T^{2}}")
)
_DEFINITIONS = (
    f"The error is $e = r - y$ at the samples, and $L(z)$ is the open-loop function. Take "
    f"$K_{{p}} = {_LIMITS[0]}$, $K_{{v}} = {_LIMITS[1]}$ and $K_{{a}} = {_LIMITS[2]}$. The unit "
    "step, ramp and parabola are $1$, $t$ and $t^{2}/2$. Write inf for a value that is unbounded."
)


def _signal(source: Source, _: Any) -> Polynomial:
    found = coefficients_of(given.expression_of(source), t)
    if not 0 <= degree(found) <= 2 or any(c.has(sp.I) for c in found):
        raise Unworkable("it must be a real a + b*t + c*t^2, and not zero")
    return found


def _signal_given(description: str, example: str, default: str, label: str) -> Any:
    words = {"step": "1", "ramp": "t", "parabola": "t^2/2"}
    syntax = Syntax("t", respelled=lambda text: words.get(text.removeprefix("unit "), text))
    return given.custom(description, example, _signal, syntax, default, label=label)


class SteadyStateError(PosedLoop):
    """Steady-state errors and error constants."""

    G = given.block(SampledLoop.G.description, "1/(s+1)")
    r = _signal_given("a reference a + b*t + c*t^2, for the answer error", "2+3*t", "", "r")
    disturbance = given.word("where one is added to the plant", "input", "", ("input", "output"))
    d = _signal_given("that disturbance, in the same form", "0.5", "1", "d")
    target = given.optional(given.number("the value that a free gain must give", "4", label=""))
    specification = given.word("the answer that has that target", "Kp", "Kv", tuple(_LABELS))
    parameter = given.word("the free gain; by default K, or the only symbol", "Ki", "")
    confirm = staticmethod(confirm_steady_state_error)

    @value
    def free(self) -> sp.Symbol | None:
        if self.target is None:
            if self.parameter:
                raise InputError("parameter: give the target that it is to meet too")
            return None
        if self.parameter:
            return self.symbol_named("parameter", self.parameter)
        return self.free_constant()

    @property
    def gain_in_series(self) -> sp.Expr:
        is_new = self.free and self.free not in self.constants | self.T.free_symbols
        return self.free if is_new else ONE

    @property
    def texts(self) -> dict[str, str]:
        return super().texts | {"parameter": str(self.free or "")}

    @value
    def low(self) -> NearOne:
        return near_one(self.loop)

    @answer("the number of poles of L(z) at z = 1", r"\text{type}")
    def type(self) -> int:
        return max(self.low.poles, 0)

    def _constant(self, order: int) -> sp.Expr:
        if self.type != order:
            return sp.oo if self.type > order else ZERO
        return self.low.limit(order, self.T)

    @answer("the position constant, L(1)", _LABELS["Kp"])
    def Kp(self) -> sp.Expr:
        return self._constant(0)

    @answer("the velocity constant, the limit of (z-1) L(z)/T", _LABELS["Kv"], unit="1/s")
    def Kv(self) -> sp.Expr:
        return self._constant(1)

    @answer("the acceleration constant, the limit of (z-1)^2 L(z)/T^2", _LABELS["Ka"], unit="1/s^2")
    def Ka(self) -> sp.Expr:
        return self._constant(2)

    @answer("the error that remains for r(t) = 1", _LABELS["step_error"])
    def step_error(self) -> sp.Expr:
        return reciprocal(1 + self.Kp)

    @answer("that for r(t) = t; inf if it is unbounded", _LABELS["ramp_error"])
    def ramp_error(self) -> sp.Expr:
        return reciprocal(self.Kv)

    @answer("that for r(t) = t^2/2", _LABELS["parabola_error"])
    def parabola_error(self) -> sp.Expr:
        return reciprocal(self.Ka)

    @answer("that for the given r", _LABELS["error"])
    def error(self) -> sp.Expr | None:
        if self.r is None:
            return None
        parts = [
            (c * math.factorial(i), getattr(self, _ERRORS[i]))
            for i, c in enumerate(self.r[::-1])
            if c
        ]
        if any(error.is_infinite for _, error in parts):
            return sp.oo
        return handy(sp.Add(*(size * error for size, error in parts)))

    @answer("r - y that remains for the disturbance alone", _LABELS["disturbance_error"])
    def disturbance_error(self) -> sp.Expr | None:
        if not self.disturbance:
            if self.typed["d"] != "1":
                raise InputError("d: say where it enters, by disturbance=input or output")
            return None
        path = (
            near_one(self.restored(self.sampled))
            if self.disturbance == "input"
            else NearOne(0, ONE)
        )
        n, size = self.type, self.low.gain
        if n < len(_CONSTANTS):
            size = getattr(self, _CONSTANTS[n]) * self.T**n + (0 if n else 1)
        if size == 0 or size.is_infinite:
            raise Impossible("the error constant does not fit the type")
        order = degree(self.d)
        gain = -self.d[0] * math.factorial(order) * path.gain / size
        return NearOne(path.poles - n, gain).limit(-order, self.T)

    @answer(
        "the free gain that meets the target",
        lambda self: self.printer.latex(sp.Symbol(self.own_letter(self.free))),
    )
    def gain(self) -> sp.Expr | None:
        if self.free is None or self.target is None:
            return None
        name, reached = self.specification, getattr(self, self.specification)
        if reached is None:
            raise InputError(
                f"specification: {name} needs {'r' if name == 'error' else 'disturbance'}"
            )
        with blaming("target"):
            if reached.is_infinite or not reached.has(self.free):
                fixed = self.printer.text(reached)
                raise Impossible(f"{name} is {fixed} whatever {self.own_letter(self.free)} is")
            # A disturbance is specified by the size of its error.
            signs = (-1, 1) if name == "disturbance_error" else (1,)
            found = [
                x for sign in signs for x in _solutions(reached - sign * self.target, self.free)
            ]
            if not found:
                raise Impossible(f"no value of {self.own_letter(self.free)} meets it")
        return max(found, key=lambda x: (self._is_stable(x) is not False, sign_of(x)))

    def _is_stable(self, gain: sp.Expr | None) -> bool | None:
        """None if the symbols decide."""
        row = [c if gain is None else c.xreplace({self.free: gain}) for c in self.closed_polynomial]
        if any(c.has(sp.zoo, sp.nan) for c in row):
            return False
        return (
            all_inside([value_of(c).real for c in row]) if all(c.is_number for c in row) else None
        )

    @answer("whether the loop is stable with that gain", subject="stable")
    def stable(self) -> bool | None:
        # The errors do not read this, so they follow from a student's own unstable loop.
        found = self._is_stable(self.gain)
        if self.gain is None and found is False:
            raise Impossible("the closed loop is not stable, so it has no steady state")
        return None if self.gain is None else found

    def loop_blocks(self, show: Printer) -> list[Element]:
        blocks = super().loop_blocks(show)
        if self.disturbance:
            place = len(blocks) - (2 if self.pulse else 1) * (self.disturbance == "input")
            blocks.insert(place, Disturbance("d"))
        return blocks

    def question(self, show: Printer) -> str:
        text = f"{self.loop_in_words(show)} Find its type, its error constants and its "
        text += f"steady-state errors. {_DEFINITIONS}"
        if self.r:
            text += f" Find the error for $r(t) = {show.latex(self.tree('r'))}$ too."
        if self.disturbance:
            text += (
                f" Find the error that the samples of $d(t) = {show.latex(self.tree('d'))}$ leave "
                f"when they are added to the plant's {self.disturbance}, with $r = 0$."
            )
        if self.free:
            text += f" Find the ${show.latex(self.free)}$ for which ${self._goal(show)}$."
        return text

    def _goal(self, show: Printer) -> str:
        label = _LABELS[self.specification]
        label = f"|{label}|" if self.specification == "disturbance_error" else label
        return f"{label} = {show.latex(self.target)}"

    def shown(self, show: Printer) -> dict[str, str]:
        return {"convention": _DEFINITIONS}

    def explain(self, show: Printer) -> Iterator[Step]:
        yield from super().explain(show)
        text = "The final-value theorem needs a stable loop. "
        if self._is_stable(None):
            closed = brief(
                TransferFunction.polynomial(tuple(map(in_decimals, self.closed_polynomial))), show
            )
            text += f"The roots of $P(z) = {closed}$ are inside the unit circle."
        else:
            text += "What follows holds for those values of the symbols that make it so."
        text += f" The type is the number of poles of $L(z)$ at $z = 1$, which is {self.type}."
        yield Step(text, reaches=("type",))
        yield from self._constant_steps(show)
        if self.r:
            shares = (
                rf"{show.grouped(c * math.factorial(i))} \, {_LABELS[_ERRORS[i]]}".removeprefix(
                    r"1 \, "
                )
                for i, c in enumerate(self.r[::-1])
                if c
            )
            line = f"e_{{r}} = {' + '.join(shares)} {equals(self.error, show)}"
            yield Step(
                "The loop is linear, so add the errors of the parts of $r(t)$.",
                (line,),
                reaches=("error",),
            )
        if self.free:
            yield from self._gain_steps(show)

    def _constant_steps(self, show: Printer) -> Iterator[Step]:
        for i, (constant, error) in enumerate(zip(_CONSTANTS, _ERRORS, strict=True)):
            label, limit = _LABELS[constant], _LIMITS[i]
            text = f"${label}$ is infinite, since a pole at $z = 1$ remains."
            if self.type < i:
                text = f"${label}$ is zero, since a factor $z - 1$ remains."
            elif self.type == i:
                text = "Cancel the poles at $z = 1$, and put $z = 1$." if i else "Put $z = 1$."
                if i and self.T != 1:
                    below = brief(handy(self.T**i), show)
                    limit += rf" = \frac{{{brief(handy(self.low.gain), show)}}}{{{below}}}"
            line = f"{label} = {limit} {equals(getattr(self, constant), show)}"
            yield Step(text, (line,), reaches=(constant,))
            text = f"For the unit {error.removesuffix('_error')}, $E = R/(1 + L)$ leaves"
            line = rf"{_LABELS[error]} = \frac{{1}}{{{'' if i else '1 + '}{label}}}"
            yield Step(text, (f"{line} {equals(getattr(self, error), show)}",), reaches=(error,))
            if self.disturbance and i == min(self.type, len(_CONSTANTS) - 1):
                yield self._disturbance_step(show)

    def _disturbance_step(self, show: Printer) -> Step:
        path = "G(z)" if self.disturbance == "input" else "1"
        order, over = degree(self.d), ("", r"\frac{T}{z - 1}", r"\frac{T^{2}}{(z - 1)^{2}}")
        size = self.d[0] * math.factorial(order)
        text = (
            rf"With $r = 0$ the error is $-y$, and the disturbance reaches $y$ through "
            f"${path}/(1 + L(z))$. Apply the final-value theorem"
            f"{' to its highest power of $t$' if order else ''}."
        )
        factors = [
            show.grouped(size) if size != 1 else "",
            rf"\frac{{{path}}}{{1 + L(z)}}",
            over[order],
        ]
        limit = r" \, ".join(filter(None, factors))
        if self.type == order == 0 and near_one(self.sampled).poles == 0:
            top = handy(self.sampled.at(ONE) * size) if self.disturbance == "input" else size
            limit += rf" = -\frac{{{brief(top, show)}}}{{1 + {show.grouped(self.Kp)}}}"
        line = rf"e_{{d}} = -\lim_{{z \to 1}} {limit} {equals(self.disturbance_error, show)}"
        return Step(text, (line,), reaches=("disturbance_error",))

    def _gain_steps(self, show: Printer) -> Iterator[Step]:
        reached = brief(getattr(self, self.specification), show)
        if self.specification == "disturbance_error":
            reached = rf"\left|{reached}\right|"
        lines = (
            f"{reached} = {show.latex(self.target)}",
            f"{show.latex(self.free)} {equals(self.gain, show)}",
        )
        yield Step(f"Require ${self._goal(show)}$.", lines, reaches=("gain",))
        if self.stable is not None:
            row = tuple(
                in_decimals(c.xreplace({self.free: self.gain})) for c in self.closed_polynomial
            )
            text = "Test the characteristic polynomial with this gain. "
            text += (
                "Its roots are inside the unit circle, so the loop is stable."
                if self.stable
                else "A root is not inside the unit circle, so the loop is not stable, and the "
                "gain alone cannot meet the target."
            )
            line = f"P(z) {equals(TransferFunction.polynomial(row), show)}"
            yield Step(text, (line,), reaches=("stable",))

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        yield from super().mistakes(answer)
        right = self.value_of(answer)
        if answer not in _LABELS or right == 0 or right.is_infinite:
            return
        if answer in _CONSTANTS[1:] + _ERRORS[1:]:
            power = self.type if answer in _CONSTANTS else -self.type
            feedback = "The constant is divided by T once for each pole at z = 1."
            yield Mistake("period-ignored", handy(right * self.T**power), feedback)
        elif answer == "step_error" and self.Kp != 0:
            yield Mistake("one-missed", reciprocal(self.Kp), "The error is 1/(1 + Kp), not 1/Kp.")
        elif answer == "disturbance_error":
            yield Mistake("output-for-error", -right, "This is the output; the error is r - y.")


def _solutions(expression: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr]:
    row = coefficients_of(expression.as_numer_denom()[0], unknown)
    if degree(row) > 1:
        raise Unworkable(f"the equation for {unknown} is not linear")
    return [handy(-c / row[0]) for c in row[1:]]
