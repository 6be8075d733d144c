"""Every combination that a problem file allows, and a reproducible order to try them in.

The order comes from SHA-256, not from a library's generator, so it is the same everywhere.
"""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from zgrade.bank.basis import AUTHORED, marked
from zgrade.bank.choices import Choice, read_choices
from zgrade.bank.conditions import read_condition, words_of
from zgrade.bank.placeholders import placeholders
from zgrade.bank.problem_file import Problem
from zgrade.bank.values import UnreadableFormula, Values, signature
from zgrade.errors import InputError
from zgrade.solvers.core.given_trees import Syntax
from zgrade.solvers.core.registry import find_solver

MOST_TRIES = 20_000
ENOUGH_VARIANTS = 200
_MOST_ORDERS = 720
_SYMBOLS = frozenset({"pi", "e", "i", "j", "z", "s", "k"})


@dataclass(frozen=True)
class Draft:
    """A combination that meets `require`, not yet solved."""

    values: dict[str, str]
    givens: dict[str, str]
    identity: str  # equal for drafts that pose the same problem
    order: int = 0  # decides how options are shuffled


class Space:
    """The combinations of one problem, numbered from 0."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        table = dict(problem.file.draw)
        required = table.pop("require", [])
        self._required: list[str] = required if isinstance(required, list) else [required]
        self._axes: list[list[Choice]] = []
        for name, entry in table.items():
            with faults_in(problem, f"draw, {name}"):
                self._axes.append(read_choices(name, entry))
        self.names = [name for axis in self._axes for name in axis[0]] + list(problem.file.let)
        draws = math.prod(map(len, self._axes))
        self.size = draws * _orders(problem, draws)
        self.refusals: Counter[str] = Counter()  # why combinations failed `require`
        self._drafts: dict[int, Draft | None] = {}
        self._check_names()
        self._syntaxes = dict(_syntaxes(problem))
        self._worded = " ".join(formulas_beyond_givens(problem))

    def drafts(self, seed: int | str) -> Iterator[Draft]:
        """The combinations that meet `require`, in an order set by the seed."""
        for index in self._order(seed):
            if index not in self._drafts:
                self._drafts[index] = self._draft(index)
            if (draft := self._drafts[index]) is not None:
                yield draft

    def _order(self, seed: int | str) -> Iterator[int]:
        # Neighbouring whole seeds start far apart, so they seldom give the same variant.
        spread = self._coprime(self.size * 618_034 // 1_000_000)
        start = seed * spread + digest("start") if isinstance(seed, int) else digest(seed)
        stride = self._coprime(digest(f"stride {seed}") % self.size)
        return ((start + tried * stride) % self.size for tried in range(min(self.size, MOST_TRIES)))

    def _coprime(self, stride: int) -> int:
        """Stepping by it visits every combination once."""
        while math.gcd(stride, self.size) != 1:
            stride += 1
        return stride

    def _draft(self, index: int) -> Draft | None:
        texts: dict[str, str] = {}
        for axis in self._axes:
            index, position = divmod(index, len(axis))
            texts |= axis[position]
        values = Values(texts | self.problem.file.let)
        place = ""
        try:
            for condition in self._required:
                place = f"draw, require {condition!r}"
                if not read_condition(condition)(values):
                    self.refusals[f"{place} is not met"] += 1
                    return None
            givens = {}
            for name, text in self.problem.file.givens.items():
                place = f"given, {name}"
                text = marked(text, self.problem.file.authored)
                givens[name] = values.fill_given(text, self._syntaxes.get(name)).replace(
                    AUTHORED, ""
                )
            place = "let"
            shown = [values.fill(name) for name in values.mentioned_in(self._worded)]
        except (UnreadableFormula, RecursionError) as error:
            raise InputError(f"{self.problem.place}: {place}: {error}") from None
        except InputError as error:
            self.refusals[f"{place}: {error}"] += 1
            return None
        identity = "|".join(map(signature, [*givens.values(), *shown]))
        order = digest(identity) + index if self.problem.file.all_options else 0
        return Draft(values.texts, givens, f"{identity}|{index}" if index else identity, order)

    def _check_names(self) -> None:
        for name, count in Counter(self.names).items():
            if count > 1:
                raise InputError(f"{self.problem.place}: {name} is defined twice")
        if "z" in self.names and self.problem.solver:
            raise InputError(
                f"{self.problem.place}: z is the variable of the transform; "
                "give the drawn value another name"
            )
        symbols = {word for axis in self._axes for choice in axis for word in words_of(str(choice))}
        for condition in self._required:
            with faults_in(self.problem, f"draw, require {condition!r}"):
                if not isinstance(condition, str):
                    raise ValueError("a condition is a text in quotes")
                read_condition(condition)
                if unknown := words_of(condition) - _SYMBOLS - symbols - set(self.names):
                    raise ValueError(f"{min(unknown)} is not drawn")


def _orders(problem: Problem, draws: int) -> int:
    """Where there are few numbers to vary, each order of the options is a variant of its own."""
    file = problem.file
    if draws >= ENOUGH_VARIANTS or (file.draw and not file.is_concept):
        return 1
    lists = [file.options, *(part.options for part in file.part)]
    longest = max(sum(not option.last for option in options) for options in lists)
    return min(math.factorial(longest), _MOST_ORDERS)


def _syntaxes(problem: Problem) -> Iterator[tuple[str, Syntax | None]]:
    """How its solver reads each given."""
    if problem.file.stage and problem.file.given:
        raise InputError(
            f"{problem.place}: given: it has stages; copy the problem file and fix the givens there"
        )
    for stage in problem.file.stages:
        with faults_in(problem, f"stage {stage.name}, solver" if stage.name else "solver"):
            known = {given.name: given for given in find_solver(stage.solver).givens}
        for name in stage.given:
            if name not in known:
                place = f"{problem.place}: given, {stage.named(name)}"
                raise InputError(f"{place}: {stage.solver} takes {', '.join(known)}")
            yield stage.named(name), known[name].syntax


def formulas_beyond_givens(problem: Problem) -> Iterator[str]:
    """Where drawn values can reach the paper other than through the givens."""
    file = problem.file
    labels = (element for plot in file.plot.values() for element in plot.elements)
    options = (option.text for option in file.all_options)
    for markup in (file.statement, *(part.ask for part in file.part), *options, *labels):
        yield from (formula for formula in placeholders(markup) if formula not in file.givens)
    yield from (part.key for part in file.part)
    yield from (part.range for part in file.part)
    for design in (part.design for part in file.part if part.design):
        yield from (design.structure, *design.system.values(), *design.limits.values())
    yield from (
        x for plot in file.plot.values() for x in (plot.system, plot.T) if x not in file.givens
    )
    yield from (option.right_if for option in file.all_options)


@contextmanager
def faults_in(problem: Problem, place: str) -> Iterator[None]:
    """Add the file and the field to the message of a fault."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{problem.place}: {place}: {error}") from None


def digest(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest())
