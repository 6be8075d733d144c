"""A solver is a graph of named values, and then an explanation of them.

Each value is a small function of the givens and of earlier values. Which ones it reads is noted as
it runs, so a student's own answer can be put in place of one and the rest computed again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

from zgrade.errors import InputError
from zgrade.figures.shapes import Figure
from zgrade.notation.tree import Node, Nothing, Number
from zgrade.notation.walk import walk
from zgrade.solvers.algebra.limits import blaming
from zgrade.solvers.checks.numeric import Texts
from zgrade.solvers.core.derivation import Step
from zgrade.solvers.core.given_trees import Passed, Source, Syntax, read_givens
from zgrade.solvers.working.printer import Printer, Value

LONGEST_GIVEN = 2000

T = TypeVar("T")
# Fixed, or a function of the solver.
Text = str | Callable[[Any], str]
Words = tuple[str, ...] | Callable[[Any], tuple[str, ...]]


@dataclass(frozen=True, slots=True)
class Mistake:
    """The value that one typical slip leads to."""

    name: str
    value: Value
    feedback: str


@dataclass(eq=False)
class Given(Generic[T]):
    """One input of a solver. `core/given.py` has the types."""

    description: str  # plain text
    example: str
    default: str | None  # None if it is required; "" if it may simply be absent
    read: Callable[[Source, Any], T]
    syntax: Syntax | None = field(default_factory=Syntax)  # None if it is a word
    choices: tuple[str, ...] = ()
    label: str | None = None  # LaTeX, if not its name; "" keeps it out of the solution's opening
    name: str = ""
    in_example: bool | None = None  # whether its example goes with those of the others, if known

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name.rstrip("_")  # `s_` and `input_` leave their plain names free

    @overload
    def __get__(self, method: None, owner: type) -> Self: ...
    @overload
    def __get__(self, method: Method, owner: type) -> T: ...
    def __get__(self, method: Method | None, owner: type) -> Any:
        return self if method is None else method.given(self.name)


class value(Generic[T]):
    """A value on the way to the answers. It holds no LaTeX."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.name = compute, compute.__name__

    @overload
    def __get__(self, method: None, owner: type) -> Self: ...
    @overload
    def __get__(self, method: Method, owner: type) -> T: ...
    def __get__(self, method: Method | None, owner: type) -> Any:
        return self if method is None else method.once(self.name, partial(self.compute, method))


@dataclass(frozen=True, slots=True)
class answer:
    """Declares a value that a problem may ask for. Where it is None, there is no such answer.

    The fields from `unit` on are those of Key. In a numbered answer, `#` stands for its number.
    """

    description: str  # plain text
    label: Text = ""  # LaTeX for the left side
    name: str = ""  # if not that of its function, as when a given has the same
    kind: Text = ""  # if its type does not tell
    symbol: Text = ""  # what feedback calls it, if not its name
    choices: Mapping[str, str] = field(default_factory=dict)  # each with feedback for a wrong pick
    wrong_choice: str = ""  # the diagnosis of one
    unit: Text = ""
    operations: Words = ()
    form: Words = ()
    subject: str = ""
    blocks: Words = ()

    def __call__(self, compute: Callable[[Any], T]) -> Answer[T]:
        return Answer(compute, self)

    def numbered(
        self, numbers: Callable[[Any], Iterable[int]], listed: Sequence[int], more: str = ""
    ) -> Callable[[Callable[[Any, int], T]], Numbered[T]]:
        """One answer for each of the solver's `numbers`. The catalogue has those `listed`."""
        return lambda compute: Numbered(compute, self, numbers, listed, more)


class Answer(value[T]):
    def __init__(self, compute: Callable[[Any], T], about: answer) -> None:
        self.compute, self.about, self.name = compute, about, about.name or compute.__name__


@dataclass(frozen=True, slots=True)
class Numbered(Generic[T]):
    """Answers such as x0, x1, ...; the solver calls it with a number."""

    compute: Callable[[Any, int], T]
    about: answer
    numbers: Callable[[Any], Iterable[int]]
    listed: Sequence[int]
    more: str  # added to the description of the last one listed

    def __get__(self, method: Method, owner: type) -> Callable[[int], T]:
        return lambda i: method.once(self.name(i), partial(self.compute, method, i))

    def name(self, number: int) -> str:
        return self.about.name.replace("#", str(number))


