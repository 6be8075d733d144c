"""Textbook ways of writing a sequence, as formulas in k."""

import re

from zgrade.notation.tree import Matrix, Multiset, Name, Node
from zgrade.solvers.algebra.trees import add, call, multiply, whole

_WORDS = {"step": "u(k)", "impulse": "delta(k)", "pulse": "delta(k)", "ramp": "k"}
_INSTANT = re.compile(r"(?<![A-Za-z_])([kn])(Ts|T|h)\b")


def spelled_out(text: str) -> str:
    """`kT` is k*T, and `unit step` is u(k); either would otherwise pass for a parameter."""
    return _WORDS.get(text.lower().removeprefix("unit").strip(" -"), _INSTANT.sub(r"\1*\2", text))


def listed_samples(node: Node) -> tuple[Node, ...]:
    """Those of a list such as [1, 2, 3], and none for a formula."""
    if isinstance(node, Matrix) and 1 in (len(node.rows), len(node.rows[0])):
        return tuple(entry for row in node.rows for entry in row)
    return node.items if isinstance(node, Multiset) else ()


def as_formula(node: Node) -> Node:
    """A list becomes a sum of impulses."""
    samples = listed_samples(node)
    terms = (multiply(x, call("delta", add(Name("k"), whole(-i)))) for i, x in enumerate(samples))
    return add(*terms) if samples else node
