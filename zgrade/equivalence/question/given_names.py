"""Names that the question gives a value, such as T in "with T = 0.2"."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from zgrade.equivalence.expected import Expected
from zgrade.notation.context import Context
from zgrade.notation.cursor import checked_size
from zgrade.notation.errors import ReadError
from zgrade.notation.intervals import with_values
from zgrade.notation.reader import Reading, parse, read_source
from zgrade.notation.source import Source
from zgrade.notation.tree import Matrix, Multiset, Name, Node, Number, Sample
from zgrade.notation.walk import children, names_in, transform, walk

_WORD = re.compile(r"[^\W\d][\w.]*")
_VARIABLES = frozenset("zqsknt")
_RESERVED = ("u", "delta", "e", "i", "j", "pi")  # a step stays a step, whatever the input is called
_LONGEST_EXACT = 11  # digits; a longer decimal stands for a number with no short exact form
# What is typed for a Greek letter on a plain keyboard.
_STAND_INS = {"alpha": "a", "beta": "b", "gamma": "g", "lambda": "l", "omega": "w", "zeta": "xi"}


@lru_cache(maxsize=512)
def given_values(expected: Expected) -> dict[str, Node]:
    """Name -> value, with the stand-ins of Greek names. The key's own letters stay letters."""
    key, context = expected.key, expected.context
    kept = {*names_in(expected.tree), *context.signals, context.variable, *_RESERVED}
    values: dict[str, Node] = {}
    for name, text in key.values:
        if name.isidentifier() and name not in kept:
            with suppress(ReadError):  # a given such as a graph is nothing an answer could use
                values[name.replace("_", "")] = transform(parse(text), _exact)
    in_use = {*context.names, *kept, *(name for name, _ in key.values)}
    for name in () if key.stands_alone else sorted(in_use):
        for greek, letter in _STAND_INS.items():
            stand_in = letter + name.removeprefix(greek).replace("_", "")
            if name.startswith(greek) and stand_in not in in_use:
                values[stand_in] = values.get(name.replace("_", ""), Name(name))
    return values


def is_number(value: Node) -> bool:
    """Whether it is a constant, and not a matrix, a list or a function of the question."""
    is_list = isinstance(value, Matrix | Multiset) and len(children(value)) != 1
    return not is_list and not names_in(value) & _VARIABLES


def read_with_names(source: Source, expected: Expected) -> Reading:
    """The given names are left in. They count only where the text makes no sense without them.

    So `H(k-1)` stays a step, even if the question has an H.
    """
    context, values = expected.context, given_values(expected)
    if not values:
        return read_source(source, context)
    try:
        plain = read_source(source, context)
    except ReadError:
        return read_source(source, _with_given_names(expected))
    if set(_WORD.findall(source.text)) <= {context.variable, *context.names} - values.keys():
        return plain
    try:
        named = read_source(source, _with_given_names(expected))
    except ReadError:
        return plain
    used = names_in(named.tree) & values.keys()
    if not used:
        return plain
    if _has_strangers(plain.tree, expected):
        return named
    letters = {context.variable, {"k": "n", "z": "q"}.get(context.variable), *context.names}
    is_misread = any(name.swapcase() in letters or name in letters for name in used)  # T for t
    first, second = (named, plain) if is_misread else (plain, named)
    return replace(first, alternatives=(*first.alternatives, second.tree))


def _with_given_names(expected: Expected) -> Context:
    names = {*expected.context.names, *given_values(expected)}
    return replace(expected.context, names=tuple(sorted(names)))


def filled(tree: Node, expected: Expected) -> Node:
    values = given_values(expected)
    if not values or names_in(tree).isdisjoint(values):
        return tree
    return checked_size(with_values(tree, values))


def _has_strangers(tree: Node, expected: Expected) -> bool:
    context, values = expected.context, given_values(expected)
    signals = {node.signal for node in walk(tree) if isinstance(node, Sample)}
    is_factor = any(is_number(values[name]) for name in signals & values.keys())
    return is_factor or not names_in(tree) <= {*context.names, context.variable}


def _exact(node: Node) -> Node:
    """The question's 0.2 is not rounded, so it must not move as a typed decimal may."""
    is_short = isinstance(node, Number) and len(node.decimal) <= _LONGEST_EXACT
    return Number(node.value) if isinstance(node, Number) and is_short else node
