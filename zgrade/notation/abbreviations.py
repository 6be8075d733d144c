"""Names that an answer defines for itself: `z/(z - p), where p = e^(-T)`."""

import re

from zgrade.notation.commas import with_points
from zgrade.notation.context import Context
from zgrade.notation.cursor import checked_size
from zgrade.notation.errors import ReadError
from zgrade.notation.grammar import Parser
from zgrade.notation.greek import LETTER_NAMES
from zgrade.notation.labels import final_value, labelled
from zgrade.notation.source import BREAK, Source
from zgrade.notation.tokens import Tokens, split
from zgrade.notation.tree import Name, Node
from zgrade.notation.walk import names_in, substitute

_GAP = rf"[\s{BREAK}]"
_NAME = rf"[A-Za-z{''.join(LETTER_NAMES)}]{{1,8}}_?\{{?[A-Za-z0-9]{{0,3}}\}}?"
# "with x0 = 1" gives a sample, and "where k = 0, 1, ..." a range.
_START = re.compile(
    rf"\b(?:where|with){_GAP}{{1,9}}(?![knm]\b|[xy]_?\{{?\d|mult|order)(?={_NAME} ?[=≈])"
)
_DEFINED = re.compile(rf"(?:where|with|and|[,;\n]){_GAP}{{0,9}}({_NAME}) ?[=≈]")
_AFTER_COMMA = re.compile(rf"[,;\n](?= ?(?![knNKxy])([A-Za-z{''.join(LETTER_NAMES)}]) ?=)")
_MOST = 8
_EXAMPLE = "Define each name once and in order, as in 'where a = 0.5, b = 2a'."


def find(source: Source, context: Context) -> tuple[int, tuple[str, ...]]:
    """Where in the typed text the definitions start, and the names that they define."""
    if "=" not in source.text and "≈" not in source.text:
        return 0, ()
    start = _START.search(source.text) or _unannounced(source.text, context)
    if start is None or context.expect == "assignments":
        return 0, ()
    names: list[str] = []
    for match in _DEFINED.finditer(source.text, start.start()):
        name = "".join(LETTER_NAMES.get(c, c) for c in match[1] if c not in "_{}")
        position = source.origins[match.start(1)]
        if name in (*context.names, context.variable):
            problem = f"'{name}' already has a meaning in the question. Leave it as it is."
            raise ReadError(problem, position)
        if name in names or len(names) == _MOST:
            raise ReadError(_EXAMPLE, position)
        names.append(name)
    return source.origins[start.start()], tuple(names)


def _unannounced(text: str, context: Context) -> re.Match[str] | None:
    """The comma of `z/(z - p), p = 0.5`: a new letter that the formula before it uses."""
    match = _AFTER_COMMA.search(text) if context.expect == "value" else None
    if match is None or match[1] in (*context.names, context.variable):
        return None
    formula = text[: match.start()].rpartition("=")[2]
    return match if match[1] in formula and not context.free_names else None


def expanded(parser: Parser, tree: Node, tokens: Tokens, defined: tuple[str, ...]) -> Node:
    """The tree with each defined name replaced by its value."""
    values: dict[str, Node] = {}
    for run in filter(None, split(with_points(tokens), (",", ";", "and", "\n", "."))):
        chain, name = labelled(run, run[0]), run[0].node
        is_named = bool(chain.labels) and len(chain.labels[0]) == 1
        if not is_named or not isinstance(name, Name) or name.name not in defined:
            raise ReadError(_EXAMPLE, run[0].start)
        values[name.name] = checked_size(substitute(final_value(parser, chain, False), values))
    tree = checked_size(substitute(tree, values))
    if names_in(tree) & set(defined):
        raise ReadError(_EXAMPLE, tokens[0].start)
    return tree
