"""Lists that stand for formulas: MATLAB's tf and zpk, and the samples of a finite sequence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from zgrade.notation.build import UNIT, call, integer, is_zero, minus, product, total
from zgrade.notation.errors import ReadError
from zgrade.notation.tokens import Token, Tokens, kinds_of, split
from zgrade.notation.tree import Matrix, Name, Negation, Node, Power, Product, Sum
from zgrade.notation.walk import names_in

if TYPE_CHECKING:
    from zgrade.notation.grammar import Parser


def model(parser: Parser, token: Token, group: Token) -> Node:
    """tf(numerator, denominator, period) or zpk(zeros, poles, gain, period)."""
    runs, count = split(group.items, (",",)), 2 if token.meaning == "tf" else 3
    name = parser.vocabulary.variable
    if name not in ("z", "s") or len(runs) not in (count, count + 1):
        raise ReadError(f"'{token.text}' cannot be read here. Type the formula.", token.start)
    variable = Name(name)
    above, below = (_items(parser, run, group) for run in runs[:2])
    if token.meaning == "tf":
        return parser.quotient(_polynomial(above, variable), _polynomial(below, variable), token)
    top = product([parser.formula(runs[2], group), *(_less(variable, zero) for zero in above)])
    return parser.quotient(top, product([_less(variable, pole) for pole in below] or [UNIT]), token)


def _items(parser: Parser, tokens: Tokens, near: Token) -> Sequence[Node]:
    if len(tokens) == 1 and tokens[0].kind == "[" and not tokens[0].items:
        return ()
    node = parser.formula(tokens, near, wants_matrix=True)
    return [entry for row in node.rows for entry in row] if isinstance(node, Matrix) else (node,)


def _less(variable: Node, root: Node) -> Node:
    return Sum((variable, root.operand)) if isinstance(root, Negation) else minus(variable, root)


def _polynomial(coefficients: Sequence[Node], variable: Node) -> Node:
    powers = [UNIT, variable, *(Power(variable, integer(n)) for n in range(2, len(coefficients)))]
    return _combination(coefficients, powers[: len(coefficients)][::-1])


def _combination(weights: Sequence[Node], parts: Sequence[Node]) -> Node:
    pairs = zip(weights, parts, strict=True)
    return total([_term(weight, part) for weight, part in pairs if not is_zero(weight)])


def _term(weight: Node, part: Node) -> Node:
    if isinstance(weight, Negation):
        return Negation(_term(weight.operand, part))
    return weight if part == UNIT else part if weight == UNIT else Product((weight, part))


def with_square_list(tokens: Tokens) -> Tokens:
    """`x = {1, 5, 6}` as `x = [1, 5, 6]`."""
    *label, last = tokens
    is_alone = not label or label[-1].kind == "="
    is_list = {","} <= kinds_of(last.items) <= {"number", ",", "-", "/"}
    if is_alone and is_list and last.kind in ("{", "set"):
        return [*label, replace(last, kind="[", text="[")]
    return tokens


def as_impulses(node: Node) -> Node:
    """A row of constants as the samples from k = 0 on. Anything else is left as it is."""
    if not isinstance(node, Matrix) or len(node.rows) > 1 or "k" in names_in(node):
        return node
    samples = node.rows[0]
    impulses = [call("delta", minus(Name("k"), integer(at))) for at in range(len(samples))]
    return _combination(samples, impulses)
