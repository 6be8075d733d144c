"""Reading a difference equation, whatever its signals are called and however it is arranged."""

from dataclasses import dataclass

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.reader import Context
from zgrade.notation.tree import Call, Name, Node, Product, Sample
from zgrade.notation.walk import children, names_in, substitute, transform, walk
from zgrade.solvers.algebra.expressions import to_sympy
from zgrade.solvers.algebra.factors import coefficients_of
from zgrade.solvers.algebra.limits import MOST_DELAY, MOST_NAMES, Unworkable, blaming
from zgrade.solvers.algebra.scalars import tidy
from zgrade.solvers.algebra.symbols import ZERO, k
from zgrade.solvers.core.old_givens import parse_given
from zgrade.solvers.difference_equations.equations import Recurrence, Side, index
from zgrade.solvers.transforms.reading import require_index
from zgrade.solvers.transforms.spelling import spelled_out
from zgrade.solvers.working.printing import Printer

_MOST_SAMPLES = 40


@dataclass(frozen=True, slots=True)
class TypedEquation:
    tree: Node  # in the shape that was typed, with each index written k + shift
    recurrence: Recurrence


def read_equation(text: str, output: str, has_input: bool, show: Printer) -> TypedEquation:
    """Unless it `has_input`, or there is no other candidate for one, u(k) is the unit step."""
    tree = parse_given("equation", spelled_out(text), Context(variable="k", expect="equation"))
    if "k" not in names_in(tree):
        tree = substitute(tree, {"t": Name("k")})
    with blaming("equation"):
        tree = _with_steps(transform(tree, _plain_sample), output, has_input)
        require_index("equation", tree)
        if len(names_in(tree)) > MOST_NAMES:
            raise Unworkable(f"it has more symbols than the limit of {MOST_NAMES}")
        sides, forcing = _collected(tree)
        name = _output_name(sides, output)
        input = next((side for side in sides.values() if side.name != name), Side("r", {}))
        sign = -1 if sides[name].items()[0][1].could_extract_minus_sign() else 1
        recurrence = Recurrence(
            sides[name].scaled(sign), input.scaled(-sign), show.tree(-sign * forcing)
        )
    return TypedEquation(tree, recurrence)


def shift_of(sample: Sample) -> int:
    """The m of y(k + m), or of y(kT + mT)."""
    instant = to_sympy(sample.index)
    coefficients = coefficients_of(instant, k) if instant.is_polynomial(k) else ()
    period, start = coefficients if len(coefficients) == 2 else (ZERO, ZERO)
    shift = tidy(start / period) if period == 1 or period.is_Symbol else None
    if shift is None or not shift.is_Integer:
        raise Unworkable(
            f"each sample of {sample.signal} must be at k plus a whole number, as in "
            f"{sample.signal}(k-1); write a product with *, and initial values apart"
        )
    if abs(shift) > MOST_DELAY:
        raise Unworkable(f"a shift is past the limit of {MOST_DELAY} samples")
    return int(shift)


def samples_in(tree: Node) -> list[Sample]:
    """Each once, in the order typed."""
    return list(dict.fromkeys(part for part in walk(tree) if isinstance(part, Sample)))


def _plain_sample(node: Node) -> Node:
    if not isinstance(node, Sample):
        return node
    if samples_in(node.index):  # Kp(e(k) - e(k-1)) is a product
        return Product((Name(node.signal), node.index))
    return Sample(node.signal, index(shift_of(node)))


def _with_steps(tree: Node, output: str, has_input: bool) -> Node:
    names = list(dict.fromkeys(sample.signal for sample in samples_in(tree)))
    is_step = len(names) > 2 or (len(names) == 2 and not has_input and "r" not in names)
    if "u" not in names or not is_step or (output or names[0]) == "u":
        return tree

    def as_step(node: Node) -> Node:
        return Call("u", (node.index,)) if isinstance(node, Sample) and node.signal == "u" else node

    return transform(tree, as_step)


def _collected(tree: Node) -> tuple[dict[str, Side], sp.Expr]:
    """The terms in each signal and the rest, with everything moved to the left."""
    names = {sample: f"sample {i}" for i, sample in enumerate(samples_in(tree))}
    if len(names) > _MOST_SAMPLES:
        raise Unworkable(f"it has more terms than the limit of {_MOST_SAMPLES}")
    named = transform(tree, lambda part: Name(names[part]) if isinstance(part, Sample) else part)
    left, right = map(to_sympy, children(named))
    unknowns = {sp.Symbol(name): sample for sample, name in names.items()}
    weights: dict[str, dict[int, sp.Expr]] = {}
    for unknown, sample in unknowns.items():
        weight = (left - right).diff(unknown)
        if weight.has(k, *unknowns):
            raise Unworkable("it must be linear in its signals, with constant coefficients")
        if (weight := tidy(weight)) != 0:
            weights.setdefault(sample.signal, {})[shift_of(sample)] = weight
    forcing = (left - right).xreplace(dict.fromkeys(unknowns, ZERO))
    return {name: Side(name, each) for name, each in weights.items()}, forcing


def _output_name(sides: dict[str, Side], stated: str) -> str:
    """The signal typed first, unless it is r, or a single sample that is older than y."""
    if not sides:
        raise Unworkable("it must relate samples of a signal, as y(k) = 0.5*y(k-1) + r(k) does")
    if len(sides) > 2:
        raise Unworkable(f"it can have one output and one input, but has {', '.join(sides)}")
    if stated and stated not in sides:
        raise InputError(f"output: the equation has no signal {stated}, only {' and '.join(sides)}")
    first, last = next(iter(sides.values())), next(reversed(sides.values()))
    driven = len(first.weights) == 1 and max(last.weights) > max(first.weights)
    swapped = first.name == "r" or (driven and last.name == "y")
    return stated or (last.name if swapped else first.name)
