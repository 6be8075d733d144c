"""The values of one draw, and putting them into an author's formulas."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from zgrade.bank.expansion import expand
from zgrade.bank.tidy import tidy
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError
from zgrade.notation.latex import to_latex
from zgrade.notation.numeric import evaluate
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, parse, plain_source
from zgrade.notation.tokens import words_in
from zgrade.notation.tree import FUNCTIONS, Call, Name, Node
from zgrade.notation.vocabulary import is_command
from zgrade.notation.walk import names_in, substitute, walk
from zgrade.solvers.core.derivation import REFERENCE
from zgrade.solvers.core.given_trees import PLAIN_NAMES, Syntax, parse_given
from zgrade.solvers.core.letters import (
    ARC,
    Factors,
    Formula,
    Letters,
    before_brackets,
    gain_formulas,
    graph_variables,
)
from zgrade.solvers.core.units import without_unit

NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")
_LABEL = re.compile(r"[\w\s()\[\]/]{1,40}=\s*")
_OF_Z = re.compile(r"(?<![A-Za-z\d_])([A-Z]_?(?:\d+|[a-z])?)\(z\)")
_ARROW = re.compile("->|→|⟶")
_MOST_NODES = 5000


@dataclass
class Values:
    """Name -> text, for what was drawn and what `[let]` derives from it."""

    texts: dict[str, str]
    _trees: dict[str, Node] = field(default_factory=dict)
    syntax: Syntax | None = None  # of the given that is being filled

    def mentioned_in(self, text: str) -> list[str]:
        """Also as a factor of a word, as a is in `az`."""
        factors = dict(_factors(text, tuple(self.texts), self.syntax))
        words = (x for word in _words(text, self.syntax) for x in factors.get(word, (word,)))
        return [name for name in words if name in self.texts]

    def tree(self, formula: str) -> Node:
        """One formula with the values in place, tidied."""
        while (call := _last_expand(formula)) is not None:
            start, opening, closing = call
            expanded = to_text(expand(self.tree(formula[opening + 1 : closing])))
            formula = f"{formula[:start]}({expanded}){formula[closing + 1 :]}"
        tree, names = _parse(formula, tuple(self.texts), self.syntax)
        return tidy(tree, {name: self._value(name) for name in names})

    def fill(self, text: str) -> str:
        """A given with the values in place. It may be a list of branches or of equations."""
        text = text.strip()
        if text in self.texts:
            return self._without(text).fill(self.texts[text])
        if not self.mentioned_in(text) and _last_expand(text) is None:
            return text
        separator = r"[;\n,]|\band\b" if self.syntax and self.syntax.labelled else r"[;\n]"
        return "; ".join(map(self._fill_item, split_outside_brackets(text, separator)))

    def fill_given(self, text: str, syntax: Syntax | None) -> str:
        """As `fill`, reading words as the solver does. Labels, units and `{plant.H}` stay."""
        text = text.strip()
        if text in self.texts:
            return self._without(text).fill_given(self.texts[text], syntax)
        if syntax is None and re.fullmatch(r"[A-Za-z]+([- ][A-Za-z]+)+", text):
            return text  # a word such as ripple-free is no difference of products
        references = REFERENCE.findall(text)
        marked = REFERENCE.sub(lambda found: f"(Earlier{references.index(found[1])})", text)
        label = unit = ""
        if syntax and not syntax.is_equation and not syntax.formulas:
            if found := _LABEL.match(marked):
                label, marked = found[0], marked[found.end() :]
            marked, unit = without_unit(marked) if syntax.unit else (marked, "")
        marked = syntax.respelled(marked) if syntax and syntax.is_equation else marked
        if syntax and syntax.formulas:
            gains = _gains_in("; ".join([marked, *self.texts.values()]))
            syntax = replace(syntax, variables=graph_variables(gains, syntax.variables))
        filled = replace(self, syntax=syntax).fill(marked)
        if filled == marked.strip():
            return text
        filled = re.sub(r"Earlier(\d+)", lambda found: f"{{{references[int(found[1])]}}}", filled)
        return f"{label}{filled} {unit}".strip()

    def latex(self, text: str) -> str:
        items = split_outside_brackets(self.fill(text), r"[;\n]")
        return r",\quad ".join(to_latex(tidy(_parse(item, (), None)[0])) for item in items)

    def _fill_item(self, item: str) -> str:
        if item in self.texts:
            return self.fill(item)
        branch, colon, formula = item.rpartition(":")
        if not colon and _ARROW.search(item):
            return item
        if colon and self.syntax and self.syntax.formulas:
            formula = self.syntax.formulas(item)[0][1]
        filled = to_text(self.tree(formula))
        for name in _OF_Z.findall(item) if colon else ():  # it marks a block as digital
            filled = re.sub(rf"\b{name.replace('_', '')}\b(?!\(z)", r"\g<0>(z)", filled)
        return f"{branch}{colon} {filled}".strip()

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
        return Values(others, self._trees, self.syntax)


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
def _parse(
    formula: str, drawn: tuple[str, ...], syntax: Syntax | None
) -> tuple[Node, frozenset[str]]:
    """The tree, and the drawn names in it."""
    # As plain names e, i and j keep their spelling, and the solver decides what they mean.
    names = (*drawn, *(PLAIN_NAMES if syntax and syntax.formulas else "eij"))
    factors = _factors(formula, drawn, syntax)
    if "=" in formula and "[[" not in formula:
        indexed, constants = before_brackets(formula, factors)
        signals = tuple(name for name in indexed if name not in (*FUNCTIONS, *drawn))
        context = Context(names=(*names, *constants), expect="equation", signals=signals)
    else:
        context = Context(names=names, expect="assignments" if "=" in formula else "value")
    try:
        if syntax is None:
            tree = parse(formula, replace(context, factors=factors))
        else:
            tree = substitute(parse_given(formula, context, factors), _subscripted(formula, drawn))
    except InputError as error:
        raise UnreadableFormula(f"cannot read {formula.strip()!r}: {error}") from None
    return tree, frozenset(names_in(tree)) & frozenset(drawn)


@lru_cache(maxsize=2048)
def _factors(text: str, drawn: tuple[str, ...], syntax: Syntax | None) -> Factors:
    """Outside a given, only a word that holds a drawn name is taken apart."""
    plain = (len(x) == 1 or x in drawn or is_command(x) for x in _words(text, syntax))
    if all(plain) and not (syntax and ARC.search(text)):
        return ()
    known = {*drawn, "expand", *re.findall(r"Earlier\d+", text)}
    try:
        if syntax and syntax.formulas:
            gains = gain_formulas([plain_source(x).text for x in _gains_in(text)], syntax.variables)
            return tuple(pair for x in gains for pair in Letters(gains, known).gain_factors(x))
        variables, is_equation = (
            (syntax.variables, syntax.is_equation) if syntax else ("zsk", False)
        )
        formula = Formula(plain_source(text).text, variables, is_equation)
        found = Letters([formula], known).factors(formula)
    except InputError as error:
        if syntax is None or isinstance(error, ReadError):
            return ()
        raise UnreadableFormula(str(error)) from None
    return found if syntax else tuple(pair for pair in found if set(pair[1]) & set(drawn))


def _words(text: str, syntax: Syntax | None) -> list[str]:
    """In a given, the b of `2b` is a word too."""
    return NAME.findall(text) + ([word for word, _, _ in words_in(text)] if syntax else [])


def _gains_in(text: str) -> list[str]:
    """Of a graph that may still hold drawn names in place of branches, or of a lone gain."""
    items = split_outside_brackets(text, r"[;\n]")
    return [gain for item in items if not _ARROW.search(gain := item.rpartition(":")[2])]


def _subscripted(formula: str, drawn: tuple[str, ...]) -> dict[str, Node]:
    """K_s keeps its underscore, or the solver would read K times s."""
    found = re.findall(r"(?<![A-Za-z])([A-Za-z])_\{?([A-Za-z]+)", formula)
    return {a + b: Name(f"{a}_{b}") for a, b in found if a + b not in drawn}


class UnreadableFormula(InputError):
    """A fault in the file itself, which another draw would not mend."""
