"""The types of given that a solver can declare, each with its one reader.

G = given.plant("the plant", "1/(s+1)")
B = given.optional(given.matrix("the input matrix", "[[0],[1]]", rows="A"))
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

import sympy as sp

from zgrade.notation import tree as nodes
from zgrade.notation.build import add, call, integer, multiply, raise_to
from zgrade.notation.walk import names_in
from zgrade.solvers.algebra.expressions import checked, to_matrix, to_sympy
from zgrade.solvers.algebra.limits import MOST_DELAY, Unworkable
from zgrade.solvers.algebra.polynomials import Polynomial
from zgrade.solvers.algebra.precise import is_real, sign_of
from zgrade.solvers.algebra.roots import Root, gathered
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.sequences import signal_of
from zgrade.solvers.algebra.signals import Signal
from zgrade.solvers.algebra.symbols import ONE, k, s, t, z
from zgrade.solvers.core.given_trees import Source, Syntax
from zgrade.solvers.core.method import Given
from zgrade.solvers.systems.delays import split_delay, without_delay, without_shifts
from zgrade.solvers.systems.laplace import drive_of, undelayed
from zgrade.solvers.systems.pulse_transfer import Plant
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of
from zgrade.solvers.working.flaws import cancellation

T = TypeVar("T")

_SEQUENCES = {"step": "u(k)", "impulse": "delta(k)", "pulse": "delta(k)", "ramp": "k"}
_ONE_SAMPLE = re.compile(r"[\[{]([^\[\]{},;\sk]+)[\]}]")
_POLYNOMIAL_LABEL = re.compile(r"\s*(?![zq]\b)\\?[^\W\d][\w{}]*\s*(\(\s*[zq](\^\S+)?\s*\))?\s*")


def optional(given: Given[T]) -> Given[T | None]:
    """It may be left out, and is then None."""
    return cast(Given[T | None], replace(given, default=""))


def alternative(given: Given[T]) -> Given[T | None]:
    """An optional one that poses another kind of problem, so the solver's example leaves it out."""
    return replace(optional(given), in_example=False)


def in_example(given: Given[T]) -> Given[T]:
    """It is in the solver's example, though it may be left out."""
    return replace(given, in_example=True)


def word(
    description: str, example: str, default: str | None = None, choices: tuple[str, ...] = ()
) -> Given[str]:
    """One of the choices, or any word if there are none."""
    return Given(description, example, default, lambda source, _: source.typed, None, choices)


def whole(description: str, example: str, default: str | None, least: int, most: int) -> Given[int]:
    def read(source: Source, _: Any) -> int:
        value = expression_of(source)
        if not value.is_Integer or not least <= value <= most:
            raise Unworkable(f"it must be a whole number from {least} to {most}")
        return int(value)

    return Given(description, example, default, read, label="")


def number(
    description: str,
    example: str,
    default: str | None = None,
    *,
    label: str | None = None,
    unit: str = "",
    least_sign: int = -1,
) -> Given[sp.Expr]:
    """A real constant. `least_sign` is 1 if it must be positive, and 0 if it may be zero too."""

    def read(source: Source, _: Any) -> sp.Expr:
        value = tidy(expression_of(source))
        if not is_real(value):
            raise Unworkable(f"it must be real, not {source.typed}")
        # The symbols of a formula are taken to give it the sign that is needed.
        signed = value.is_number or all(x.as_coeff_Mul()[0] < 0 for x in sp.Add.make_args(value))
        if signed and sign_of(value) < least_sign:
            need = "must be positive" if least_sign else "must not be negative"
            raise Unworkable(f"it {need}, but is {source.typed}")
        return value

    return Given(description, example, default, read, Syntax(unit=unit), label=label)


def period(
    example: str,
    default: str | None = None,
    description: str = "the sampling period, a number or a symbol",
) -> Given[sp.Expr]:
    """It must be called T."""
    time = number(description, example, default, unit="s", least_sign=1)
    return replace(time, syntax=Syntax(unit="s", is_period=True))


def delay(example: str) -> Given[sp.Expr]:
    description = "the input delay, as a time like T"
    return number(description, example, "0", label=r"\text{delay}", unit="s", least_sign=0)


def transfer_function(
    description: str,
    example: str,
    variables: str = "z",
    *,
    label: str | None = None,
    gain: bool = False,
) -> Given[TransferFunction]:
    """A ratio of polynomials in lowest terms, in the first of the `variables` that it uses.

    It may be a mere `gain`, such as k, if it is a block and not the transform of a sequence.
    """
    syntax = Syntax(variables, may_be_gain=gain)
    return Given(description, example, None, lambda x, _: ratio_in(x), syntax, label=label)


