"""The stages of a problem and its authored keys, joined into one graph of answers."""

from collections.abc import Hashable, Mapping, Sequence

from zgrade.bank.basis import AUTHORED, Formula, Stage, marked
from zgrade.bank.formulas import evaluated
from zgrade.notation.printer import to_text
from zgrade.notation.reader import parse
from zgrade.notation.tree import Assignments, Name, Node, Nothing
from zgrade.solvers.algebra.limits import Impossible
from zgrade.solvers.core.given_trees import Passed
from zgrade.solvers.core.method import Method
from zgrade.solvers.core.own_values import own_value
from zgrade.solvers.core.registry import find_solver, set_to_work
from zgrade.solvers.core.results import key_text, label_of, printer_for
from zgrade.solvers.core.solution import period_of

Solved = dict[Hashable, Method]  # the stages of one problem, by all that went into each


class Chain:
    """Computes each answer when it is first wanted.

    The chains of one problem's parts may share `solved`, so that none repeats another's work.
    """

    def __init__(
        self, stages: Sequence[Stage], formulas: Mapping[str, Formula], solved: Solved | None = None
    ) -> None:
        self.stages = {stage.name: stage for stage in stages}
        self.formulas = dict(formulas)
        self._solved = {} if solved is None else solved
        # Each part keeps only the formulas that it needs, and a stage may take one for a given.
        self._formulas_read = tuple(formulas) if any(x.authored for x in stages) else ()

    def method(self, stage: Stage) -> Method:
        if (inputs := self._inputs(stage)) not in self._solved:
            self._solved[inputs] = self._set_to_work(stage)
        return self._solved[inputs]

    def key(self, answer: str) -> str:
        """In printed notation. Raises Impossible if these givens have no such answer."""
        if answer in self.formulas:
            return evaluated(self.formulas[answer], self.key)
        return key_text(*self._found(answer))

    def passed(self, answer: str) -> Passed:
        if answer in self.formulas:
            text = self.key(answer)
            return Passed(parse(text), None, "", "." in text)
        method, name = self._found(answer)
        value, show = method.value_of(name), printer_for(method, name)
        if isinstance(value, str | bool):
            raise Impossible(f"{answer} is a word, which no solver takes for a given")
        value = getattr(value, "as_given", value)  # H(q) is passed on as a function of z
        exact = None if method.reading.renamed else value
        return Passed(show.lettered(value), exact, label_of(method, name), show.decimals)

    def rests_on(self, answer: str) -> set[str]:
        """The answers, and the stages' other values, that went into this one."""
        if answer in self.formulas:
            direct, inner = set(self.formulas[answer].references), set()
        else:
            stage, name = self.locate(answer)
            self.method(stage).value_of(name)
            read = self.method(stage).rests_on(name)
            givens = (x.removeprefix("given ") for x in read if x.startswith("given "))
            direct = {reference for given in givens for reference in stage.references(given)}
            inner = set(map(stage.named, read))
        return inner.union(direct, *map(self.rests_on, direct))

    def answers(self) -> list[str]:
        """Those that the stages have for these givens."""
        named = (
            x.named(row[0]) for x in self.stages.values() for row in self.method(x).candidates()
        )
        return [answer for answer in named if self.has(answer)]

    def has(self, answer: str) -> bool:
        stage, _, name = answer.rpartition(".")
        if answer in self.formulas or stage not in self.stages:
            return answer in self.formulas
        return self.method(self.stages[stage]).value_of(name) is not None

    def as_read(self, given: str) -> Node | None:
        """A given as its solver reads it. None for a word, a graph or a list of equations."""
        stage, _, name = given.rpartition(".")
        sources = self.method(self.stages[stage]).reading.sources if stage in self.stages else {}
        tree = sources[name].as_read if name in sources else None
        return None if isinstance(tree, Nothing | Assignments) else tree

    def periods(self) -> set[str]:
        """The symbols that are sampling periods."""
        periods = (period_of(self.method(stage)) for stage in self.stages.values())
        return {period.name for period in periods if isinstance(period, Name)}

    def has_direct_values(self) -> bool:
        return any(find_solver(x.solver).direct for x in self.stages.values())

    def locate(self, answer: str) -> tuple[Stage, str]:
        stage, _, name = answer.rpartition(".")
        return self.stages[stage], name

    def _found(self, answer: str) -> tuple[Method, str]:
        if not self.has(answer):
            raise Impossible(f"there is no answer {answer} for these values")
        stage, name = self.locate(answer)
        return self.method(stage), name

    def _inputs(self, stage: Stage) -> Hashable:
        return stage.name, self._formulas_read

    def _set_to_work(self, stage: Stage) -> Method:
        givens = {name: marked(text, stage.authored) for name, text in stage.givens.items()}
        passed = {
            AUTHORED + name if name in stage.authored else name: self.passed(name)
            for name in stage.references()
        }
        return set_to_work(stage.solver, givens, passed)


class OwnChain(Chain):
    """The same problem, going on from a student's own answers.

    With `direct`, each solver's values of that name come from its givens all the same.
    """

    def __init__(self, right: Chain, own: Mapping[str, Node], direct: bool = False) -> None:
        super().__init__(list(right.stages.values()), right.formulas, right._solved)
        self._right, self._own, self._direct = right, own, direct

    def key(self, answer: str) -> str:
        is_own = answer in self._own and answer in self.formulas
        return to_text(self._own[answer]) if is_own else super().key(answer)

    def _inputs(self, stage: Stage) -> Hashable:
        """A stage reads nothing of those after it, not even through a formula."""
        names = list(self.stages)
        later = names[names.index(stage.name) + 1 :]
        own = tuple(x for x in self._own.items() if x[0].rpartition(".")[0] not in later)
        return super()._inputs(stage), own, self._direct

    def _set_to_work(self, stage: Stage) -> Method:
        right = self._right.method(stage)
        changed = any(
            self._own.keys() & {reference, *self._right.rests_on(reference)}
            for reference in stage.references()
        )
        own = {
            name: own_value(right, name, tree)
            for answer, tree in self._own.items()
            if answer not in self.formulas
            and stage.named(name := answer.rpartition(".")[2]) == answer
        }
        method = super()._set_to_work(stage) if changed else right
        kept = {name: getattr(method, name) for name in method.direct} if self._direct else {}
        return method.instead(kept | own)
