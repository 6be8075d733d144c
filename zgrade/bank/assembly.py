"""Putting a variant together from its solved stages, its authored keys and its wording."""

import string
from collections.abc import Mapping

from zgrade.bank.authored_keys import authored_result, refuse_unseen_names
from zgrade.bank.basis import Basis, Formula
from zgrade.bank.formulas import formula_of
from zgrade.bank.manual_parts import for_a_person, is_formula, model_answer
from zgrade.bank.model_values import refuse_shown_model_values, shows_a_model_value
from zgrade.bank.open_parts import ask_of, conditions_of, mistakes_of, opened, remarks_on
from zgrade.bank.options import Options
from zgrade.bank.pictures import Pictures
from zgrade.bank.placeholders import Wording
from zgrade.bank.problem_file import PartEntry, Problem
from zgrade.bank.question import with_margin, with_question
from zgrade.bank.solution import solution_steps
from zgrade.bank.space import Draft, digest, faults_in
from zgrade.bank.stages import Chain
from zgrade.bank.values import Values
from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.kinds.table import OPEN
from zgrade.errors import InputError, did_you_mean
from zgrade.figures.panels import ruled_lines
from zgrade.figures.shapes import Figure, Label
from zgrade.solvers.core.derivation import Derivation, Result, Step


def assemble(
    problem: Problem, draft: Draft, chain: Chain, solved: Mapping[str, Derivation]
) -> Variant:
    """`solved` has the derivation of each stage. The authored keys are added to `chain`.

    Raises PoorDraw.
    """
    file, stages = problem.file, list(chain.stages.values())
    assembly = _Assembly(problem, draft, chain, solved)
    for entry in file.part:
        with faults_in(problem, f"part {len(assembly.parts) + 1}"):
            assembly.add(entry)
    with faults_in(problem, "wording"):
        refuse_shown_model_values(file, chain)
    drawn = file.figure if isinstance(file.figure, str) else stages[0].name if stages else ""
    has_figure = (
        file.figure and stages and not shows_a_model_value(file, chain, chain.stages[drawn])
    )
    return Variant(
        problem.id,
        file.title,
        problem.solver,
        dict(assembly.wording.givens),
        assembly.statement,
        solved[drawn].figure if has_figure else None,
        tuple(assembly.parts),
        assembly.steps(),
        assembly.pictures.named,
        assembly.shared.texts,
    )


