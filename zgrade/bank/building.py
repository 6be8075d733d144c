"""From a draft to a variant: solve it, word it, and check its keys with our own grader."""

import re
import string
from dataclasses import dataclass, replace

from zgrade.bank.authored_keys import authored_result, refuse_unseen_names
from zgrade.bank.course_notation import Notation
from zgrade.bank.marking import put_answers, sources_of
from zgrade.bank.problem_file import PartEntry, Problem
from zgrade.bank.space import Draft, faults_in
from zgrade.bank.toml_files import did_you_mean
from zgrade.bank.values import Values
from zgrade.bank.variant import Part, Variant
from zgrade.bank.wording import Wording
from zgrade.equivalence.judge import could_pass, judge
from zgrade.equivalence.key import Key, Policy
from zgrade.errors import CheckError, InputError
from zgrade.solvers.core.derivation import Derivation, Follow, Result, Step
from zgrade.solvers.core.registry import find_solver, solve


@dataclass(frozen=True)
class Skipped:
    """A draft that would make a poor question. Another is drawn in its place."""

    reason: str


@dataclass(frozen=True)
class Recipe:
    """A problem, with the settings of the course that uses it."""

    problem: Problem
    notation: Notation
    policy: Policy

    def build(self, draft: Draft) -> Variant | Skipped:
        file = self.problem.file
        givens = self._with_convention(draft.givens)
        try:
            derivation = solve(file.solver, **givens) if file.solver else Derivation("", (), {})
        except InputError as error:
            return Skipped(f"the solver refuses it: {error}")
        except CheckError as error:
            raise CheckError(f"{self.problem.place}: with {_listed(givens)}: {error}") from None
        variant = _assemble(self.problem, Values(draft.values), givens, derivation)
        kept = self._screened(variant, derivation.flaws)
        return kept if isinstance(kept, Skipped) else self.notation.applied_to(kept)

    def _with_convention(self, givens: dict[str, str]) -> dict[str, str]:
        """The course's canonical form applies unless the problem names one."""
        if not self.problem.solver:
            return givens
        with faults_in(self.problem, "solver"):
            known = {given.name: given for given in find_solver(self.problem.solver).givens}
        for name in givens:
            if name not in known:
                raise InputError(
                    f"{self.problem.place}: given, {name}: {self.problem.solver} "
                    f"takes {', '.join(known)}"
                )
        form, convention = self.notation.canonical_form, known.get("convention")
        if convention and form in convention.choices and form != convention.default:
            return {"convention": form} | givens
        return givens

    def _screened(self, variant: Variant, flaws: tuple[str, ...]) -> Variant | Skipped:
        file = self.problem.file
        lenient = file.keep_flawed or not file.draw
        if flaws and not lenient:
            return Skipped(flaws[0])
        largest = file.largest if file.draw else None  # fixed givens leave nothing to redraw
        if largest and max(map(largest_number, variant.key.values())) > largest:
            return Skipped(f"a key has a number above {largest}")
        parts = []
        for number, part in enumerate(variant.parts, start=1):
            key = part.result.key
            with faults_in(self.problem, f"part {number}"):
                self._check_key(key, variant)
                harmless = tuple(
                    m for m in key.mistakes if not could_pass(key, m.answer, self.policy)
                )
            if len(harmless) < len(key.mistakes) and not lenient:
                name = next(m.name for m in key.mistakes if m not in harmless)
                return Skipped(f"the mistake {name!r} passes for the key of part {part.name}")
            result = replace(part.result, key=replace(key, mistakes=harmless))
            parts.append(replace(part, result=result))
        return replace(variant, parts=tuple(parts))

    def _check_key(self, key: Key, variant: Variant) -> None:
        verdict = judge(key, key.text, self.policy)
        if verdict.status != "correct":
            raise CheckError(
                f"{self.problem.place}: with {_listed(variant.givens)}: the key {key.text} "
                f"is marked {verdict.status}: {verdict.feedback}"
            )


def largest_number(text: str) -> int:
    """The largest run of digits in printed notation; 0.125 counts as 125."""
    numbers = re.findall(r"(?<![A-Za-z\d.])\d[\d.]*", text)
    return max((int(number.replace(".", "")) for number in numbers), default=0)


def _listed(givens: dict[str, str]) -> str:
    return ", ".join(f"{name} = {text}" for name, text in givens.items()) or "no givens"


def _assemble(
    problem: Problem, values: Values, givens: dict[str, str], derivation: Derivation
) -> Variant:
    file = problem.file
    wording = Wording(derivation.shown, givens, values)
    with faults_in(problem, "statement"):
        statement = wording.fill(file.statement) or derivation.question
    results = dict(derivation.results)
    parts: list[Part] = []
    own_steps = []
    for letter, entry in zip(string.ascii_lowercase, file.part, strict=False):
        name = entry.answer or f"part_{letter}"
        with faults_in(problem, f"part {len(parts) + 1}"):
            if entry.key:
                results[name] = authored_result(entry, wording, results)
                text = wording.fill(entry.solution) or "Put in the values given."
                own_steps.append(Step(text, reaches=(name,)))
            result = _asked(name, results, [part.answer for part in parts])
            ask = wording.fill(entry.ask)
            if entry.key:
                question = "\n".join([statement, *(part.ask for part in parts), ask])
                refuse_unseen_names(entry, result.key, values, question)
        parts.append(Part(letter, ask, entry.points, name, result, entry.room))
    steps = _steps_needed(derivation.steps, file.part)
    figure = derivation.figure if file.figure else None
    return Variant(
        problem.id,
        file.title,
        file.solver,
        givens,
        statement,
        figure,
        tuple(parts),
        (*steps, *own_steps),
    )


def _asked(name: str, results: dict[str, Result], earlier: list[str]) -> Result:
    """The result, following only from the parts before it. Other answers are written in."""
    if name not in results:
        advice = did_you_mean(name, results) or f"; it gives {', '.join(results)}"
        raise InputError(f"the solver gives no answer {name!r}{advice}")
    fixed = {other: result.key.text for other, result in results.items() if other not in earlier}
    follows = tuple(
        put_answers(follow, fixed)
        for follow in results[name].follows
        if sources_of(follow) & set(earlier)
    )
    return replace(results[name], follows=follows)


def _steps_needed(steps: tuple[Step, ...], entries: list[PartEntry]) -> tuple[Step, ...]:
    """Up to the last answer that the parts use, and the checks right after it."""
    used = {entry.answer for entry in entries}
    used |= {name for entry in entries for name in sources_of(Follow(entry.key))}
    end = max((at + 1 for at, step in enumerate(steps) if used & set(step.reaches)), default=0)
    while 0 < end < len(steps) and steps[end].check:
        end += 1
    return steps[:end]