def polynomial(
    description: str, example: str, default: str | None = None, *, label: str | None = None
) -> Given[Polynomial]:
    """Real coefficients in z, highest power first, and not scaled to be monic.

    It may be `P(z) = ...`, an equation such as `1 + K/(z - 1) = 0`, or a list of coefficients.
    Fractions and powers of 1/z are cleared, so its check takes the numerator of the text.
    """

    def read(source: Source, _: Any) -> Polynomial:
        ratio = ratio_in(source)
        if not ratio.numerator or not ratio.is_real:
            raise Unworkable("it must have real coefficients, and not be zero")
        if ratio.order > ratio.poles_at_origin and len(_sides(source.typed)) == 1:
            raise Unworkable("it must be a polynomial in z, or an equation such as 1 + L(z) = 0")
        return ratio.numerator

    syntax = Syntax("z", may_be_gain=True, respelled=_one_side, normalised=_from_coefficients)
    return Given(description, example, default, read, syntax, label=label)


def plant(
    description: str, example: str, *, response: str = "", label: str | None = None
) -> Given[Plant]:
    """A ratio in s, with any delay and typed hold. The solver must have a period.

    A function of time stands for its "step" or "impulse" `response`, where one is named.
    """

    def read(source: Source, method: Any) -> Plant:
        return plant_of(source, method.T, response)

    return Given(description, example, None, read, Syntax("st", may_be_gain=True), label=label)


def block(
    description: str, example: str, *, label: str | None = None
) -> Given[Plant | TransferFunction]:
    """A plant in s, or else a function of z. A gain counts as a plant."""

    def read(source: Source, method: Any) -> Plant | TransferFunction:
        return ratio_in(source) if "z" in names_in(source.tree) else plant_of(source, method.T)

    return Given(description, example, None, read, Syntax("zs", may_be_gain=True), label=label)


def matrix(
    description: str,
    example: str,
    default: str | None = None,
    *,
    rows: int | str | None = None,
    columns: int | str | None = None,
    square: bool = False,
    variable: str = "",
    label: str | None = None,
) -> Given[sp.Matrix]:
    """A size is a number, or the name of the given whose order it must match.

    With the default "0", a lone 0 is the zero matrix of that size.
    """

    def read(source: Source, method: Any) -> sp.Matrix:
        height = _size(rows, method, axis=0)
        width = _size(columns, method, axis=1)
        value = matrix_of(source, is_column=width == 1 or (height or 1) > 1)
        if default == "0" and value == sp.zeros(1):
            return sp.zeros(1 if height is None else height, 1 if width is None else width)
        if 0 in (height, width):
            raise Unworkable("it joins the input to the output, so give both of them too")
        for wanted, found, what in ((height, value.rows, "row"), (width, value.cols, "column")):
            if wanted not in (None, found):
                plural = "" if wanted == 1 else "s"
                raise Unworkable(f"it must have {wanted} {what}{plural}, but has {found}")
        if square and not value.is_square:
            raise Unworkable(f"it must be square, but is {value.rows}×{value.cols}")
        return value

    return Given(description, example, default, read, Syntax(variable, "matrix"), label=label)


def sequence(description: str, example: str, *, label: str | None = None) -> Given[Signal]:
    """A formula in k, a list of its first samples, or a word such as `unit step`."""
    syntax = Syntax("k", respelled=sequence_respelled)
    return Given(description, example, None, lambda x, _: sequence_in(x), syntax, label=label)


def poles(description: str, example: str, *, label: str | None = None) -> Given[tuple[Root, ...]]:
    """A set of points in the complex plane."""

    def read(source: Source, _: Any) -> tuple[Root, ...]:
        items = source.tree.items if isinstance(source.tree, nodes.Multiset) else (source.tree,)
        return gathered(tidy(checked(to_sympy(item), None)) for item in items)

    return Given(description, example, None, read, Syntax(expect="set"), label=label)


def custom(
    description: str,
    example: str,
    read: Callable[[Source, Any], T],
    syntax: Syntax,
    default: str | None = None,
    *,
    label: str | None = None,
) -> Given[T]:
    """A type that only one family of solvers takes. `read` gets the source and the solver."""
    return Given(description, example, default, read, syntax, label=label)


def expression_of(source: Source) -> sp.Expr:
    """A constant, or a function of the source's variable; z and s may appear only as that."""
    if isinstance(source.value, sp.Expr) and not source.value.is_Matrix:
        return source.value
    return checked(to_sympy(source.tree), source.variable)


def ratio_in(source: Source) -> TransferFunction:
    passed = source.value
    if isinstance(passed, TransferFunction) and passed.variable == source.variable:
        # Closing a loop leaves the denominator whole, and here it must be in its factors.
        inexact = any(c.has(sp.Float) for c in passed.coefficients)
        return passed if inexact else ratio_of(passed.expression, passed.variable)
    return ratio_of(expression_of(source), source.variable)