class Method:
    """A solver, set to work on one problem. Its docstring opens with its title.

    Whatever a value rests on must itself be a given, a `value` or an `answer`: a cached property
    would hide what it reads, and keep the right value where the student's is wanted.
    """

    title: ClassVar[str]
    givens: ClassVar[tuple[Given[Any], ...]]
    answers: ClassVar[dict[str, str]]  # name -> description; the final answers come last
    spare_letters: ClassVar[str] = "kt"  # which of k, t and s may be constants in a given
    last: ClassVar[tuple[str, ...]] = ()  # answers to list last, where a base class declares them
    # Values that a student may work out from an earlier answer, or straight from the givens.
    direct: ClassVar[tuple[str, ...]] = ()
    _declared: ClassVar[list[Answer[Any] | Numbered[Any]]]

    def __init_subclass__(cls) -> None:
        members = {name: x for base in reversed(cls.__mro__) for name, x in vars(base).items()}
        cls.title = (cls.__doc__ or "").strip().partition("\n")[0].rstrip(".")
        cls.givens = tuple(x for x in members.values() if isinstance(x, Given))
        declared = (x for x in members.values() if isinstance(x, Answer | Numbered))
        cls._declared = sorted(declared, key=lambda x: isinstance(x, Answer) and x.name in cls.last)
        cls.answers = dict(pair for each in cls._declared for pair in _described(each))

    def __init__(self, name: str, texts: Texts, passed: Mapping[str, Passed] | None = None) -> None:
        known = {given.name: given for given in self.givens}
        for stray in texts:
            if stray not in known:
                raise InputError(f"{name} has no given {stray!r}; it takes {', '.join(known)}")
        self.typed = {x: _checked(name, given, texts.get(x)) for x, given in known.items()}
        self.passed = passed or {}
        syntaxes = {x: syntax for x in known if self.typed[x] and (syntax := known[x].syntax)}
        formulas = {x: self.typed[x] for x in syntaxes}
        self.reading = read_givens(formulas, syntaxes, self.spare_letters, passed)
        self._values: dict[str, Any] = {}
        self._reads: dict[str, set[str]] = {}
        self._open: list[set[str]] = []

    # What a solver writes, besides its givens, values and answers.

    def question(self, show: Printer) -> str:
        """Markup that poses the problem in full, conventions included."""
        raise NotImplementedError

    def explain(self, show: Printer) -> Iterable[Step]:
        """The working. A step `reaches` the answers, and any other values, that it completes."""
        raise NotImplementedError

    @staticmethod
    def confirm(givens: Texts, answers: Texts) -> None:
        """A function from `checks/`, which raises CheckError for a wrong answer."""
        raise NotImplementedError

    def mistakes(self, answer: str) -> Iterable[Mistake]:
        """The typical ones in this answer. The list ends where one runs past a limit."""
        return ()

    def flaws(self) -> Iterable[str]:
        """Why this would make a poor exam question."""
        return ()

    def figure(self, show: Printer) -> Figure | None:
        """One that belongs to the question, and gives no answer away."""
        return None

    def shown(self, show: Printer) -> dict[str, str]:
        """Markup or LaTeX that a problem file may quote as `<< name >>`."""
        return {}

    def in_question(self, answer: str) -> Iterable[Value]:
        """What earns nothing if it is typed back as this answer: the functions and matrices."""
        for given in self.givens:
            syntax, source = given.syntax, self.reading.sources.get(given.name)
            is_number = not syntax or (not syntax.variables and syntax.expect == "value")
            if source and not (is_number or source.parts or source.typed == given.default):
                yield source.tree

    def display(self, answer: str, show: Printer) -> str:
        """LaTeX for the value of this answer, if the usual will not do."""
        return ""

    @property
    def block_names(self) -> Iterable[str]:
        """The names in the givens that are no constants."""
        return ()

    @property
    def blamed(self) -> str:
        """The given that is named when the algebra cannot go on."""
        return next(name for name, text in self.typed.items() if text)

    # What a solver reads.

    def has(self, given: str) -> bool:
        return bool(self.typed[given])

    def one_of(self, *givens: str) -> str:
        """The only one of these that is there."""
        present = [name for name in givens if self.has(name)]
        if len(present) != 1:
            options = f"{', '.join(givens[:-1])} or {givens[-1]}"
            raise InputError(f"{', '.join(present or givens)}: give exactly one of {options}")
        return present[0]

    def source(self, given: str) -> Source:
        self.given(given)
        return self.reading.sources[given]

    def tree(self, given: str) -> Node:
        """The given in the shape that was typed."""
        return self.source(given).tree

    @property
    def texts(self) -> dict[str, str]:
        """The givens as they were read, for the independent check. An absent one is empty."""
        return self.typed | {name: source.text for name, source in self.reading.sources.items()}

    @cached_property
    def printer(self) -> Printer:
        """It writes decimals if a given does."""
        sources = self.reading.sources.values()
        trees = (tree for source in sources for tree in source.trees)
        numbers = (x for tree in trees for x in walk(tree) if isinstance(x, Number))
        typed = any("." in x.decimal or "-" in x.decimal for x in numbers)
        return Printer(decimals=typed or any(one.decimals for one in self.passed.values()))

    # The graph.

    def given(self, name: str) -> Any:
        def read() -> Any:
            if not self.has(name):
                return None
            given = next(each for each in self.givens if each.name == name)
            word = Source(name, self.typed[name], Nothing(), Nothing())
            with blaming(name):
                return given.read(self.reading.sources.get(name, word), self)

        return self.once(f"given {name}", read)

    def once(self, name: str, compute: Callable[[], T]) -> T:
        if self._open:
            self._open[-1].add(name)
        if name not in self._values:
            self._open.append(self._reads.setdefault(name, set()))
            try:
                self._values[name] = compute()
            finally:
                self._open.pop()
        found: T = self._values[name]
        return found

    def candidates(self) -> Iterator[tuple[str, answer, str, Callable[[], Any]]]:
        """Each possible answer: its name, its declaration, its number, and how to get its value."""
        for each in self._declared:
            if isinstance(each, Answer):
                yield each.name, each.about, "", partial(each.__get__, self, type(self))
                continue
            for i in each.numbers(self):
                yield each.name(i), each.about, str(i), partial(each.__get__(self, type(self)), i)

    def value_of(self, answer: str) -> Any:
        """None if there is no such answer for these givens."""
        with blaming(self.blamed):
            return next((get() for name, _, _, get in self.candidates() if name == answer), None)

    def rests_on(self, name: str) -> set[str]:
        """All that went into a value that has been computed. A given G is called `given G`."""
        found: set[str] = set()
        pending = [name]
        while pending:
            new = self._reads.get(pending.pop(), set()) - found
            found |= new
            pending += new
        return found

    def instead(self, own: Mapping[str, Any]) -> Self:
        """The same problem with these values in place of the right ones."""
        other = object.__new__(type(self))
        other.typed, other.passed, other.reading = self.typed, self.passed, self.reading
        kept = [x for x in self._values if x not in own and not self.rests_on(x) & own.keys()]
        other._values = {name: self._values[name] for name in kept} | dict(own)
        other._reads = {name: self._reads.get(name, set()) for name in kept}
        other._open = []
        return other


def _described(each: Answer[Any] | Numbered[Any]) -> Iterator[tuple[str, str]]:
    if isinstance(each, Answer):
        yield each.name, each.about.description
        return
    for i in each.listed:
        more = each.more if i == each.listed[-1] else ""
        yield each.name(i), each.about.description.replace("#", str(i)) + more


def _checked(solver: str, given: Given[Any], typed: object) -> str:
    text = "" if typed is None else str(typed).strip()
    if not text:
        if given.default is None:
            raise InputError(
                f"{solver} needs {given.name} ({given.description}), "
                f'for example {given.name}="{given.example}"'
            )
        return given.default
    if len(text) > LONGEST_GIVEN:
        raise InputError(f"{given.name}: longer than the limit of {LONGEST_GIVEN} characters")
    if given.choices and text not in given.choices:
        raise InputError(f"{given.name}: {text!r} is not one of {', '.join(given.choices)}")
    return text
