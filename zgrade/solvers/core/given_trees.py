"""Reading all the givens of a problem, once, into trees that every later step shares."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import sympy as sp

from zgrade.errors import InputError
from zgrade.notation.build import divide, multiply
from zgrade.notation.errors import ReadError
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, plain_source, read_source
from zgrade.notation.tree import (
    Assignments,
    Call,
    Multiset,
    Name,
    Node,
    Nothing,
    Power,
    Quotient,
    Sample,
)
from zgrade.notation.walk import children, names_in, substitute, transform, walk
from zgrade.solvers.algebra.limits import MOST_NAMES
from zgrade.solvers.core.derivation import REFERENCE
from zgrade.solvers.core.letters import Factors, Formula, Letters, before_brackets, gain_formulas
from zgrade.solvers.core.units import converted, without_unit

# In a graph's gain these are names like any other, not constants or signals.
PLAIN_NAMES = ("e", "i", "j", "k", "u", "delta")

_NAME = re.compile(r"[^\W\d]\w*")
_LABEL = re.compile(r"([^=]{1,40})=(?!=)")
_OF_TIME = re.compile(r"\s*[\w{}]+\s*\(\s*t\s*\)\s*")
_OVER_VARIABLE = re.compile(r"\w+\(([zs])\)/?\1")


@dataclass(frozen=True, slots=True)
class Syntax:
    """How the text of one type of given is parsed."""

    variables: str = ""  # the letters that it may be a function of, best first
    expect: str = "value"  # as in notation's Context
    unit: str = ""  # "s" or "rad/s", to which a typed unit is converted
    is_period: bool = False
    may_be_gain: bool = False  # so k in it is a constant even where its variable is absent
    respelled: Callable[[str], str] = str  # for a shorthand, such as "unit step"
    # For a graph, which has no tree: each branch's ends, such as "a -> b", and its gain.
    formulas: Callable[[str], Sequence[tuple[str, str]]] | None = None
    # For a list of constants, each with its label, such as y(0) = 1. Its tree is Assignments.
    labelled: Callable[[str], Sequence[tuple[str, str]]] | None = None
    normalised: Callable[[Node], Node] | None = None  # as y(kT + T) is to y(k + 1)

    @property
    def is_equation(self) -> bool:
        return self.expect in ("equation", "assignments")


@dataclass(frozen=True, slots=True)
class Passed:
    """An earlier stage's answer."""

    tree: Node
    value: Any  # None where only the tree can be used
    label: str  # LaTeX
    decimals: bool  # whether that stage writes them


@dataclass(frozen=True, slots=True)
class Source:
    """One given as it was read."""

    name: str
    typed: str
    tree: Node  # for the working: a numeric period is put in, and clashing letters are renamed
    as_read: Node  # before either
    variable: sp.Symbol | None = None
    label: str = ""  # the letter of a label such as `y(t) =`
    value: Any = None  # if it is an earlier stage's answer
    parts: tuple[tuple[str, Node], ...] = ()  # each of `Syntax.formulas`

    @property
    def text(self) -> str:
        """With every * in place. A function of time keeps its label, such as `y(t) = `."""
        if self.parts:
            return "\n".join(f"{ends}: {to_text(gain)}" for ends, gain in self.parts)
        of_time = self.label and self.variable and self.variable.name == "t"
        return (f"{self.label}(t) = " if of_time else "") + to_text(self.tree)

    @property
    def trees(self) -> list[Node]:
        return [gain for _, gain in self.parts] or [self.tree]

    @property
    def names(self) -> set[str]:
        """In a graph z and s are variables, and are left out."""
        names = {name for tree in self.trees for name in names_in(tree)}
        return names - set("zs") if self.parts else names


@dataclass(frozen=True, slots=True)
class Reading:
    sources: dict[str, Source]
    renamed: dict[str, str]  # a constant's own letter -> its name in the working
    has_period_value: bool  # T was typed for a period that is a number