def matrix_of(source: Source, is_column: bool = False) -> sp.Matrix:
    """A bare list is a row, unless it `is_column`."""
    if isinstance(source.value, sp.MatrixBase):
        return sp.Matrix(source.value)
    value = to_matrix(source.tree, source.variable)
    is_list = isinstance(source.tree, nodes.Matrix) and source.tree.flat
    return value.T if is_list and is_column else value


def plant_of(source: Source, period: sp.Expr, response: str = "") -> Plant:
    if source.variable == t:
        return _plant_with_response(source, period, response)
    rest, shifts = without_shifts(checked(to_sympy(source.tree), s), period)
    function, time = without_delay(rest)
    # A hold is (1 - 1/z)/s.
    hold = bool(shifts != 1 and shifts.xreplace({z: ONE}) == 0)
    if hold:
        function, shifts = function * s, sp.factor(shifts / (1 - 1 / z))
    if not shifts.has(z):
        function, shifts = function * shifts, ONE
    ratio = ratio_of(function, s)
    if t in ratio.symbols:
        raise Unworkable("it must be a function of s, but contains the time t")
    flaws = cancellation(source.tree, ratio) if time == 0 and shifts == 1 and not hold else ()
    return Plant(ratio, split_delay(time, period), hold, flaws, shifts)


def _plant_with_response(source: Source, period: sp.Expr, response: str) -> Plant:
    if not response:
        raise Unworkable("it must be a function of s, but contains the time t")
    if response == "step" and source.label in ("", "h"):
        raise Unworkable(
            "a function of time may be the step response or the impulse response; "
            "write y(t) = ... for the first, or g(t) = ... for the second"
        )
    function, time = undelayed(expression_of(source))
    transform = drive_of(function).transform
    is_step = response == "step" and source.label != "g"
    return Plant(transform.shifted(1) if is_step else transform, split_delay(time, period), False)


def sequence_respelled(text: str) -> str:
    if found := _ONE_SAMPLE.fullmatch(text):
        return f"({found[1]})*delta(k)"
    return _SEQUENCES.get(text.lower().removeprefix("unit").strip(" -"), text)


def sequence_in(source: Source) -> Signal:
    if isinstance(source.value, Signal) and source.value.variable == k:
        return source.value
    samples = listed_samples(source.tree)
    if len(samples) > MOST_DELAY:
        raise Unworkable(f"it has more samples than the limit of {MOST_DELAY}")
    if "k" in names_in(source.tree) and samples:
        raise Unworkable("a list holds the samples themselves, such as [1, 2, 3]")
    require_index(source.tree)
    return signal_of(to_sympy(as_formula(source.tree)))


def require_index(tree: nodes.Node) -> None:
    for stray in sorted(names_in(tree) & set("zst")):
        advice = "; write k*T for the sampling instants" if stray == "t" else ""
        raise Unworkable(f"it must be a function of k, but contains {stray}{advice}")


def listed_samples(tree: nodes.Node) -> tuple[nodes.Node, ...]:
    """Those of a list such as [1, 2, 3], and none for a formula."""
    if isinstance(tree, nodes.Matrix) and 1 in (len(tree.rows), len(tree.rows[0])):
        return tuple(entry for row in tree.rows for entry in row)
    return tree.items if isinstance(tree, nodes.Multiset) else ()


def as_formula(tree: nodes.Node) -> nodes.Node:
    """A list becomes a sum of impulses."""
    samples, index = listed_samples(tree), nodes.Name("k")
    terms = (multiply(x, call("delta", add(index, integer(-i)))) for i, x in enumerate(samples))
    return add(*terms) if samples else tree


def _sides(equation: str) -> list[str]:
    """Without a label such as `P(z) =`."""
    first, *others = equation.split("=")
    return others if others and _POLYNOMIAL_LABEL.fullmatch(first) else [first, *others]


def _one_side(equation: str) -> str:
    sides = [side.strip() for side in _sides(equation)]
    if len(sides) > 2 or not all(sides):
        raise Unworkable("it must be one polynomial, or one equation")
    kept = [side for side in sides if side != "0"] or ["0"]
    return f"{kept[0]} - ({kept[1]})" if kept[1:] else kept[0]


def _from_coefficients(tree: nodes.Node) -> nodes.Node:
    if not isinstance(tree, nodes.Matrix) or "z" in names_in(tree):
        return tree
    rising = list(enumerate(reversed(listed_samples(tree))))
    terms = [multiply(c, raise_to(nodes.Name("z"), power)) for power, c in reversed(rising)]
    return add(*terms) if terms else tree


def _size(wanted: int | str | None, method: Any, axis: int) -> int | None:
    if not isinstance(wanted, str):
        return wanted
    other = getattr(method, wanted)
    return 0 if other is None else int(other.shape[axis])
