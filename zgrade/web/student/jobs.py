"""What the worker processes do: all the algebra, and the typesetting of what it gives."""

import gc
import pickle
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from html import escape
from pathlib import Path

from markupsafe import Markup

from zgrade.bank.draw import draw
from zgrade.bank.part_verdicts import follow_through, judge_parts, needs_solving
from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.judge import get_ready
from zgrade.equivalence.key import Key, Policy
from zgrade.equivalence.verdict import Verdict
from zgrade.equivalence.worked_lines import Line, check_working
from zgrade.figures.plots import stem_plot
from zgrade.render.answer_rules import unworked_rule
from zgrade.render.document import Block
from zgrade.render.html import blocks_html, markup_html, math_html
from zgrade.render.pages import solution_blocks
from zgrade.render.question_blocks import ask_blocks, statement_blocks
from zgrade.render.svg import figure_svg
from zgrade.render.verdicts import reading_latex
from zgrade.solvers.core.registry import find_solver, solve, solver_names
from zgrade.web.student.entries import GAP, Control, control_for
from zgrade.workflows.study.checked_answers import (
    SAMPLES,
    Checked,
    Preview,
    preview,
    prompt_latex,
    with_samples,
)
from zgrade.workflows.study.own_problem import pose
from zgrade.workflows.study.workers import Later

_AROUND = 40  # characters shown on each side of the place where reading fails
_COLLECTION_THRESHOLDS = 20_000, 2, 1000  # of the young, the middle and the old generation
_GAP_MESSAGE = "An entry is missing here. Type 0 for a zero."


@dataclass(frozen=True, slots=True)
class Question:
    """One part, as the page poses it."""

    name: str
    answer: str  # the solver's name for it
    ask: Markup
    prompt: Markup
    points: float
    control: Control


@dataclass(frozen=True, slots=True)
class Sheet:
    """A variant with its HTML, which is made once."""

    variant: Variant
    statement: Markup
    questions: tuple[Question, ...]
    solution: tuple[Markup, ...]  # the steps, then any answers that no step reaches
    packed_parts: bytes  # pickled once, since every check sends them to a worker
    rule: Markup  # on answers that are not worked out, if any part needs it
    unfolded: frozenset[str] = frozenset()  # of an own problem, the parts open at first


@dataclass(frozen=True)  # no slots: they make pickling slow
class Echo:
    """A typed text as it was read, or the place where reading failed."""

    read_as: str = ""
    typeset: Markup = Markup()  # noqa: RUF009 - it is immutable
    trouble: str = ""
    position: int | None = None
    excerpt: tuple[str, str, str] = ("", "", "")  # before, at and after `position`


@dataclass(frozen=True)  # no slots: they make pickling slow
class Response:
    """What is shown under an answer."""

    echo: Echo
    checked: Checked | None = None
    plot: str = ""  # SVG


