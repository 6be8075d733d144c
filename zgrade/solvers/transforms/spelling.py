"""Textbook ways of writing a signal, as the formulas that they mean."""

import re

from zgrade.notation.build import add, call, integer, multiply
from zgrade.notation.tree import Call, Matrix, Multiset, Name, Node, Power
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.numeric import Texts

_WORDS = {"step": "u(k)", "impulse": "delta(k)", "pulse": "delta(k)", "ramp": "k"}
_RATE = r"(?:alpha|beta|gamma|lambda|omega|Omega|sigma|theta|pi|[A-Za-z])"
_INSTANT = re.compile(rf"(?<![A-Za-z_])(?:({_RATE})?(T)?(k)(Ts|T|h)?|(n)(Ts|T|h))\b(?![(\[])")
_ONE_SAMPLE = re.compile(r"[\[{]([^\[\]{},;\sk]+)[\]}]")
_DELAY = re.compile(r"(?<![A-Za-z_])(?:(s)(Ts|T|h)|(T|h)(s))\b")


def spelled_out(text: str) -> str:
    """`akT` is a*k*T, and `unit step` is u(k); either would otherwise pass for a parameter."""
    if found := _ONE_SAMPLE.fullmatch(text):
        return f"({found[1]})*delta(k)"
    return _WORDS.get(text.lower().removeprefix("unit").strip(" -"), _INSTANT.sub(_product, text))


def with_delays_spelled_out(texts: Texts) -> Texts:
    """In F, `sT` is s*T, and so is `Ts` unless that is the name of the period."""
    period = texts["T"]
    function = _DELAY.sub(
        lambda found: period if found[0] == period else _product(found), texts["F"]
    )
    return {**texts, "F": function}


def is_delay(node: Node) -> bool:
    """Whether it is an exponential in s, typed as exp(...) or as a power."""
    if isinstance(node, Power):
        return "s" in names_in(node.exponent)
    return isinstance(node, Call) and node.function == "exp" and "s" in names_in(node)


def _product(letters: re.Match[str]) -> str:
    return "*".join(filter(None, letters.groups()))


def listed_samples(node: Node) -> tuple[Node, ...]:
    """Those of a list such as [1, 2, 3], and none for a formula."""
    if isinstance(node, Matrix) and 1 in (len(node.rows), len(node.rows[0])):
        return tuple(entry for row in node.rows for entry in row)
    return node.items if isinstance(node, Multiset) else ()


def as_formula(node: Node) -> Node:
    """A list becomes a sum of impulses."""
    samples = listed_samples(node)
    terms = (multiply(x, call("delta", add(Name("k"), integer(-i)))) for i, x in enumerate(samples))
    return add(*terms) if samples else node
