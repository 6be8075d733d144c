"""One problem on a page: what its form holds, and what each of its buttons does."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from markupsafe import Markup

from zgrade.equivalence.key import Policy
from zgrade.exams.part_id import PartId
from zgrade.web.student import jobs
from zgrade.web.student.entries import Entry, read_entry
from zgrade.web.student.jobs import Response, Sheet
from zgrade.workflows.study.checked_answers import Checked, summary
from zgrade.workflows.study.practice import given_away, next_hint
from zgrade.workflows.study.workers import Workers

ACTIONS = ("preview", "check", "hint", "solution")


@dataclass
class Exercise:
    """The server keeps nothing between requests: the form carries the answers and the hints."""

    sheet: Sheet
    form: Mapping[str, str]
    workers: Workers
    policy: Policy = field(default_factory=Policy)
    number: str = ""  # on a paper; it begins the name of each field
    may_help: bool = True  # whether steps of the solution may be shown
    checks_left: int | None = None  # if they are counted
    may_check: bool = True

    action: str = field(default="", init=False)
    responses: dict[str, Response] = field(default_factory=dict, init=False)
    shown: int = field(default=0, init=False)  # how much of `sheet.solution`
    first_new: int = field(default=-1, init=False)  # the step that has just appeared

    def __post_init__(self) -> None:
        counts = {str(count): count for count in range(len(self.sheet.solution) + 1)}
        if self.may_help:
            self.shown = counts.get(self.form.get(f"shown{self.number}", ""), 0)

    @cached_property
    def entries(self) -> dict[str, Entry]:
        return {
            question.name: read_entry(self.number + question.name, question.control, self.form)
            for question in self.sheet.questions
        }

    @cached_property
    def answers(self) -> dict[str, str]:
        return {name: entry.text for name, entry in self.entries.items()}

    @property
    def steps(self) -> tuple[Markup, ...]:
        return self.sheet.solution[: self.shown]

    @property
    def is_scripted(self) -> bool:
        """Whether the form was sent by our script, which wants only the regions that change."""
        return "scripted" in self.form

    @property
    def is_revealed(self) -> bool:
        return self.may_help and self.shown == len(self.sheet.solution)

    @property
    def summary(self) -> str:
        manual = [x for x in self._results.values() if x.verdict.diagnosis == "manual"]
        return summary(self._counted + manual)

    @property
    def is_solved(self) -> bool:
        return bool(self._counted) and all(result.is_right for result in self._counted)

    @property
    def given_away(self) -> list[str]:
        """The parts whose answers the next hint shows."""
        return given_away(self.sheet.variant, self.shown, self._results)

    @property
    def is_own(self) -> bool:
        """Of their own problem, a student answers whichever parts they like."""
        return not self.sheet.variant.problem

    @property
    def is_lettered(self) -> bool:
        return len(self.sheet.questions) > 1 and not self.is_own

    @property
    def _counted(self) -> list[Checked]:
        parts = (part for part in self.sheet.variant.parts if part.result.key.kind != "manual")
        results = (self._results[part.name] for part in parts if part.name in self._results)
        return [result for result in results if result.typed or not self.is_own]

    @property
    def _results(self) -> dict[str, Checked]:
        return {name: each.checked for name, each in self.responses.items() if each.checked}

    def act(self, action: str) -> None:
        """Do one of ACTIONS. Raises Overload."""
        if action == "preview":
            self._preview()
        elif action == "check":
            self._check()
        elif action == "solution" and self.may_help:
            self.first_new, self.shown = self.shown, len(self.sheet.solution)
            self._check()
        elif action == "hint" and self.may_help:
            self._check()
            self._hint()
        self.action = action

    def _preview(self) -> None:
        keys = {
            part.name: part.result.key
            for part in self.sheet.variant.parts
            if self.form.get("part", "") in ("", PartId.of(self.number, part.name))
        }
        if keys:
            self.responses = self.workers.run(partial(jobs.read_answers, keys, self.answers))

    def _check(self) -> None:
        policy = replace(self.policy, hint=not self.is_revealed)
        parts = self.sheet.packed_parts
        job = partial(jobs.mark_answers, parts, self.answers, policy, self.is_scripted)
        self.responses = self.workers.run(job)

    def _hint(self) -> None:
        self.shown = next_hint(self.sheet.variant, self.shown, self._results)
        self.first_new = self.shown - 1
        if self.shown == len(self.sheet.variant.steps):
            self.shown = len(self.sheet.solution)
