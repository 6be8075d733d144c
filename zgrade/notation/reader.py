"""Reading text as a tree: `read` for what students type, `parse` for keys and givens."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, combinations, islice, product

from zgrade.notation import limits, phrases, piecewise, statements
from zgrade.notation.characters import plain_characters
from zgrade.notation.commands import plain_commands
from zgrade.notation.context import Context
from zgrade.notation.cursor import Choices, Site, checked_size
from zgrade.notation.errors import ReadError
from zgrade.notation.grammar import Parser
from zgrade.notation.sets import multiset
from zgrade.notation.source import Source
from zgrade.notation.tokens import (
    GROUPS,
    OPERAND_STARTS,
    Token,
    Tokens,
    kinds_of,
    tokenize,
    trimmed,
)
from zgrade.notation.tree import Multiset, Node, Nothing
from zgrade.notation.vocabulary import Vocabulary, vocabulary_for

__all__ = ["Context", "Reading", "parse", "read"]

_DEFAULT = Context()
_FORMULA_ONLY = OPERAND_STARTS | set("+-*/^")
_REREAD_BUDGET = 30_000  # characters, over all the attempts at other readings


@dataclass(frozen=True, slots=True)
class Reading:
    tree: Node
    alternatives: tuple[Node, ...] = ()  # other natural readings of the same text
    label: str = ""  # what was dropped from the front, such as "X(z)/z"


def read(text: str, context: Context = _DEFAULT) -> Reading:
    """Read a student's answer, or raise ReadError.

    >>> from zgrade.notation.printing import to_text
    >>> reading = read("H(z) = z/(z−1)(z−2)", Context(variable="z"))
    >>> to_text(reading.tree), [to_text(other) for other in reading.alternatives]
    ('z/(z-1)*(z-2)', ['z/((z-1)*(z-2))'])
    """
    return _read(text, context, author=False)


def parse(text: str, context: Context = _DEFAULT) -> Node:
    """Read a key or a given, or raise ReadError. An unknown word such as `Kp` is one name."""
    return _read(text, context, author=True).tree


def _read(text: str, context: Context, author: bool) -> Reading:
    if len(text) > limits.MAX_LENGTH:
        raise limits.too_large(
            "The text has too many characters", limits.MAX_LENGTH, limits.MAX_LENGTH
        )
    source = plain_commands(plain_characters(text))
    if context.expect == "set" and phrases.says_no_items(source.text):
        return Reading(Multiset(()))
    if source.text.strip() not in context.names and phrases.says_nothing_exists(source.text):
        return Reading(Nothing())
    if ">" in source.text or "≥" in source.text:
        source = phrases.without_region(source)
    vocabulary = _vocabulary(source, context, author)
    tokens = _without_punctuation(tokenize(source, vocabulary))
    if not tokens:
        raise ReadError("There is nothing to read. Type a value.", 0)
    first, choices = _first_reading(tokens, vocabulary)
    if author or not choices.met:
        return first
    attempts = min(2 * limits.MAX_ALTERNATIVES, _REREAD_BUDGET // len(text))
    return replace(first, alternatives=_alternatives(tokens, vocabulary, first, choices, attempts))


def _vocabulary(source: Source, context: Context, author: bool) -> Vocabulary:
    if not isinstance(context.names, tuple) or not isinstance(context.signals, tuple):
        context = replace(context, names=tuple(context.names), signals=tuple(context.signals))
    letters = context.variable if author else "Th" if context.names else ""
    return vocabulary_for(context, author, frozenset(c for c in letters if c in source.text))


def _without_punctuation(tokens: list[Token]) -> list[Token]:
    """Without a closing full stop or semicolon, quotes, or brackets round `x = 1`."""
    tokens = trimmed(tokens, ("\n", ";", ",", "."))
    if tokens and tokens[0].kind == "'":  # spreadsheets mark text so
        tokens = tokens[1:-1] if tokens[-1].kind == "'" and len(tokens) > 1 else tokens[1:]
    if len(tokens) > 1 and tokens[-1].kind == "…" and "." in tokens[-2].text:
        tokens = tokens[:-1]  # 0.333...
    if len(tokens) == 1 and tokens[0].kind in GROUPS and "=" in kinds_of(tokens[0].items):
        return trimmed(tokens[0].items, ("\n", ";", ",", "."))
    return tokens


def _first_reading(tokens: Tokens, vocabulary: Vocabulary) -> tuple[Reading, Choices]:
    """The plain reading; if only the other sense of the commas can be read, that one."""
    choices = Choices()
    try:
        return _attempt(tokens, vocabulary, choices), choices
    except ReadError as error:
        flipped = Choices({site: 1 for site in choices.met if site[0] == "comma"})
        if error.too_large or not flipped.picks:
            raise
        try:
            return _attempt(tokens, vocabulary, flipped), flipped
        except ReadError:
            raise error from None


def _attempt(tokens: Tokens, vocabulary: Vocabulary, choices: Choices) -> Reading:
    parser = Parser(vocabulary, choices)
    expect, label = vocabulary.context.expect, ""
    if vocabulary.author and expect == "value":
        expect = _evident_sort(tokens)
    tree: Node
    if expect == "set":
        tree = multiset(parser, tokens)
    elif expect == "equation":
        tree = statements.equation(parser, tokens)
    elif expect == "assignments":
        tree = statements.assignments(parser, tokens)
    elif expect == "matrix":
        tree, label = statements.matrix_value(parser, tokens)
    elif kinds_of(tokens) <= _FORMULA_ONLY and piecewise.MARKS.isdisjoint(
        kinds_of(tokens[-1].items)
    ):
        tree = parser.formula(tokens, tokens[0])
    else:
        tree, label = piecewise.definition(parser, tokens, wants_matrix=False)
    return Reading(checked_size(tree), (), label)


def _evident_sort(tokens: Tokens) -> str:
    """Printed sets and assignments are known by their shape."""
    if len(tokens) == 1 and tokens[0].kind in ("{", "set"):
        inside = kinds_of(tokens[0].items)
        is_set = not inside or not (inside <= {"{", "set", ",", "grid"} or inside & piecewise.MARKS)
        return "set" if is_set else "value"
    signs = [i for i, token in enumerate(tokens) if token.kind == "="]
    named = len(signs) > 1 and all(tokens[i - 1].kind == "atom" for i in signs)
    return (
        "assignments"
        if named and ";" in kinds_of(tokens) and "for" not in kinds_of(tokens)
        else "value"
    )


def _alternatives(
    tokens: Tokens, vocabulary: Vocabulary, first: Reading, choices: Choices, attempts: int
) -> tuple[Node, ...]:
    trees: list[Node] = []
    for picks in islice(_other_picks(choices.met), attempts):
        try:
            tree = _attempt(tokens, vocabulary, Choices(picks | choices.picks)).tree
        except ReadError:
            continue
        if tree != first.tree and tree not in trees:
            trees.append(tree)
    return tuple(trees[: limits.MAX_ALTERNATIVES])


def _other_picks(met: dict[Site, int]) -> Iterator[dict[Site, int]]:
    """People are consistent, so whole sorts of ambiguity are switched before single places."""
    sorts = sorted({sort for sort, _ in met})
    by_sort = (
        {site: option for site in met if site[0] in chosen}
        for option in (1, 2)
        for count in range(len(sorts), 0, -1)
        for chosen in combinations(sorts, count)
        if any(met[site] > option for site in met if site[0] in chosen)
    )
    by_place = (
        dict(zip(sites, options, strict=True))
        for count in range(1, len(met) + 1)
        for sites in combinations(met, count)
        for options in product(*(range(1, met[site]) for site in sites))
    )
    seen = []
    for picks in chain(by_sort, by_place):
        if picks not in seen:
            seen.append(picks)
            yield picks
