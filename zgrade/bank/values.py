"""The values of one draw, and putting them into an author's formulas."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from zgrade.bank.expansion import expand
from zgrade.bank.tidy import tidy
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError
from zgrade.notation.latex import to_latex
from zgrade.notation.numeric import evaluate
from zgrade.notation.printing import to_text
from zgrade.notation.reader import Context, parse
from zgrade.notation.tree import FUNCTIONS, Call, Node
from zgrade.notation.walk import names_in, substitute, walk

NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")
_MOST_NODES = 5000


@dataclass
class Values:
    """Name -> text, for what was drawn and what `[let]` derives from it."""

    texts: dict[str, str]
    _trees: dict[str, Node] = field(default_factory=dict)

    def mentioned_in(self, text: str) -> list[str]:
        return [name for name in NAME.findall(text) if name in self.texts]

    def tree(self, formula: str) -> Node:
        """One formula with the values in place, tidied."""
        while (call := _last_expand(formula)) is not None:
            start, opening, closing = call
            expanded = to_text(expand(self.tree(formula[opening + 1 : closing])))
            formula = f"{formula[:start]}({expanded}){formula[closing + 1 :]}"
        tree, names = _parse(formula, tuple(self.texts))
        return tidy(substitute(tree, {name: self._value(name) for name in names}))

    def fill(self, text: str) -> str:
        """A given with the values in place. It may be a list of branches or of equations."""
        text = text.strip()
        if text in self.texts:
            return self._without(text).fill(self.texts[text])
        if not self.mentioned_in(text) and _last_expand(text) is None:
            _refuse_run_together(NAME.findall(text), tuple(self.texts))
            return text
        return "; ".join(map(self._fill_item, split_outside_brackets(text, r"[;\n]")))

    def latex(self, text: str) -> str:
        items = split_outside_brackets(self.fill(text), r"[;\n]")
        return r",\quad ".join(to_latex(tidy(_parse(item, ())[0])) for item in items)

    def _fill_item(self, item: str) -> str:
        if item in self.texts:
            return self.fill(item)
        branch, colon, formula = item.rpartition(":")
        if not colon and "->" in item:
            return item
        return f"{branch}{colon} {to_text(self.tree(formula))}".strip()

    def _value(self, name: str) -> Node:
        if name not in self._trees:
            tree = self._without(name).tree(self.texts[name])
            if sum(1 for _ in walk(tree)) > _MOST_NODES:
                raise InputError(f"the value of {name} is too large")
            self._trees[name] = tree
        return self._trees[name]

    def _without(self, name: str) -> "Values":
        """Within its own value a name is a plain symbol, so `T = ["T", "0.5"]` is no cycle."""
        others = {other: text for other, text in self.texts.items() if other != name}
        return Values(others, self._trees)


def signature(text: str) -> str:
    """Equal for two spellings of one value, such as (z-1)*(z-2) and (z-2)*(z-1)."""
    try:
        tree = parse(text)
        if any(isinstance(node, Call) and node.function in ("u", "delta") for node in walk(tree)):
            return to_text(tree)  # one sample says nothing of the others
        value = evaluate(tree, sample_point(tree))
    except (ReadError, ArithmeticError, ValueError, TypeError):
        return "".join(text.split())
    return f"{value:.9e}" if isinstance(value, complex) else to_text(tree)


def sample_point(tree: Node) -> dict[str, complex]:
    """An unremarkable value for each name, the same on every machine."""
    return {
        name: 1.1 + int.from_bytes(hashlib.sha256(name.encode()).digest()[:4]) / 2**32
        for name in names_in(tree)
    }


def split_outside_brackets(text: str, separator: str) -> list[str]:
    depths = list(_depths(text))
    pieces, start = [], 0
    for found in re.finditer(separator, text):
        if depths[found.start()] == 0:
            pieces.append(text[start : found.start()])
            start = found.end()
    return [piece.strip() for piece in [*pieces, text[start:]] if piece.strip()]


def _depths(text: str) -> Iterator[int]:
    """How many brackets are open after each character."""
    depth = 0
    for char in text:
        depth += (char in "([{") - (char in ")]}")
        yield depth


def _last_expand(text: str) -> tuple[int, int, int] | None:
    """Where the last `expand(...)` starts, opens and closes."""
    calls = list(re.finditer(r"\bexpand\s*\(", text)) if "expand" in text else []
    if not calls:
        return None
    opening = calls[-1].end() - 1
    for offset, depth in enumerate(_depths(text[opening:])):
        if depth == 0:
            return calls[-1].start(), opening, opening + offset
    raise InputError("the bracket after `expand` is never closed")


@lru_cache(maxsize=2048)
def _parse(formula: str, drawn: tuple[str, ...]) -> tuple[Node, frozenset[str]]:
    """The tree, and the drawn names in it."""
    # As plain names e, i and j keep their spelling, and the solver decides what they mean.
    names = (*drawn, "e", "i", "j")
    if "=" in formula and "[[" not in formula:
        applied = re.findall(r"([A-Za-z]\w*)[(\[]", formula)
        signals = tuple(name for name in applied if name not in FUNCTIONS and name not in drawn)
        context = Context(names=names, expect="equation", signals=signals)
    else:
        context = Context(names=names, expect="assignments" if "=" in formula else "value")
    try:
        tree = parse(formula, context)
    except ReadError as error:
        raise UnreadableFormula(f"cannot read {formula.strip()!r}: {error.message}") from None
    _refuse_run_together(list(names_in(tree)), drawn)
    return tree, frozenset(names_in(tree)) & frozenset(drawn)


class UnreadableFormula(InputError):
    """A fault in the file itself, which another draw would not mend."""


def _refuse_run_together(words: list[str], drawn: tuple[str, ...]) -> None:
    """`az` would silently stay a symbol where `a*z` was meant."""
    for word in words:
        if word not in drawn and word[:-1] in drawn and word[-1] in "zsk":
            raise UnreadableFormula(f"{word!r} is not a drawn name; write {word[:-1]}*{word[-1]}")