class _Assembly:
    """A variant's parts, added in order."""

    def __init__(
        self, problem: Problem, draft: Draft, chain: Chain, solved: Mapping[str, Derivation]
    ) -> None:
        self.file, self.draft, self.chain, self.solved = problem.file, draft, chain, solved
        stages = list(chain.stages.values())
        self.results = {x.named(n): r for x in stages for n, r in solved[x.name].results.items()}
        shown = {x.named(n): text for x in stages for n, text in solved[x.name].shown.items()}
        givens = {x.named(n): text for x in stages for n, text in x.givens.items()}
        self.wording = Wording(shown, givens or draft.givens, Values(draft.values), chain)
        self.pictures = Pictures(problem, self.wording)
        self.parts: list[Part] = []
        self.own_steps: list[Step] = []
        with faults_in(problem, "statement"):
            self.statement = self._worded(self.file.statement) or solved[stages[0].name].question
        with faults_in(problem, "options"):
            self.shared = Options.shuffled(self.file.options, draft.order, self.pictures)

    def add(self, entry: PartEntry) -> None:
        letter = string.ascii_lowercase[len(self.parts)]
        name = entry.answer or f"part_{letter}"
        options = Options.shuffled(entry.options, self.draft.order + digest(letter), self.pictures)
        if entry.is_the_solvers:
            result = self._solvers_result(name)
        else:
            result = self._own_result(entry, name, options if entry.options else self.shared)
        if entry.kind in OPEN:
            result = opened(result, entry, self.wording)
        if entry.solution or not entry.is_the_solvers:
            self.own_steps.append(Step(self._working(entry, options, result), reaches=(name,)))
        self.own_steps += remarks_on(result.key, letter)
        ask = self._worded(ask_of(entry, result.key))
        question = "\n".join([self.statement, *(part.ask for part in self.parts), ask])
        if entry.key and entry.kind != "manual":
            drawn = (x.shapes for x in self.pictures.named.values())
            labels = [f"${x.latex}$" for shapes in drawn for x in shapes if isinstance(x, Label)]
            seen = " ".join([question, *labels])
            refuse_unseen_names(entry, result.key, self.wording.values, seen)
        result = with_question(
            result, entry, question, [*self.file.positive, *self.chain.periods()]
        )
        if entry.tolerance:
            result = with_margin(result, entry, self.wording)
        basis, grid = self._basis(name, entry), None
        if entry.kind == "manual":
            result, basis, grid = for_a_person(result), None, self._grid(entry)
        room = max(entry.room - grid.height, 0) if grid else entry.room
        part = Part(letter, ask, entry.points, name, result, room, basis, options.texts, grid)
        self.parts.append(part)

    def steps(self) -> tuple[Step, ...]:
        labels = {part.answer: part.result.label for part in self.parts}
        return tuple(solution_steps(self.chain, self.solved, labels, self.own_steps))

    def _worded(self, markup: str) -> str:
        return self.pictures.collect(self.wording.fill(markup))

    def _solvers_result(self, name: str) -> Result:
        if name not in self.results:
            known = self.chain.answers()
            advice = did_you_mean(name, known) or f"; it gives {', '.join(known)}"
            raise InputError(f"the solver gives no answer {name!r}{advice}")
        return self.results[name]

    def _own_result(self, entry: PartEntry, name: str, options: Options) -> Result:
        is_given = any(name in stage.authored for stage in self.chain.stages.values())
        if name in self.results or (self.chain.has(name) and not is_given):
            raise InputError(f"there is already an answer named {name!r}")
        if entry.has_options:
            result, formula = options.result(entry, self.wording.values), Formula("")
        elif entry.kind == "manual":
            result, formula = model_answer(entry, self.wording)
        else:
            result, formula = authored_result(entry, self.wording)
        if entry.follows:
            formula = formula_of(entry.follows, self.wording.values, self.chain.has, entry.kind)
        self.results[name], self.chain.formulas[name] = result, formula
        return result

    def _working(self, entry: PartEntry, options: Options, result: Result) -> str:
        said = [entry.solution, *options.reasons()]
        if entry.right and not entry.options:
            said += self.shared.reasons(result.key.text)
        if entry.kind == "manual" and not is_formula(entry.key):
            said.append(entry.key)
        usual = "Test each option." if entry.has_options else "Put in the values given."
        return self._worded("\n\n".join(filter(None, said))) or usual

    def _grid(self, entry: PartEntry) -> Figure | None:
        if entry.grid == "lines":
            return ruled_lines(entry.room) if entry.room else None
        return None if entry.grid == "none" else self.pictures.grid(entry.grid)

    def _basis(self, answer: str, entry: PartEntry) -> Basis | None:
        """What is needed to compute this key again, if it rests on an earlier part."""
        chain = self.chain
        conditions = conditions_of(entry, self.wording)
        named = [name for formula in conditions.values() for name in formula.references]
        upstream = set(named).union(*map(chain.rests_on, [answer, *named] if self.parts else []))
        marked = (part.answer for part in self.parts if part.result.key.kind != "manual")
        if not (sources := tuple(name for name in marked if name in upstream)):
            return None
        if any(part.answer in sources and part.result.key.kind in OPEN for part in self.parts):
            conditions |= mistakes_of(entry, self.wording)
            named = [name for formula in conditions.values() for name in formula.references]
        used = upstream.union([answer], named, *map(chain.rests_on, named))
        formulas = {name: formula for name, formula in chain.formulas.items() if name in used}
        stages = tuple(chain.stages.values()) if used - formulas.keys() else ()
        return Basis(stages, formulas, sources, conditions)
