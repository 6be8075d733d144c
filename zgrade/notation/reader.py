"""Reading text as a tree: `read` for what students type, `parse` for keys and givens."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations, islice, product

from zgrade.immutable import immutable
from zgrade.notation import abbreviations, coefficients, limits, phrases, piecewise, statements
from zgrade.notation.characters import plain_characters
from zgrade.notation.commands import plain_commands
from zgrade.notation.context import Context
from zgrade.notation.cursor import Choices, Site, checked_size
from zgrade.notation.errors import ReadError
from zgrade.notation.grammar import Parser
from zgrade.notation.intervals import read_range
from zgrade.notation.labelled_entries import labelled_entries
from zgrade.notation.memo import once_per_text
from zgrade.notation.pasted.session import as_typed
from zgrade.notation.printed import is_compact, read_printed
from zgrade.notation.right_labels import with_labels_first
from zgrade.notation.sets import multiset
from zgrade.notation.source import Source
from zgrade.notation.tokens import (
    GROUPS,
    MARKS,
    OPERAND_STARTS,
    Token,
    Tokens,
    kinds_of,
    tokenize,
    trimmed,
)
from zgrade.notation.tree import Multiset, Node, Nothing
from zgrade.notation.vocabulary import Vocabulary, vocabulary_for

__all__ = ["Context", "Reading", "parse", "plain_source", "read", "read_source"]

_DEFAULT = Context()
_FORMULA_ONLY = OPERAND_STARTS | set("+-*/^")
_DOUBTED_IN_GIVENS = ("bar", "exponent")  # how far a denominator or an exponent reaches
_REREAD_BUDGET = 30_000  # characters, over all the attempts at other readings


@immutable
class Reading:
    tree: Node
    alternatives: tuple[Node, ...] = ()  # other natural readings of the same text
    label: str = ""  # what was dropped from the front, such as "X(z)/z"


@immutable
class _Answer:
    vocabulary: Vocabulary
    tokens: Tokens
    definitions: Tokens  # what follows "where"
    defined: tuple[str, ...]


def read(text: str, context: Context = _DEFAULT) -> Reading:
    """Read a student's answer, or raise ReadError.

    A run of letters is split by the context's names. With free names, one or two unknown letters
    are factors (`ab` is a*b), and three or more make one name.

    >>> from zgrade.notation.printer import to_text
    >>> reading = read("H(z) = z/(z−1)(z−2)", Context(variable="z"))
    >>> to_text(reading.tree), [to_text(other) for other in reading.alternatives]
    ('z/(z-1)*(z-2)', ['z/((z-1)*(z-2))'])
    """
    return _read(text, context, author=False)


def parse(text: str, context: Context = _DEFAULT) -> Node:
    """Read a key or a given, or raise ReadError. An unknown word such as `Kp` is one name."""
    return _read(text, context, author=True).tree


def _read(text: str, context: Context, author: bool) -> Reading:
    return read_source(plain_source(text), context, author)


def plain_source(text: str) -> Source:
    """The first half of `read`: the text in plain characters, without LaTeX."""
    _check_length(text)
    source = plain_characters(text)
    _check_length(source.text)  # one ½ is several plain characters
    return plain_commands(source)


@once_per_text
def read_source(source: Source, context: Context, author: bool = False) -> Reading:
    """The second half."""
    if context.expect == "interval":
        tree, *others = read_range(
            source, context, lambda end, its: read_source(end, its, author).tree
        )
        return Reading(checked_size(tree), tuple(others))
    return read_as_printed(source, context, author) or read_by_grammar(source, context, author)


def read_as_printed(source: Source, context: Context, author: bool) -> Reading | None:
    """What `read_by_grammar` would give, several times faster. None for most typed answers."""
    if not is_compact(source.text) or phrases.says_nothing_exists(source.text):
        return None
    tree = read_printed(source.text, _vocabulary(source, context, author))
    return None if tree is None else Reading(tree)


def read_by_grammar(source: Source, context: Context, author: bool) -> Reading:
    source = source if author else as_typed(source, context)
    if context.expect == "set" and phrases.says_no_items(source.text):
        return Reading(Multiset(()))
    if source.text.strip() not in context.names and phrases.says_nothing_exists(source.text):
        return Reading(
            phrases.absent_value(source.text) if context.expect == "value" else Nothing()
        )
    answer = _prepared(source if author else phrases.in_symbols(source, context), context, author)
    first, choices = _first_reading(answer)
    if author and choices.met:
        doubted = _DOUBTED_IN_GIVENS if context.factors is not None else ()
        choices.met = {site: count for site, count in choices.met.items() if site[0] in doubted}
    if not choices.met:
        return first
    attempts = min(2 * limits.MAX_ALTERNATIVES, _REREAD_BUDGET // len(source.text))
    return replace(first, alternatives=_alternatives(answer, first, choices, attempts))


def _check_length(text: str) -> None:
    if len(text) > limits.MAX_LENGTH:
        raise limits.too_large("The text has too many characters", limits.MAX_LENGTH)


def _vocabulary(
    source: Source, context: Context, author: bool, defined: tuple[str, ...] = ()
) -> Vocabulary:
    letters = context.variable if author else "Th" if context.names and context.free_names else ""
    if defined:
        context = replace(context, names=context.names + defined)
    return vocabulary_for(context, author, frozenset(letters).intersection(source.text))


def _prepared(source: Source, context: Context, author: bool) -> _Answer:
    start, defined = abbreviations.find(source, context)
    vocabulary = _vocabulary(source, context, author, defined)
    tokens = tokenize(source, vocabulary)
    cut = sum(token.start < start for token in tokens) if defined else len(tokens)
    body = _without_punctuation(tokens[:cut])
    if defined and cut + 1 >= len(tokens):
        raise ReadError("Put 'where ...' at the end, outside all brackets.", start)
    if not body:
        raise ReadError("There is nothing to read. Type a value.", 0)
    return _Answer(vocabulary, body, tokens[cut + 1 :], defined)


def _without_punctuation(tokens: list[Token]) -> list[Token]:
    """Without a closing full stop or semicolon, quotes, or brackets round `x = 1`."""
    tokens = trimmed(tokens, ("\n", ";", ",", ".", "?"))
    if tokens and tokens[0].kind == "'":  # spreadsheets mark text so
        tokens = tokens[1:-1] if tokens[-1].kind == "'" and len(tokens) > 1 else tokens[1:]
    if len(tokens) > 1 and tokens[0].kind == "∠" and tokens[1].kind in ("number", "-"):
        tokens = tokens[1:]
    if len(tokens) > 1 and tokens[-1].kind == "…" and "." in tokens[-2].text:
        tokens = tokens[:-1]  # 0.333...
    if len(tokens) == 1 and tokens[0].kind in GROUPS and "=" in kinds_of(tokens[0].items):
        return trimmed(tokens[0].items, ("\n", ";", ",", "."))
    return tokens


def _first_reading(answer: _Answer) -> tuple[Reading, Choices]:
    """The plain reading; if only the other sense of the commas can be read, that one."""
    choices = Choices()
    try:
        return _attempt(answer, choices), choices
    except ReadError as error:
        flipped = Choices({site: 1 for site in choices.met if site[0] == "comma"})
        if error.too_large or not flipped.picks:
            raise
        try:
            return _attempt(answer, flipped), flipped
        except ReadError:
            raise error from None


def _attempt(answer: _Answer, choices: Choices) -> Reading:
    parser = Parser(answer.vocabulary, choices)
    tree, label = _expected(parser, answer.tokens)
    if answer.defined:
        tree = abbreviations.expanded(
            parser, checked_size(tree), answer.definitions, answer.defined
        )
    return Reading(checked_size(tree), (), label)


def _expected(parser: Parser, tokens: Tokens) -> tuple[Node, str]:
    expect = parser.context.expect
    if not parser.author and expect != "equation":
        tokens = with_labels_first(parser, tokens)
    match _evident_sort(tokens) if parser.author and expect == "value" else expect:
        case "set":
            return multiset(parser, tokens), ""
        case "equation":
            return statements.equation(parser, tokens), ""
        case "assignments":
            return statements.assignments(parser, tokens), ""
        case "matrix":
            entries = None if parser.author else labelled_entries(parser, tokens)
            return (entries, "") if entries else statements.matrix_value(parser, tokens)
    if parser.vocabulary.variable != "k" or parser.author:
        return _value(parser, tokens)
    tree, label = _value(parser, coefficients.with_square_list(tokens))
    return coefficients.as_impulses(checked_size(tree)), label


def _value(parser: Parser, tokens: Tokens) -> tuple[Node, str]:
    remark = tokens[-1].items and (tokens[-1].spaced or kinds_of(tokens[-1].items) & MARKS)
    if kinds_of(tokens) <= _FORMULA_ONLY and not remark:
        return parser.formula(tokens, tokens[0]), ""
    return piecewise.definition(parser, tokens, wants_matrix=False)


def _evident_sort(tokens: Tokens) -> str:
    """Printed sets and assignments are known by their shape."""
    if len(tokens) == 1 and tokens[0].kind in ("{", "set"):
        inside = kinds_of(tokens[0].items)
        is_set = not inside or not (inside <= {"{", "set", ",", "grid"} or inside & MARKS)
        return "set" if is_set else "value"
    signs = [i for i, token in enumerate(tokens) if token.kind == "="]
    named = len(signs) > 1 and all(tokens[i - 1].kind == "atom" for i in signs)
    return (
        "assignments"
        if named and ";" in kinds_of(tokens) and "for" not in kinds_of(tokens)
        else "value"
    )


def _alternatives(
    answer: _Answer, first: Reading, choices: Choices, attempts: int
) -> tuple[Node, ...]:
    trees: list[Node] = []
    for picks in islice(_other_picks(choices.met), attempts):
        try:
            tree = _attempt(answer, Choices(picks | choices.picks)).tree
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