def read_givens(
    texts: Mapping[str, str],
    syntaxes: Mapping[str, Syntax],
    spare: str = "",
    passed: Mapping[str, Passed] | None = None,
) -> Reading:
    """`spare` are those of k, t and s that a given may use as constants."""
    passed = passed or {}
    stand_ins = {reference: f"Passed{i}" for i, reference in enumerate(passed)}
    plain, formulas = {}, {}
    for name, text in texts.items():
        with naming(name):
            marked = REFERENCE.sub(lambda found: f"({stand_ins.get(found[1], found[0])})", text)
            plain[name] = syntaxes[name].respelled(marked)
            formulas[name] = formulas_in(plain[name], syntaxes[name])
    period = next((name for name in texts if syntaxes[name].is_period), "")
    known = {*stand_ins.values(), *(x for one in passed.values() for x in names_in(one.tree))}
    every = [formula for each in formulas.values() for formula in each.values()]
    letters = Letters(every, known, period and period_name(texts[period]))
    earlier = {stand_ins[reference]: one for reference, one in passed.items()}
    sources = {}
    for name, text in texts.items():
        with naming(name):
            source = _source(name, plain[name], syntaxes[name], formulas[name], letters, earlier)
            sources[name] = replace(source, typed=text)
    return _with_letters_chosen(sources, period, spare, syntaxes)


def period_name(text: str) -> str:
    return text if _NAME.fullmatch(text) else "T"


def formulas_in(text: str, syntax: Syntax) -> dict[str, Formula]:
    """The mathematics in a given, without its label or unit, by the text that is to be parsed."""
    if syntax.formulas:
        gains = [gain for _, gain in syntax.formulas(text)]
        plain_gains = [plain_source(gain).text for gain in gains]
        return dict(zip(gains, gain_formulas(plain_gains, syntax.variables), strict=True))
    if syntax.labelled:
        return {value: Formula(plain_source(value).text) for _, value in syntax.labelled(text)}
    if not syntax.variables and syntax.expect == "value":
        text = without_unit(text)[0]
    plain, variables = plain_source(text).text, syntax.variables
    if syntax.is_equation:
        return {text: Formula(plain, variables, is_equation=True)}
    if "t" in variables and _OF_TIME.fullmatch(_label(plain)):
        variables = "t"
    return {text: Formula(plain.rpartition("=")[2], variables)}


def parse_given(text: str, context: Context, factors: Factors) -> Node:
    """Raises InputError if it cannot be read, or can be read in two ways."""
    reading = read_source(plain_source(text), replace(context, factors=factors), author=True)
    if others := [x for x in reading.alternatives if not _buries_a_sample(x)]:
        first, second = map(to_text, (reading.tree, others[0]))
        raise InputError(f"it may be read as {first} or as {second}; type the one that you mean")
    return reading.tree


def _buries_a_sample(tree: Node) -> bool:
    """Nobody means 1/(2 y(k)) by 1/2y(k) in a linear equation."""
    below = (children(x)[1] for x in walk(tree) if isinstance(x, Quotient | Power))
    return any(isinstance(x, Sample) for part in below for x in walk(part))


@contextmanager
def naming(given: str) -> Iterator[None]:
    try:
        yield
    except ReadError as error:
        raise InputError(f"{given}: {error.message}") from None
    except InputError as error:
        raise InputError(f"{given}: {error}") from None


def _label(plain: str) -> str:
    found = _LABEL.match(plain)
    return found[1] if found else ""


