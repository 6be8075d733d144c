"""What a student is asked about before it costs them an attempt."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import partial

from itsdangerous import BadData

from zgrade.equivalence.judge import read_answer
from zgrade.equivalence.key import Key
from zgrade.exams.part_id import PartId
from zgrade.grading.record.cache import digest_of
from zgrade.notation.errors import ReadError
from zgrade.notation.printer import to_text
from zgrade.web.course.campus import campus
from zgrade.web.student.exercise import Exercise
from zgrade.workflows.study.workers import Overload, TooHeavy

_TO_CONFIRM, _TO_MEND = 600, 180  # seconds for which the first press gives the time
_MOST_HEARD = 200


@dataclass(frozen=True, slots=True)
class Query:
    text: str
    part: str = ""
    answer: str = ""
    is_heavy: bool = False

    @property
    def name(self) -> str:
        return digest_of(self.part, self.answer or self.text)[:8]


@dataclass(frozen=True, slots=True)
class Asked:
    """What the queries on a page were about. The page carries it, signed."""

    heard: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    whole: str = ""  # a digest of the answers
    rest: str = ""  # and of those that were not queried
    at: float = 0  # the first press

    @staticmethod
    def read(signed: str) -> "Asked":
        try:
            return Asked(*campus().signer.loads(signed))
        except (BadData, UnicodeError):
            return Asked()

    def signed(self) -> str:
        return campus().signer.dumps(astuple(self))

    def time_for(self, who: str, answers: Mapping[str, str], now: float) -> float:
        """A query must not make work late, nor be a way to go on working."""
        is_same = self.whole == _digest(who, answers) and now - self.at <= _TO_CONFIRM
        is_mended = self.rest == _digest(who, answers, self.parts) and now - self.at <= _TO_MEND
        return self.at if is_same or is_mended else now

    def has_not_heard(self, queries: Sequence[Query]) -> bool:
        return any(query.name not in self.heard for query in queries)

    def after(
        self, queries: Sequence[Query], who: str, answers: Mapping[str, str], at: float
    ) -> "Asked":
        heard = (*(query.name for query in queries), *self.heard)[:_MOST_HEARD]
        parts = tuple(query.part for query in queries)
        return Asked(heard, parts, _digest(who, answers), _digest(who, answers, parts), at)


def _digest(who: str, answers: Mapping[str, str], without: Sequence[str] = ()) -> str:
    return digest_of(who, [(part, text) for part, text in answers.items() if part not in without])


def unreadable_in(checked: Exercise) -> list[Query]:
    """Some answers can be parsed, and only the grader finds that it cannot take them."""
    return [
        Query(f"It cannot be read. {each.echo.trouble}", PartId.of(checked.number, name), x.typed)
        for name, each in checked.responses.items()
        if (x := each.checked) and x.verdict.status == "unreadable"
    ]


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
        found = {query.part: query for query in unreadable_in(exercise)} | found
        queries += sorted(found.values(), key=lambda query: query.part)
    return queries
