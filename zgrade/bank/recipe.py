"""From a draft to a variant: solve it, word it, and check its keys with our own grader."""

import re
from dataclasses import dataclass, replace

from zgrade.bank.assembly import assemble
from zgrade.bank.basis import Stage
from zgrade.bank.course_notation import Notation
from zgrade.bank.given_answers import define_given_answers
from zgrade.bank.options import PoorDraw
from zgrade.bank.problem_file import Problem, StageEntry
from zgrade.bank.space import Draft, faults_in
from zgrade.bank.stages import Chain
from zgrade.bank.translation import with_options_in
from zgrade.bank.values import Values
from zgrade.bank.variant import Variant
from zgrade.equivalence.judge import could_pass, judge_key
from zgrade.equivalence.key import Key, Policy
from zgrade.errors import CheckError, InputError
from zgrade.solvers.core.registry import find_solver
from zgrade.solvers.core.solution import derivation_of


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
    options: tuple[tuple[str, str], ...] = ()  # of a choice: each in English, and as printed

    def build(self, draft: Draft) -> Variant | Skipped:
        chain = Chain([self._stage(entry, draft) for entry in self.problem.file.stages], {})
        solved = {}
        for stage in chain.stages.values():
            place = f"stage {stage.name}: " if stage.name else ""
            asked = [x.answer.removeprefix(stage.named("")) for x in self.problem.file.part]
            with faults_in(self.problem, f"{place}given"):
                define_given_answers(self.problem.file, stage, chain, Values(draft.values))
            try:
                solved[stage.name] = derivation_of(chain.method(stage), asked)
            except InputError as error:
                return Skipped(f"{place}the solver refuses it: {error}")
            except CheckError as error:
                givens = _listed(stage.givens)
                raise CheckError(f"{self.problem.place}: {place}with {givens}: {error}") from None
        try:
            variant = assemble(self.problem, draft, chain, solved)
        except PoorDraw as flaw:
            return Skipped(str(flaw))
        kept = self._screened(variant, tuple(x for one in solved.values() for x in one.flaws))
        if isinstance(kept, Skipped):
            return kept
        with faults_in(self.problem, "in this exam"):
            return with_options_in(self.notation.applied_to(kept), dict(self.options))

    def _stage(self, entry: StageEntry, draft: Draft) -> Stage:
        """The course's canonical form applies unless the problem names one."""
        givens = {name: draft.givens[entry.named(name)] for name in entry.given}
        known = {given.name: given for given in find_solver(entry.solver).givens}
        form, convention = self.notation.canonical_form, known.get("convention")
        if convention and form in convention.choices and form != convention.default:
            givens = {"convention": form} | givens
        authored = (
            x for x in self.problem.file.authored if f"{{{x}}}" in " ".join(givens.values())
        )
        return Stage(entry.name, entry.solver, givens, tuple(authored))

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
                # A seed keeps its numbers whatever the question adds to the key.
                bare = Key(key.text, key.kind, key.symbol, key.names, (), key.given, key.choices)
                bare = key if key.margin or key.blocks else replace(bare, stands_alone=True)
                harmless = tuple(
                    m for m in key.mistakes if not could_pass(bare, m.answer, self.policy)
                )
            if len(harmless) < len(key.mistakes) and not lenient:
                name = next(m.name for m in key.mistakes if m not in harmless)
                return Skipped(f"the mistake {name!r} passes for the key of part {part.name}")
            result = replace(part.result, key=replace(key, mistakes=harmless))
            parts.append(replace(part, result=result))
        return replace(variant, parts=tuple(parts))

    def _check_key(self, key: Key, variant: Variant) -> None:
        verdict = judge_key(key, self.policy)
        if verdict.status != "correct" and key.kind != "manual":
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
