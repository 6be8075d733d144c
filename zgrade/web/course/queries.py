"""What a student is asked about before it costs them an attempt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from zgrade.equivalence.judge import read_answer
from zgrade.equivalence.key import Key
from zgrade.exams.part_id import PartId
from zgrade.notation.errors import ReadError
from zgrade.notation.printer import to_text
from zgrade.web.student.exercise import Exercise
from zgrade.workflows.study.workers import Overload, TooHeavy


@dataclass(frozen=True, slots=True)
class Query:
    text: str
    part: str = ""
    answer: str = ""
    is_heavy: bool = False


def reading_queries(exercise: Exercise) -> list[Query]:
    """They depend on the text alone, and so tell nothing of what is right. Raises Overload."""
    typed = {name: text for name, text in exercise.answers.items() if text}
    keys = {part.name: part.result.key for part in exercise.sheet.variant.parts}
    job = partial(_doubts, keys, typed, exercise.policy.accept_ambiguous)
    doubts = exercise.workers.run(job) if typed else {}
    return [Query(x, PartId.of(exercise.number, name), typed[name]) for name, x in doubts.items()]


def _doubts(keys: Mapping[str, Key], typed: Mapping[str, str], any_reading: bool) -> dict[str, str]:
    doubts = {}
    for name, text in typed.items():
        try:
            reading = None if keys[name].kind == "manual" else read_answer(keys[name], text)
        except ReadError as error:
            doubts[name] = f"It cannot be read. {error.message}"
            continue
        if reading and reading.alternatives and not any_reading:
            plain, other = to_text(reading.tree), to_text(reading.alternatives[0])
            # What is typed as we would print it, such as the set {0,3}, cannot be put more clearly.
            if "".join(text.split()) != "".join(plain.split()):
                readings = f"it reads as {plain}, but could mean {other}"
                doubts[name] = f"It is ambiguous: {readings}. Type the one that you mean."
    return doubts


def hand_in_queries(exercises: Sequence[Exercise]) -> list[Query]:
    """It leaves the exercises checked, so they must not be shown unless marks may be."""
    queries = []
    for exercise in exercises:
        typed = {name: text for name, text in exercise.answers.items() if text}
        part_of = partial(PartId.of, exercise.number)
        try:
            found = {query.part: query for query in reading_queries(exercise)}
            exercise.act("check")
        except TooHeavy:
            text = "It takes too long to check, so a person would have to mark it."
            queries += [Query(text, part_of(x), typed[x], is_heavy=True) for x in typed]
            continue
        except Overload:
            return [Query("The server is too busy to tell whether your answers can be read.")]
        for name, response in exercise.responses.items():
            if response.checked and response.checked.verdict.status == "unreadable":
                query = Query(
                    f"It cannot be read. {response.echo.trouble}", part_of(name), typed[name]
                )
                found.setdefault(query.part, query)
        queries += sorted(found.values(), key=lambda query: query.part)
    return queries
