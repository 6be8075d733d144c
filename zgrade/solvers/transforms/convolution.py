"""The convolution of two causal sequences: by its sum if both are short, else by transforms."""

from collections.abc import Iterator, Sequence

import sympy as sp

from zgrade.notation.build import add
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.algebra.partial_fractions import Expansion
from zgrade.solvers.algebra.precise import agree
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.signals import Mode, Signal, signal
from zgrade.solvers.algebra.symbols import ZERO, z
from zgrade.solvers.checks.convolution import confirm_convolution
from zgrade.solvers.core import given
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.method import Mistake, answer, value
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.systems.transform_table import mode_transform, z_transform
from zgrade.solvers.transforms.properties import power_mistakes
from zgrade.solvers.transforms.solved_by_transform import SolvedByTransform, lost_poles
from zgrade.solvers.transforms.table_mistakes import POLE_SIGN
from zgrade.solvers.transforms.table_steps import sequence_latex
from zgrade.solvers.working.mistakes import differ, mirrored, with_modes
from zgrade.solvers.working.pictures import stem_steps
from zgrade.solvers.working.printer import Printer, Value, chain

_SUM = r"y[k] = \sum_{i=0}^{k} f[i] \, g[k-i]"
_ADDED = "The transforms are added here; those of a convolution are multiplied."
_MULTIPLIED = "This is the product sample by sample; a convolution is a sum of such products."
_NOT_REVERSED = "One sequence must be reversed: the two indices in each product add up to k."
_FIRST_SAMPLES = 4
_MOST_SUMMED = 20

Samples = Sequence[sp.Expr]


