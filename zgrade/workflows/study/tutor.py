"""The practice loop as a conversation: a question, then answers, hints and the solution."""

from collections.abc import Callable, Sequence
from random import Random

from zgrade.bank.draw import draw
from zgrade.bank.folders import Folders
from zgrade.bank.problem_file import Problem
from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.key import Policy
from zgrade.render.answer_rules import typing_advice
from zgrade.render.document import Block, Heading, Item, Text
from zgrade.render.pages import question_blocks, solution_blocks
from zgrade.render.terminal import math_text
from zgrade.workflows.study.checked_answers import Checked, check, prompt_latex, summary
from zgrade.workflows.study.practice import LEVELS, given_away, next_hint, pick
from zgrade.workflows.study.report import result_blocks

Show = Callable[[Sequence[Block]], None]
Ask = Callable[[str], str]  # raises EOFError when no more will be typed

_HELP = "Type an answer, or one of: hint, solution, skip (this part), next (problem), quit."


class _Next(Exception):
    """The student has had enough of this problem."""


def practise(
    choices: Sequence[Problem], seed: int | None, banks: Folders, show: Show, ask: Ask
) -> None:
    """Pose problems until `ask` raises or the student quits. `seed` fixes the whole series."""
    chance = Random(seed)
    problem, drawn = pick(choices, chance)
    seed = drawn if seed is None else seed
    try:
        while True:
            variant = draw(problem.id, seed, banks)
            source = Text(f"{problem.id}, seed {seed}")
            heading = Heading(variant.title, aside=LEVELS[problem.level].lower())
            show([heading, source, *question_blocks(variant), Text(_HELP)])
            _Round(variant, show, ask).play()
            problem, seed = pick(choices, chance, after=problem.id)
    except EOFError:
        return


class _Round:
    def __init__(self, variant: Variant, show: Show, ask: Ask) -> None:
        self._variant, self._show, self._ask = variant, show, ask
        self._solution = solution_blocks(variant)
        self._answers: dict[str, str] = {}
        self._results: dict[str, Checked] = {}
        self._shown = 0
        self._warned = False

    def play(self) -> None:
        try:
            for part in self._variant.parts:
                self._work_on(part)
            self._show([Text(summary(list(self._checked().values())))])
            while self._reply("Enter for the next problem, or: hint, solution, quit > "):
                pass
        except _Next:
            return

    def _work_on(self, part: Part) -> None:
        prompt = f"({part.name}) {math_text(prompt_latex(part)) or '>'} "
        if advice := typing_advice(part.result.key):
            self._show([Text(advice)])
        while (typed := self._reply(prompt)).lower() != "skip":
            if not typed:
                self._show([Text(_HELP)])
                continue
            self._answers[part.name] = typed
            self._results = self._checked()
            result = self._results[part.name]
            self._show([Item(" ", result_blocks(result))])
            if result.verdict.status == "correct" or result.verdict.diagnosis == "manual":
                return

    def _checked(self) -> dict[str, Checked]:
        revealed = self._shown == len(self._solution)
        return check(self._variant.parts, self._answers, Policy(hint=not revealed))

    def _reply(self, prompt: str) -> str:
        """The next line that is not a command."""
        while True:
            typed = self._ask(prompt).strip()
            match typed.lower():
                case "quit" | "exit":
                    raise EOFError
                case "next":
                    raise _Next
                case "help":
                    self._show([Text(_HELP)])
                case "hint" | "?":
                    self._hint()
                case "solution":
                    self._shown = len(self._solution)
                    self._show([Heading("Solution"), *self._solution])
                case _:
                    return typed

    def _hint(self) -> None:
        if self._shown == len(self._solution):
            self._show([Text("You have seen every step.")])
            return
        parts = given_away(self._variant, self._shown, self._results)
        self._warned = bool(parts) and not self._warned
        if self._warned:
            listed = " and ".join(f"({name})" for name in parts)
            self._show([Text(f"The next hint shows the answer to {listed}. Ask again to see it.")])
            return
        before, self._shown = self._shown, next_hint(self._variant, self._shown, self._results)
        if self._shown == len(self._variant.steps):
            self._shown = len(self._solution)
        self._show(self._solution[before : self._shown])
