"""Names that stand for any function, as f does in f(x + y), though a(x + y) is a product."""

import re
from dataclasses import replace

from zgrade.notation.context import Context
from zgrade.notation.cursor import Cursor
from zgrade.notation.greek import LETTERS
from zgrade.notation.tokens import Token

_WORD = re.compile(r"(?<![A-Za-z_])([A-Za-z]\w*)(\((?:-?(?:[A-Za-z]\w*|\d+)\))?)?")
_LETTER = re.compile(r"(?![eijuE]$)[A-Za-z]\d?")
_BUILT_IN = ("delta", "gamma", "pi")


def with_functions_of(key: str, context: Context) -> Context:
    """A letter that the key always writes before a bracket may be a function.

    It is one if it is f, or if a bracket holds a single name or number: nobody writes p(x) for p*x.
    """
    uses: dict[str, list[str]] = {}
    for word, bracket in _WORD.findall(key) if "(" in key else ():
        uses.setdefault(word, []).append(bracket)
    applied = {
        word: word == "f" or any(bracket.endswith(")") for bracket in brackets)
        for word, brackets in uses.items()
        if all(brackets) and word not in context.names and word not in _BUILT_IN
        if _LETTER.fullmatch(word) or word in LETTERS
    }
    if not applied:
        return context
    factors = [word for word, is_function in applied.items() if not is_function]
    return replace(context, names=(*context.names, *factors), functions=tuple(applied))


def is_applied(cursor: Cursor, token: Token, name: str) -> bool:
    """Whether the name just taken is a function here. A factor of the key is, in g(x) + g(y)."""
    group = cursor.peek()
    if name not in cursor.context.functions or group.kind != "(":
        return False
    if name not in cursor.context.names:
        return True
    is_single = len(group.items) == 1 and not cursor.author
    return is_single and not cursor.choices.pick("applied", token.start)
