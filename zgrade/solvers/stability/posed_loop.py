"""A problem that starts from a unity loop, or else from a function that stands for the loop."""

from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.figures.blocks import Block, Element, Sampler, block_diagram
from zgrade.figures.shapes import Figure
from zgrade.notation.reader import Context, parse
from zgrade.notation.tree import Name
from zgrade.solvers.algebra.factors import Factors
from zgrade.solvers.algebra.polynomials import Polynomial, degree, divided, product_of, value_at
from zgrade.solvers.algebra.precise import as_float, value_of
from zgrade.solvers.algebra.roots import roots_of
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ONE, z
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import naming
from zgrade.solvers.core.method import Given, Mistake, answer, value
from zgrade.solvers.sampling.sampled_loop import SampledLoop
from zgrade.solvers.systems.stability import STABLE, stability_of
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_over, series
from zgrade.solvers.working.printer import Printer, chain, in_words, listed

INTEGRATOR: Polynomial = (ONE, -ONE)
_LONGEST_EXACT = 20
ROUNDING = 2e-3  # how far a student's rounding may move a root from z = 1


class PosedLoop(SampledLoop):
    """The loop may be absent, and may have a free gain in series with its blocks."""

    G: Given[Any] = given.optional(SampledLoop.G)

    @property
    def gain_in_series(self) -> sp.Expr:
        return ONE

    @property
    def blamed(self) -> str:
        return super().blamed or next(name for name, text in self.typed.items() if text)

    @property
    def constants(self) -> set[sp.Symbol]:
        """The symbols that were typed, but for the period."""
        sources = self.reading.sources
        names = {
            x for name in ("P", "G", "controller") if name in sources for x in sources[name].names
        }
        return set(map(sp.Symbol, names - {"z", "s"})) - self.T.free_symbols

    @property
    def texts(self) -> dict[str, str]:
        return super().texts | {"gain in series": str(self.gain_in_series)}

    def candidates(self) -> Iterator[tuple[str, answer, str, Callable[[], Any]]]:
        return (row for row in super().candidates() if row[0] != "L" or self.has("G"))

    def in_place_of_loop(self, *others: str) -> str:
        """Which one of these, or G, the problem starts from."""
        start = self.one_of(*others, "G")
        if start != "G":
            self.one_of(start, "controller")
        return start

    def free_constant(self) -> sp.Symbol:
        """K if it is there, or else the only symbol, or else a new gain K."""
        if sp.Symbol("K") in self.constants or not self.constants:
            return sp.Symbol("K")
        if len(self.constants) > 1:
            names = in_words(sorted(map(self.own_letter, self.constants)))
            raise InputError(f"parameter: say which of {names} varies, or K for a gain in series")
        return min(self.constants)

    def symbol_named(self, given: str, text: str) -> sp.Symbol:
        with naming(given):
            tree = parse(text, Context(names=(text.replace("_", ""),)))
            if not isinstance(tree, Name) or tree.name in ("z", "s"):
                raise InputError("it must be the name of one constant, such as K")
            if tree.name == "T" and self.T.is_number:
                raise InputError("the period cannot vary, since T is given as a number")
            if tree.name == "T" and self.T.is_Symbol and "T" not in self.reading.renamed:
                return self.T
            symbol = sp.Symbol(self.reading.renamed.get(tree.name, tree.name))
            is_known = symbol in self.constants | self.T.free_symbols
            if not is_known and self.constants and tree.name != "K":
                raise InputError(f"there is no {text} in the givens; write K for a gain in series")
            return symbol if is_known or tree.name not in "kt" else sp.Symbol("K")

    def own_letter(self, symbol: sp.Symbol) -> str:
        letters = {new: own for own, new in self.reading.renamed.items()}
        return str(letters.get(symbol.name, symbol.name))

    @value
    def around(self) -> TransferFunction:
        blocks = series(self.D, *self.path)
        return blocks if self.gain_in_series == 1 else blocks.scaled(self.gain_in_series)

    @value
    def loop(self) -> TransferFunction:
        return self.restored(self.L)

    def restored(self, ratio: TransferFunction) -> TransferFunction:
        """With an integrator put back, where a student's rounding has moved it."""
        is_own = self.around != self.L or (self.pulse and self.plant != self.pulse.transfer)
        if not (is_own or self.passed):
            return ratio
        factors = tuple((x, n) for factor, n in ratio.factors for x in _with_integrator(factor))
        return ratio if factors == ratio.factors else ratio_over(ratio.numerator, factors, z)

    @value
    def lasting(self) -> Factors:
        """The cancelled poles that may not die out."""
        return tuple(x for x in self.hidden if stability_of(roots_of((x,))) != STABLE)

    @value
    def closed_polynomial(self) -> Polynomial:
        kept = (factor for factor, power in self.lasting for _ in range(power))
        return product_of([self.loop.characteristic, *kept])

    def loop_in_words(self, show: Printer) -> str:
        names = {"controller": "D(z)", "G": "G(s)" if self.pulse else "G(z)"}
        blocks = listed(
            chain(label, show.latex(self.source(name).as_read))
            for name, label in names.items()
            if self.has(name)
        )
        gain = show.latex(self.gain_in_series)
        text = "A loop with unity negative feedback has "
        text += f"{'' if gain == '1' else f'the gain ${gain}$ in series with '}$${blocks}.$$"
        period = chain("T", show.latex(self.T))
        if self.pulse:
            return f"{text} The plant is behind a zero-order hold with the period ${period}$."
        return text if period == "T" else f"{text} The sampling period is ${period}$."

    def loop_blocks(self, show: Printer) -> list[Element]:
        gain = show.latex(self.gain_in_series)
        ahead = [Block(x) for x in (gain, "D(z)" if self.controller else "1") if x != "1"]
        if self.pulse:
            return [Sampler(), *ahead, Block(r"\text{ZOH}"), Block("G(s)")]
        return [*ahead, Block("G(z)")]

    def figure(self, show: Printer) -> Figure | None:
        ends = ("r(t)", "y(t)") if self.pulse else ("r[k]", "y[k]")
        return block_diagram(self.loop_blocks(show), (), *ends) if self.has("G") else None

    def explain(self, show: Printer) -> Iterator[Step]:
        if self.has("G"):
            yield from self.plant_steps(show)
            gain = "" if self.gain_in_series == 1 else rf"{show.latex(self.gain_in_series)} \, "
            yield self.loop_step(f"{gain}G(z)", show)

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        if answer != "L" or self.controller:
            yield from super().mistakes(answer)

    def flaws(self) -> Iterator[str]:
        yield from super().flaws() if self.has("G") else ()


def in_decimals(number: sp.Expr) -> sp.Expr:
    """With constants such as exp(-1) worked out. Fractions and symbols stay."""
    if number.is_number:
        return number if number.is_Rational else as_float(value_of(number))
    is_long = any(x.is_number for x in number.atoms(sp.Function, sp.NumberSymbol))
    return tidy(sp.Float(1, 100) * number) if is_long else number


def handy(number: sp.Expr) -> sp.Expr:
    """Exact while that is short."""
    number = tidy(number)
    if Printer().width(number) <= _LONGEST_EXACT:
        return number
    return as_float(value_of(number)) if number.is_number else in_decimals(number)


def _with_integrator(factor: Polynomial) -> list[Polynomial]:
    if degree(factor) < 2 or not all(c.is_Rational for c in factor):
        return [factor]
    rest = divided(factor, INTEGRATOR)[0]
    is_near = abs(value_at(factor, ONE)) < ROUNDING * abs(value_at(rest, ONE))
    return [INTEGRATOR, rest] if is_near else [factor]
