"""Labels that follow their value, as in `z/(z-1) = H(z)`, moved to the front."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from zgrade.notation.labels import EQUALS, are_unequal, member
from zgrade.notation.tokens import GROUPS, Token, Tokens, flattened, kinds_of, split, trimmed
from zgrade.notation.tree import Name

if TYPE_CHECKING:
    from zgrade.notation.grammar import Parser

_ENDS = frozenset({",", ";", "\n", "and", "or", "for"})
# Over a letter for each token: w is a word, g brackets, b a magnitude, n a number, f \frac.
_SYMBOL = r"w(?:_[wgn])?\*?(?:\^-?[wgn*])?g?"
_SHAPE = re.compile(rf"∠?{_SYMBOL}(?:/{_SYMBOL})?|\|{_SYMBOL}\||b|(?:wg?){{2,4}}|fgg")
_MATRICES = ("matrix", "eye", "zeros", "ones", "diag")
_MOST_SIGNS = 12


def with_labels_first(parser: Parser, tokens: Tokens) -> Tokens:
    signs = [i for i, token in enumerate(tokens) if token.kind in EQUALS]
    if not signs or len(signs) > _MOST_SIGNS:
        return tokens
    turned: list[Token] = []
    start = 0
    for sign in signs:
        end = _label_end(tokens, sign)
        before, label = tokens[start:sign], tokens[sign + 1 : end]
        before = trimmed(before, ("\n",))
        value = split(before, _ENDS | EQUALS)[-1]
        if sign + 1 == len(tokens) and "number" in kinds_of(list(flattened(value))):
            return tokens if _has_shape(parser, value) else [*turned, *before]  # as on a calculator
        if all(_is_label(parser, each, value) for each in split(label, EQUALS)):
            turned += [*label, tokens[sign], *before, *tokens[end : end + 1]]
            start = end + 1
    return [*turned, *tokens[start:]]


def _label_end(tokens: Tokens, sign: int) -> int:
    ends = (i for i in range(sign + 1, len(tokens)) if tokens[i].kind in _ENDS)
    return next(ends, len(tokens))


def _is_label(parser: Parser, label: Tokens, value: Tokens) -> bool:
    """Whether what follows an equals sign only names what stands before it."""
    if not value or not label or label[0].meaning in _MATRICES:
        return False
    is_symbol = _has_shape(parser, value)
    if is_symbol and _is_foreign(parser, value):
        return False
    if (
        not is_symbol
        and _has_rows(value)
        and not _has_rows(label)
        and parser.context.expect != "value"
    ):
        return label[0].kind != "number" and any(t.text[:1].isalpha() for t in flattened(label))
    if not _has_shape(parser, label):
        return False
    if _is_foreign(parser, label):
        return True
    if is_symbol:
        return False
    # The problem's own letters can name a result too, as in 0.2 = T and 0.5^k = u[k].
    typed, named = member(parser, value), member(parser, label)
    is_number = not any(isinstance(token.node, Name) for token in flattened(value))
    if is_number and isinstance(named, Name):
        return "unknown" not in kinds_of(value)
    is_called = [token.text for token in label[-1].items] in (["k"], ["n"], ["z"], ["s"], ["t"])
    is_named = (is_called and _code(label) == "wg") or (is_number and len(label) == 1)
    is_function = label[0].kind == "function" and label[0].meaning not in ("u", "binomial")
    return bool(is_named and not is_function and typed and (not named or are_unequal(typed, named)))


def _has_rows(tokens: Tokens) -> bool:
    """Whether a matrix or a set is written out in them."""
    groups = (token for token in flattened(tokens) if token.kind in ("[", "{", "set", "grid"))
    return any(sum(item.kind == "number" for item in flattened(g.items)) > 1 for g in groups)


def _code(tokens: Tokens) -> str:
    codes = {**dict.fromkeys(GROUPS, "g"), "bars": "b", "number": "n"}
    return "".join(
        "w" if token.text[:1].isalpha() else codes.get(token.kind, token.kind[0])
        for token in tokens
        if not token.joined
    )


def _has_shape(parser: Parser, tokens: Tokens) -> bool:
    """As H(z), x_k, Y/R, A^k or |H|. K(z - 1) is a product, but x[k + 1] a sample."""
    inside = " ".join(_code(token.items) for token in tokens if token.kind in ("(", "{"))
    is_sum = parser.vocabulary.variable != "k" and re.search(r"[wgn][-+]", inside)
    return bool(_SHAPE.fullmatch(_code(tokens))) and (not is_sum or tokens[0].kind in "|∠")


def _is_foreign(parser: Parser, tokens: Tokens) -> bool:
    """Whether it has a word that is none of the problem's names, and so cannot be a value."""
    known = parser.vocabulary.names.values()
    return any(
        token.kind in ("unknown", "noun", "∞")
        or (isinstance(token.node, Name) and token.node.name not in known)
        for token in flattened(tokens)
    )