class Convolution(SolvedByTransform):
    """Convolution."""

    spare_letters = ""
    blamed = "f and g"

    f = given.sequence("a sequence for k >= 0, as a formula or a list such as [1, 2, 3]", "0.5^k")
    g = given.sequence("the other sequence", "u(k)")
    confirm = staticmethod(confirm_convolution)

    @value
    def length(self) -> int:
        """That of the convolution, or 0 unless it is short enough to be summed term by term."""
        if not all(each.modes and _is_finite(each) for each in (self.f, self.g)):
            return 0
        count = self.f.modes[-1].delay + self.g.modes[-1].delay + 1
        return count if count <= _MOST_SUMMED else 0

    @value
    def heads(self) -> list[Samples]:
        """The first samples of f and of g."""
        return [[x.at(i) for i in range(self.length or _FIRST_SAMPLES)] for x in (self.f, self.g)]

    @value
    def sums(self) -> Samples:
        return _convolved(*self.heads)

    @answer("the z-transform of f", "F(z)")
    def F(self) -> TransferFunction:
        with blaming("f"):
            return z_transform(self.f)

    @answer("the z-transform of g", "G(z)")
    def G(self) -> TransferFunction:
        with blaming("g"):
            return z_transform(self.g)

    def transformed(self) -> TransferFunction:
        return ratio_of(self.F.expression * self.G.expression, z)

    @answer(
        "Y(z)/z in partial fractions, unless both are finite or with a long delay",
        "Y(z)/z",
        symbol="Y(z)/z",
    )
    def expansion(self) -> Expansion | None:
        return None if self.length or self.inversion.delay else self.inversion.expansion

    @answer("the sample y[#]", "y[#]", name="y#", symbol="y[#]").numbered(
        lambda self: range(self.length or _FIRST_SAMPLES),
        listed=range(_FIRST_SAMPLES),
        more=", and so on to the last if both sequences are finite",
    )
    def sample(self, i: int) -> sp.Expr:
        # The transform gives the same value, but the sum gives it in its shortest form.
        found = self.inverted.at(i) if self.length else self.y.at(i)
        return self.sums[i] if agree(self.sums[i], found) else found

    @answer("the convolution y[k] for k >= 0", "y[k]")
    def y(self) -> Signal:
        return (
            _impulses(list(map(self.sample, range(self.length)))) if self.length else self.inverted
        )

    def question(self, show: Printer) -> str:
        f, g = self.shown(show).values()
        has_list = any(given.listed_samples(self.tree(name)) for name in "fg")
        lists = " A list starts at $k = 0$, and zeros follow it." if has_list else ""
        return (
            rf"Two causal sequences are given for $k \ge 0$ by $$f[k] = {f}, \qquad g[k] = {g}.$$"
            f"{lists} Find their convolution ${_SUM}$."
        )

    def shown(self, show: Printer) -> dict[str, str]:
        return {name: sequence_latex(self.tree(name)) for name in "fg"}

    def explain(self, show: Printer) -> Iterator[Step]:
        *each, product = self._transform_lines(show)
        sums = tuple(self._sum_lines(show))
        names = tuple(f"y{i}" for i in range(len(sums)))
        if self.length:
            text = (
                f"In the sum ${_SUM}$ the two indices add up to $k$: one sequence is reversed and "
                "slid along the other. Keep the products that are not zero."
            )
            yield Step(text, sums, reaches=names)
            last = self.length - 1
            text = f"After $k = {last}$ the sequences no longer overlap, so the rest is zero."
            yield Step(text, (chain("y[k]", show.latex(self.y)),), reaches=("y",))
            text = "The product of the two transforms has the same coefficients."
            yield Step(text, (*each, product), reaches=("F", "G", "Y"), check=True)
        else:
            yield Step("Transform each sequence, by the table.", tuple(each), reaches=("F", "G"))
            text = "The transform of a convolution is the product of the transforms."
            yield Step(text, (product,), reaches=("Y",))
            yield from self.inversion_steps(show)
            text = "The first samples of this formula agree with the convolution sum itself."
            yield Step(text, sums, reaches=names, check=True)
        yield from stem_steps(self.y, "y[k]")

    def _transform_lines(self, show: Printer) -> Iterator[str]:
        factors = []
        for name, sequence, ratio in (("F", self.f, self.F), ("G", self.g, self.G)):
            finite = _is_finite(sequence)
            terms = add(*(show.tree(mode_transform(mode)) for mode in sequence.modes))
            tree = show.backward(ratio) if finite else show.tree(ratio)
            factors.append(show.grouped(tree))
            yield chain(f"{name}(z)", "" if finite else show.latex(terms), show.latex(tree))
        result = show.backward(self.Y) if _is_finite(self.f) and _is_finite(self.g) else self.Y
        yield chain("Y(z)", r"F(z) \, G(z)", r" \cdot ".join(factors), show.latex(result))

    def _sum_lines(self, show: Printer) -> Iterator[str]:
        f, g = self.heads
        for m, total in enumerate(self.sums):
            pairs = [(i, m - i) for i in range(m + 1) if f[i] != 0 and g[m - i] != 0]
            names = " + ".join(rf"f[{i}] \, g[{n}]" for i, n in pairs)
            values = " + ".join(
                rf"{show.grouped(f[i])} \cdot {show.grouped(g[n])}" for i, n in pairs
            )
            yield chain(f"y[{m}]", names, values, show.latex(total))

    def in_question(self, answer: str) -> list[Value]:
        return [self.f, self.g] if answer == "y" else []

    def flaws(self) -> tuple[str, ...]:
        return () if self.length else super().flaws() + lost_poles([self.F, self.G], self.Y)

    def wrong_transforms(self) -> list[Mistake]:
        return [Mistake("added", self.F + self.G, _ADDED)]

    def mistakes(self, answer: str) -> Iterator[Mistake]:
        f, g = self.heads
        products = [tidy(a * b) for a, b in zip(f, g, strict=True)]
        if answer in ("F", "G"):
            sequence = self.given(answer.lower())
            yield from power_mistakes(self.value_of(answer))
            if differ(wrong := with_modes(sequence, mirrored), sequence):
                yield Mistake("pole-sign", z_transform(wrong), POLE_SIGN)
        elif answer[1:].isdigit():
            i = int(answer[1:])
            yield Mistake("multiplied", products[i], _MULTIPLIED)
            yield Mistake("not-reversed", tidy(sp.Add(*products[: i + 1])), _NOT_REVERSED)
        elif answer == "y" and self.length:
            ends = [each.modes[-1].delay + 1 for each in (self.f, self.g)]
            correlation = _convolved(f, [*reversed(g[: ends[1]]), *g[ends[1] :]])
            for name, samples, feedback in (
                ("multiplied", products, _MULTIPLIED),
                ("not-reversed", correlation, "This is a correlation: reverse one sequence."),
                ("cut-short", self.sums[: max(ends)], "The convolution is longer than either."),
                ("one-sample-late", [ZERO, *self.sums], "Your sequence is one sample late."),
            ):
                yield Mistake(name, _impulses(samples), feedback)
        else:
            yield from super().mistakes(answer)


def _is_finite(sequence: Signal) -> bool:
    return all(mode.envelope == 0 for mode in sequence.modes)


def _convolved(f: Samples, g: Samples) -> list[sp.Expr]:
    return [tidy(sp.Add(*(f[i] * g[m - i] for i in range(m + 1)))) for m in range(len(f))]


def _impulses(samples: Samples) -> Signal:
    return signal(Mode(sample, ZERO, delay=i) for i, sample in enumerate(samples))
