"""Checking a student's working, line by line, and sampling a typed sequence for a plot."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from flint import acb

from zgrade.equivalence.engine.comparison import Outcome
from zgrade.equivalence.engine.compiler import Compiler
from zgrade.equivalence.engine.limits import MAX_WORK, Budget, Refusal, check_tolerance, precision
from zgrade.equivalence.engine.program import Program
from zgrade.equivalence.engine.sample_points import Sampled
from zgrade.equivalence.engine.scalars import on_axis
from zgrade.equivalence.expected import Expected, bare_context, domain_of, prepare_once
from zgrade.equivalence.forms.sequences import INDEX
from zgrade.equivalence.key import Key
from zgrade.equivalence.kinds.dispatch import attempt_at
from zgrade.equivalence.question.answer import read_in_question
from zgrade.errors import InputError
from zgrade.notation.errors import ReadError
from zgrade.notation.printer import to_text
from zgrade.notation.reader import read
from zgrade.notation.tree import Node
from zgrade.notation.walk import names_in

MAX_LINES = 60
_PLOT_BITS = 256
# A finding sets an answer against a key, but the line before need not be right.
_REWORDED = {
    "your answer": "this line",
    "Your answer": "This line",
    "your ": "this line's ",
    "Your ": "This line's ",
    "what it should be": "the line before",
    "but it should be": "but the line before gives",
    "but should be": "but the line before is",
    "but should list": "but the line before lists",
}

LineStatus = Literal["start", "equal", "different", "review", "unreadable", "blank"]


@dataclass(frozen=True, slots=True)
class Line:
    """One line as typed, and whether it equals the last readable line before it."""

    text: str
    read_as: str
    status: LineStatus
    feedback: str = ""
    position: int | None = None  # where in `text` an unreadable line fails


@dataclass(frozen=True, slots=True)
class Working:
    lines: tuple[Line, ...]
    first_wrong: int | None  # the index of the first line that differs from those before it

    @property
    def witness(self) -> str:
        return "" if self.first_wrong is None else self.lines[self.first_wrong].feedback


def check_working(
    lines: Sequence[str], kind: str = "expression", tolerance: float = 0.005, *, hint: bool = False
) -> Working:
    """Find where a chain of equal expressions breaks. Any line may hold rounded decimals.

    With `hint`, no value of a line is quoted, so that it cannot serve as a calculator.

    >>> check_working(["(z+1)^2", "= z^2 + 2z + 1", "= z(z+1) + 1"]).first_wrong
    2
    """
    check_tolerance(tolerance)
    if Key("", kind).traits.is_words:
        raise InputError("A choice has no working to check.")
    if len(lines) > MAX_LINES:
        raise InputError(f"Working can have at most {MAX_LINES} lines; this has {len(lines)}.")
    # On the way to an expansion, only the value has to stay the same.
    key = Key(" ".join(lines), "transfer-function" if kind == "partial-fractions" else kind)
    chain = _Chain(key, tolerance, hint)
    checked = tuple(chain.add(text) for text in lines)
    wrong = (index for index, line in enumerate(checked) if line.status == "different")
    return Working(checked, next(wrong, None))


def sequence_samples(key: Key, answer: str, count: int) -> list[complex] | None:
    """The first samples of an answer, or None if it is no single sequence of finite numbers."""
    if key.kind != "sequence" or count < 1:
        return None
    expected, program = prepare_once(key), Program(Budget())
    try:
        slot = Compiler(program, rounded=False).scalar(read_in_question(answer, expected).tree)
        if set(program.names_in([slot])) - {INDEX}:
            return None
        with precision(_PLOT_BITS):
            values = Sampled(program, [slot], [{INDEX: acb(k)} for k in range(count)]).at(slot)
            samples = [complex(on_axis(value)) for value in values]
    except (ReadError, Refusal):
        return None
    return samples if all(map(cmath.isfinite, samples)) else None


class _Chain:
    def __init__(self, key: Key, tolerance: float, hint: bool) -> None:
        self._key, self._hint = key, hint
        self._context = replace(bare_context(key), names=())  # n on one line is k on the next
        self._tolerance = tolerance
        self._equal: list[Node] = []  # the lines since the last slip
        self._budget = Budget(5 * MAX_WORK)

    def add(self, text: str) -> Line:
        body = text.lstrip().lstrip("=≈＝")
        if not text.strip():
            return Line(text, "", "blank")
        try:
            tree = read(body, self._context).tree
            status, feedback = self._follow(tree)
        except ReadError as error:
            return Line(
                text, "", "unreadable", error.message, error.position + len(text) - len(body)
            )
        except Refusal as refusal:
            return Line(text, "", "unreadable", str(refusal))
        self._equal = [*self._equal, tree] if status == "equal" else [tree]
        names = tuple(sorted({*self._context.names, *names_in(tree)}))
        self._context = replace(self._context, names=names)
        return Line(text, to_text(tree), status, feedback)

    def _follow(self, tree: Node) -> tuple[LineStatus, str]:
        if not self._equal:
            self._decide(tree, tree, rounded=False)
            return "start", ""
        if self._decide(self._equal[-1], tree, rounded=False).same:
            return "equal", ""
        # This line may be more exact than an earlier one, whose decimals must then move too.
        outcome = self._decide(self._equal[0], tree, rounded=True)
        if outcome.result != "different":
            return ("equal", "") if outcome.same else ("review", outcome.reason)
        attempt = attempt_at(self._expected(self._equal[-1]), tree, self._tolerance, self._budget)
        attempt.decide()
        try:
            finding = attempt.explain()
        except Refusal:
            return "different", "This does not equal the line before."
        detail = "" if self._hint else finding.detail
        for old, new in _REWORDED.items():
            detail = detail.replace(old, new)
        slip = finding.message if finding.diagnosis else ""  # the rest speaks of right and wrong
        sentences = ("This does not equal the line before.", slip, detail)
        return "different", " ".join(filter(None, sentences))

    def _expected(self, tree: Node, rounded: bool = False) -> Expected:
        domain = domain_of(self._key.kind, self._context.variable)
        return Expected(replace(self._key, text=""), tree, self._context, domain, rounded)

    def _decide(self, earlier: Node, later: Node, rounded: bool) -> Outcome:
        expected = self._expected(earlier, rounded)
        return attempt_at(expected, later, self._tolerance, self._budget).decide()