def _source(
    name: str,
    text: str,
    syntax: Syntax,
    formulas: dict[str, Formula],
    letters: Letters,
    earlier: Mapping[str, Passed],
) -> Source:
    if syntax.formulas:
        parts = _gains(syntax.formulas(text), formulas, letters, earlier)
        return Source(name, text, Nothing(), Nothing(), parts=parts)
    if syntax.labelled:
        values = {x: parse_given(x, Context(), letters.factors(one)) for x, one in formulas.items()}
        items = Assignments(tuple((label, values[x]) for label, x in syntax.labelled(text)))
        listed = substitute(items, {stand_in: one.tree for stand_in, one in earlier.items()})
        _check_names(names_in(listed), "")
        return Source(name, text, listed, listed)
    ((body, formula),) = formulas.items()
    variable = letters.variable(formula)
    context = Context(variable=variable, expect=syntax.expect)
    if formula.is_equation and body.strip("()") in earlier:
        context = Context()
    elif formula.is_equation:
        context = replace(context, names=before_brackets(formula.text, letters.factors(formula))[1])
    label = "" if formula.is_equation else _label(plain_source(body).text)
    is_symbol = label and body.count("=") == 1 and not re.search(r"[-+*^]", label)
    value = body.partition("=")[2] if is_symbol else body
    tree = parse_given(value, context, letters.factors(formula))
    if isinstance(tree, Multiset) and len(tree.items) == 1:
        # A function whose poles are meant, or an earlier stage's set, is no member of a set.
        tree = tree.items[0] if names_in(tree) & {variable, *earlier} else tree
    whole = earlier.get(tree.name) if isinstance(tree, Name) else None
    if earlier.keys() & names_in(tree):
        tree = substitute(tree, {stand_in: one.tree for stand_in, one in earlier.items()})
        tree = tree if whole else transform(tree, _unstacked)
        variable = next((x for x in syntax.variables if x in names_in(tree)), variable)
    if body != text:
        tree = converted(tree, without_unit(text)[1], syntax.unit)
    label = re.sub(r"[^\w()/]", "", label)
    if (over := _OVER_VARIABLE.fullmatch(label)) and over[1] == variable:
        tree = multiply(Name(variable), tree)  # X(z)/z = ...
    tree = syntax.normalised(tree) if syntax.normalised else tree
    _check_names(names_in(tree), variable)
    symbol = sp.Symbol(variable) if variable else None
    return Source(
        name, text, tree, tree, symbol, label.partition("(")[0], whole.value if whole else None
    )


def _gains(
    branches: Sequence[tuple[str, str]],
    formulas: dict[str, Formula],
    letters: Letters,
    earlier: Mapping[str, Passed],
) -> tuple[tuple[str, Node], ...]:
    def exponential(node: Node) -> Node:
        if isinstance(node, Power) and node.base == Name("e") and names_in(node.exponent):
            return Call("exp", (node.exponent,))
        return node

    gains = []
    for ends, gain in branches:
        with naming(f"branch {f'{ends}: {gain}'!r}"):
            tree = parse_given(
                gain, Context(names=PLAIN_NAMES), letters.gain_factors(formulas[gain])
            )
        gains.append(substitute(tree, {stand_in: one.tree for stand_in, one in earlier.items()}))
    # e^(-s*T) is a delay, unless e also stands by itself as a gain.
    delays = [transform(gain, exponential) for gain in gains]
    gains = gains if any("e" in names_in(gain) for gain in delays) else delays
    return tuple(zip((ends for ends, _ in branches), gains, strict=True))


def _unstacked(node: Node) -> Node:
    """A fraction that was put in on top of another joins it."""
    return divide(node.numerator, node.denominator) if isinstance(node, Quotient) else node


def _check_names(names: frozenset[str], variable: str) -> None:
    if variable in ("z", "s") and variable.upper() in names and variable not in names:
        raise InputError(f"write the variable {variable} in lower case")
    if len(names) > MOST_NAMES:
        raise InputError(f"it has more symbols than the limit of {MOST_NAMES}")


def _with_letters_chosen(
    sources: dict[str, Source], period: str, spare: str, syntaxes: Mapping[str, Syntax]
) -> Reading:
    """The working needs k, t and T for itself, so a constant with such a letter gets an index."""
    taken = {name for source in sources.values() for name in names_in(source.tree)}
    values: dict[str, Node] = {}
    if period and "T" in taken and sources[period].tree != Name("T"):
        if names_in(sources[period].tree):
            spare += "T"
        else:
            values["T"] = sources[period].tree
    renamed: dict[str, str] = {}
    chosen = {}
    for name, source in sources.items():
        names, variable = names_in(source.tree), source.variable.name if source.variable else ""
        # 0.5^k typed for X(z) is a sequence in the wrong place, and no constant.
        is_constant = variable in ("", *names) or syntaxes[name].may_be_gain
        clashing = names & set(spare) - {variable} if is_constant else set("T")
        new = {x: _unused(x, taken) for x in sorted(clashing & names & set(spare))}
        renamed |= new
        tree = substitute(source.tree, values | {x: Name(other) for x, other in new.items()})
        chosen[name] = source if tree == source.tree else replace(source, tree=tree, value=None)
    return Reading(chosen, renamed, bool(values))


def _unused(letter: str, taken: set[str]) -> str:
    return next(name for i in count() if (name := f"{letter}{i}") not in taken)
