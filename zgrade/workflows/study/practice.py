"""Choosing a problem to practise, and giving its solution away a step at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile
from random import Random

from zgrade.bank.folders import course_order, select
from zgrade.bank.problem_file import Problem
from zgrade.bank.variant import Variant
from zgrade.workflows.study.checked_answers import Checked

LEVELS = {1: "Easy", 2: "Medium", 3: "Hard"}
_FRESH_SEEDS = 100_000  # short enough to read out to a friend


@dataclass(frozen=True, slots=True)
class Topic:
    name: str
    problems: tuple[Problem, ...]

    @property
    def title(self) -> str:
        return topic_title(self.name)


def topic_title(name: str) -> str:
    spelled = {
        "inverse-z": "Inverse z-transform",
        "mason": "Mason's rule",
        "zoh": "Zero-order hold",
    }
    words = name.replace("-", " ").replace("_", " ")
    return spelled.get(name, words[:1].upper() + words[1:])


def topics(problems: Sequence[Problem]) -> list[Topic]:
    ordered = sorted(problems, key=course_order)
    groups = groupby(ordered, key=lambda problem: problem.topic)
    return [Topic(name, tuple(group)) for name, group in groups]


def candidates(problems: Sequence[Problem], topic: str, level: int | None) -> list[Problem]:
    """Those of a topic and level, or the one whose id is `topic`. Never empty."""
    named = [problem for problem in problems if problem.id == topic]
    return named or select(list(problems), topic, level)


def pick(choices: Sequence[Problem], chance: Random, after: str = "") -> tuple[Problem, int]:
    """A problem and a seed. It is not the problem `after` again, if there is another."""
    others = [problem for problem in choices if problem.id != after]
    return chance.choice(others or choices), chance.randrange(_FRESH_SEEDS)


def next_hint(variant: Variant, shown: int, results: Mapping[str, Checked]) -> int:
    """How many steps are shown after one more hint. The work on solved parts is no hint."""
    solved = takewhile(
        lambda part: part.name in results and results[part.name].is_right, variant.parts
    )
    done = {part.answer for part in solved}
    unsolved = {part.answer for part in variant.parts} - done
    known = 0
    for number, step in enumerate(variant.steps, start=1):
        if unsolved.intersection(step.reaches):
            break
        if done.intersection(step.reaches):
            known = number
    return min(max(shown, known) + 1, len(variant.steps))


def given_away(variant: Variant, shown: int, results: Mapping[str, Checked]) -> list[str]:
    """The unsolved parts whose answers the next hint shows."""
    steps = variant.steps[shown : next_hint(variant, shown, results)]
    reached = {name for step in steps for name in step.reaches}
    solved = {name for name, result in results.items() if result.is_right}
    return [
        part.name for part in variant.parts if part.answer in reached and part.name not in solved
    ]