def warm_up() -> None:
    """Load now what the first student would otherwise wait for."""
    for name in solver_names():
        find_solver(name)
    solve("inverse-z", X="z/(z^2 - z + 1/2)")  # SymPy imports some of its modules on first use
    figure_svg(stem_plot(range(-SAMPLES // 2, SAMPLES // 2), "x[k]"))
    calm_collector()


def calm_collector() -> None:
    """Keep garbage collection from walking all of SymPy or the caches in the middle of a check."""
    gc.freeze()
    gc.set_threshold(*_COLLECTION_THRESHOLDS)


def typeset(variant: Variant) -> Sheet:
    return _sheet(variant, solution_blocks(variant))


def drawn_sheet(problem: str, seed: int, banks: tuple[Path, ...]) -> Sheet:
    return typeset(draw(problem, seed, banks))


def own_sheet(solver: str, givens: Mapping[str, str]) -> Sheet:
    problem = pose(solver, givens)
    return replace(_sheet(problem.variant, problem.solution), unfolded=problem.final)


def expect_answers(packed_parts: bytes) -> None:
    """Do the share of marking that needs no answer, while the student reads the question."""
    for part in _unpacked(packed_parts):
        get_ready(part.result.key)
    gc.collect(1)  # or a check would have to walk all that the caches have just gained


def read_answers(keys: Mapping[str, Key], answers: Mapping[str, str]) -> dict[str, Response]:
    return {
        name: Response(_echo(answers[name], preview(key, answers[name])))
        for name, key in keys.items()
    }


def mark_answers(
    packed_parts: bytes, answers: Mapping[str, str], policy: Policy, previewed: bool
) -> dict[str, Response] | Later:
    """If the answers were `previewed` as they were typed, they are not typeset again."""
    parts = _unpacked(packed_parts)
    judged = judge_parts(parts, answers, policy)
    rest = partial(_finish_marking, packed_parts, answers, judged, policy, previewed)
    return Later(rest) if needs_solving(parts, judged, policy) else rest()


def mark_working(lines: Sequence[str], kind: str, hint: bool) -> list[tuple[Line, Echo]]:
    marked = []
    for line in check_working(lines, kind, hint=hint).lines:
        trouble = line.feedback if line.status == "unreadable" else ""
        marked.append((line, _echo(line.text, Preview(line.read_as, trouble, line.position))))
    return marked


def _sheet(variant: Variant, solution: Sequence[Block]) -> Sheet:
    return Sheet(
        variant,
        Markup(blocks_html(statement_blocks(variant))),
        tuple(_question(variant, part) for part in variant.parts),
        tuple(Markup(blocks_html([block])) for block in solution),
        pickle.dumps(variant.parts),
        Markup(markup_html(unworked_rule(variant.parts))),
    )


@lru_cache(maxsize=256)
def _unpacked(packed_parts: bytes) -> Sequence[Part]:
    parts: Sequence[Part] = pickle.loads(packed_parts)
    return parts


def _question(variant: Variant, part: Part) -> Question:
    prompt = prompt_latex(part)
    return Question(
        part.name,
        part.answer,
        Markup(blocks_html(ask_blocks(variant, part))),
        Markup(math_html(prompt + "{}") if prompt else ""),
        part.points,
        control_for(part.result.key),
    )


def _finish_marking(
    packed_parts: bytes,
    answers: Mapping[str, str],
    judged: Mapping[str, Verdict],
    policy: Policy,
    previewed: bool,
) -> dict[str, Response]:
    parts = _unpacked(packed_parts)
    verdicts = follow_through(parts, answers, judged, policy)
    return {
        part.name: _response(part, answers[part.name], verdicts[part.name], previewed)
        for part in parts
    }


def _response(part: Part, typed: str, verdict: Verdict, previewed: bool) -> Response:
    checked = with_samples(part, typed, verdict)
    trouble = verdict.feedback if verdict.status == "unreadable" else ""
    read_as = "" if previewed or part.result.key.traits.is_words else verdict.read_as
    echo = _echo(typed, Preview(read_as, trouble, verdict.position))
    return Response(echo, checked, _plot(part, checked.samples) if checked.samples else "")


def _plot(part: Part, samples: tuple[complex, ...]) -> str:
    label = "y[k]" if part.result.key.design else part.result.label
    if any(value.imag for value in samples):
        label = rf"\operatorname{{Re}} {label}"
    return figure_svg(stem_plot([value.real for value in samples], label))


def _echo(typed: str, reading: Preview) -> Echo:
    if not reading.trouble:
        return Echo(reading.read_as, _typeset_reading(reading.read_as))
    if reading.position is None:
        return Echo(trouble=reading.trouble)
    at = reading.position
    word = re.match(r"[^\W\d]{1,20}|.?", typed[at:], re.DOTALL)
    end = at + (word.end() if word else 0)
    excerpt = typed[max(0, at - _AROUND) : at], typed[at:end], typed[end : end + _AROUND]
    is_gap = excerpt[1] == GAP and "[[" in typed
    return Echo(trouble=_GAP_MESSAGE if is_gap else reading.trouble, position=at, excerpt=excerpt)


def _typeset_reading(read_as: str) -> Markup:
    latex = reading_latex(read_as) if read_as else ""
    return Markup(math_html(latex, display=True) if latex else f"<code>{escape(read_as)}</code>")
