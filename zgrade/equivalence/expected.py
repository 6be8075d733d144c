"""A key made ready for use: its tree, how to read answers to it, and what its variables mean."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from zgrade.equivalence.engine.views import Domain
from zgrade.equivalence.forms.expressions import Expressions
from zgrade.equivalence.forms.sequences import INDEX, Sequences
from zgrade.equivalence.forms.transfer_functions import TransferFunctions
from zgrade.equivalence.key import FORMS, OPERATIONS, Key
from zgrade.equivalence.kinds.table import KINDS, OPEN
from zgrade.errors import InputError
from zgrade.notation.context import Context
from zgrade.notation.errors import ReadError
from zgrade.notation.reader import parse
from zgrade.notation.starred import transforms_in
from zgrade.notation.tree import Intervals, Matrix, Multiset, Name, Node, Sample
from zgrade.notation.unknown_functions import with_functions_of
from zgrade.notation.walk import walk

_WORD = re.compile(r"(?<![A-Za-z0-9_.])[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True, slots=True, eq=False)  # known to caches by identity, as trees hash slowly
class Expected:
    key: Key
    tree: Node
    context: Context  # for reading answers
    domain: Domain
    rounded: bool = False  # only an earlier line of working is; a key's decimals never move
    is_checked: bool = False  # the key is known to have a value

    def sibling(self, text: str) -> "Expected | None":
        """The same question with another text as its key, such as a mistake or a given."""
        tree = parse_sibling(text, self.context)
        return None if tree is None else replace(self, tree=tree)


@lru_cache(maxsize=2048)  # every wrong answer to a part meets the same mistakes and givens
def parse_sibling(text: str, context: Context) -> Node | None:
    try:
        return parse(text, replace(context, free_names=True))
    except ReadError:
        return None


def bare_context(key: Key) -> Context:
    """How to read the key itself."""
    words = frozenset(_WORD.findall(key.text))
    variable = _variable(key, words)
    # Both cannot be the imaginary unit.
    names = (*key.names, "i", "j") if {"i", "j"} <= words else key.names
    if variable == INDEX and {"k", "n"} <= words:
        names = (*names, "n")
    if key.blocks:
        texts = " ".join([key.text, *(mistake.answer for mistake in key.mistakes)])
        names = (*names, *key.blocks, *transforms_in(texts, key.blocks))
    context = Context(names=names, variable=variable, expect=key.traits.expect)
    return with_functions_of(key.text, context) if key.kind == "expression" else context


def prepare(key: Key) -> Expected:
    """Raises InputError if the key or its kind is faulty."""
    context = bare_context(key)
    if key.kind in OPEN and not (key.design or key.allowed):
        raise faulty_key(key, "What an answer must meet comes from a problem file.")
    for word, known in (
        *((w, OPERATIONS) for w in key.operations),
        *((w, FORMS) for w in key.form),
    ):
        if word not in known:
            raise faulty_key(key, f"{word!r} is not one of {', '.join(known)}.")
    try:
        tree = parse(key.text, context)
    except ReadError as error:
        raise faulty_key(key, error.message) from None
    if isinstance(tree, Multiset) and key.kind == "expression":
        return prepare(replace(key, kind="set"))
    if isinstance(tree, Intervals):
        context = replace(context, variable=tree.variable)
    parts = list(walk(tree))
    is_matrix = context.expect == "value" and any(
        sum(map(len, part.rows)) > 1 for part in parts if isinstance(part, Matrix)
    )
    names = {*context.names, *(part.name for part in parts if isinstance(part, Name))}
    context = replace(
        context,
        names=tuple(sorted(names)),
        free_names=key.kind == "expression",
        expect="matrix" if is_matrix else context.expect,
        signals=tuple(sorted({part.signal for part in parts if isinstance(part, Sample)})),
    )
    return Expected(
        key, tree, context, domain_of(key.kind, context.variable, bool(key.names), key.positive)
    )


@lru_cache(maxsize=512)
def prepare_once(key: Key) -> Expected:
    """For the key of a problem, which has a value: a solver made it, or `judge_key` passed it."""
    return replace(prepare(key), is_checked=True)


def faulty_key(key: Key, cause: str) -> InputError:
    shown = key.text if len(key.text) <= 60 else key.text[:57] + "..."
    return InputError(f"The key {shown!r} is not a usable {key.kind} key. {cause}")


def _variable(key: Key, words: frozenset[str]) -> str:
    if key.traits.variable == "index":
        return INDEX
    if key.traits.variable == "transform":
        in_s = "s" in words or ("s" in key.names and "z" not in key.names)
        return "s" if in_s and "z" not in words else "z"
    return "t" if key.kind == "expression" and "t" in words else ""


def domain_of(
    kind: str, variable: str, has_parameters: bool = True, positive: Iterable[str] = ()
) -> Domain:
    if kind == "sequence":
        return Sequences()
    if KINDS[kind].variable == "transform":
        return TransferFunctions(variable)
    return Expressions(frozenset(positive), may_be_positive=has_parameters)
