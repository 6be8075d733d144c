"""Whether an answer with the right value also has the form that the question demands."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from zgrade.equivalence.engine.limits import Budget
from zgrade.equivalence.expected import Expected
from zgrade.equivalence.key import FORMS
from zgrade.equivalence.kinds.attempt import Finding
from zgrade.equivalence.kinds.dispatch import has_value_of
from zgrade.equivalence.kinds.unordered import items_of
from zgrade.equivalence.question.ratios import is_one_ratio, is_polynomial_sum, varies
from zgrade.equivalence.question.unworked import is_complex
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.source import BREAK
from zgrade.notation.tree import (
    Call,
    Equation,
    Matrix,
    Multiset,
    Negation,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sample,
)
from zgrade.notation.walk import children, names_in, walk

_DECIBELS = re.compile("db|decibel", re.IGNORECASE)
_RESTATED = re.compile(r"[=≈]| \((?=[-\d])| or ")
# An impulse or a step that was typed as such, and not made by the reader from a list.
_SWITCH = re.compile(
    rf"(?:δ|delta|dirac|imp\w*|kron\w*|\w*step|heavi\w*|(?<![a-z])[du]|\b1)[ {BREAK}]*[(\[{{_]",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class _Case:
    tree: Node
    text: str
    expected: Expected
    tolerance: float


def form_fault(tree: Node, text: str, expected: Expected, tolerance: float) -> Finding | None:
    """`tree` has the key's value, and was read from `text`."""
    for form in expected.key.form:
        is_key = tree == expected.tree and form != "closed"
        if not is_key and not _TESTS[form](_Case(tree, text, expected, tolerance)):
            return Finding("form", f"It has the right value, but is asked for {FORMS[form]}.")
    return None


def _is_closed(case: _Case) -> bool:
    impulses = sum(isinstance(n, Call) and n.function == "delta" for n in walk(case.tree))
    return impulses < 2 or _has_modes(case.tree) or bool(_SWITCH.search(case.text))


def _has_modes(node: Node) -> bool:
    if isinstance(node, Call) and node.function in ("u", "delta"):
        return False
    parts = children(node)
    return any(map(_has_modes, parts)) if parts else "k" in names_in(node)


def _is_ordered(case: _Case) -> bool:
    key, tree = case.expected.tree, case.tree
    if case.expected.key.kind == "set":
        key, tree = (Matrix((items_of(each),)) for each in (key, tree))
        if not key.rows[0]:
            return True
    entrywise = replace(case.expected, key=replace(case.expected.key, kind="expression"), tree=key)
    return has_value_of(entrywise, tree, case.tolerance, Budget())


def _is_rectangular(case: _Case) -> bool:
    inner: list[Node] = []
    for node in walk(case.tree):
        if isinstance(node, Call | Power):
            inner += children(node)
        elif isinstance(node, Quotient):
            inner.append(node.denominator)
        elif isinstance(node, Product) and sum(map(is_complex, node.factors)) > 1:
            return False
    return not any(map(is_complex, inner))


def _is_plain(case: _Case) -> bool:
    """Decibels may stand beside the ratio, as in `2 (6.02 dB)`."""
    sides = [side for side in _RESTATED.split(case.text) if re.search(r"\d", side)]
    return not _DECIBELS.search(case.text) or any(
        not _DECIBELS.search(side) and "log" not in side for side in sides
    )


def _is_expanded(case: _Case) -> bool:
    for node in walk(case.tree):
        if isinstance(node, Power) and is_polynomial_sum(node.base):
            if not isinstance(node.exponent, Negation):
                return False
        elif isinstance(node, Product):
            varying = [factor for factor in node.factors if varies(factor)]
            if len(varying) > 1 and any(map(is_polynomial_sum, varying)):
                return False
    return is_one_ratio(case.tree)


def _is_factored(case: _Case) -> bool:
    given, wanted = (sum(map(_factor_count, _values(t))) for t in (case.tree, case.expected.tree))
    return given >= wanted and is_one_ratio(case.tree)


def _factor_count(node: Node) -> int:
    match node:
        case Power(base, Number(count) | Negation(Number(count))):
            return int(count) * _factor_count(base)
        case Negation() | Product() | Quotient():
            return sum(map(_factor_count, children(node)))
    return int(is_polynomial_sum(node))


def _is_recursion(case: _Case) -> bool:
    tree, key = case.tree, case.expected.tree
    if not isinstance(tree, Equation):
        return False
    output = next(node.signal for node in walk(key) if isinstance(node, Sample))
    for alone, rest in ((tree.left, tree.right), (tree.right, tree.left)):
        if isinstance(alone, Sample):
            others = [n for n in walk(rest) if isinstance(n, Sample) and n.signal == alone.signal]
            inputs = {n.signal for n in walk(key) if isinstance(n, Sample)} - {output}
            if alone.signal not in inputs and all(_shift(n) < _shift(alone) for n in others):
                return True
    return False


def _shift(sample: Sample) -> float:
    return evaluate_number(sample.index, {"k": 0}).real


def _values(tree: Node) -> tuple[Node, ...]:
    return children(tree) if isinstance(tree, Matrix | Multiset) else (tree,)


_TESTS: dict[str, Callable[[_Case], bool]] = {
    "real": lambda case: not is_complex(case.tree),
    "closed": _is_closed,
    "ordered": _is_ordered,
    "rectangular": _is_rectangular,
    "plain": _is_plain,
    "expanded": _is_expanded,
    "factored": _is_factored,
    "ratio": lambda case: is_one_ratio(case.tree),
    "recursion": _is_recursion,
}
