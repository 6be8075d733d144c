"""From downloads to each student's scripts, accounting for every row."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Paper, Student
from zgrade.exams.part_id import problems_of
from zgrade.grading.results import Unmatched
from zgrade.grading.scripts import Script
from zgrade.lms.intake.attempt_order import chronological, with_moments
from zgrade.lms.intake.placement import Placed, Placer
from zgrade.lms.intake.question_map import (
    IGNORED,
    STUDENT,
    describe,
    map_questions,
    parts_of,
    shortened,
)
from zgrade.lms.students.class_list import ClassList, some_of
from zgrade.lms.vendors.download import Attempt, Download, Question, question_codes


@dataclass
class Intake:
    layout: str
    scripts: dict[Student, list[Script]] = field(default_factory=dict)  # earliest first
    unmatched: list[Unmatched] = field(default_factory=list)
    mapping: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    unordered: dict[Student, str] = field(default_factory=dict)  # why their attempts have no order
    unfinished: list[Attempt] = field(default_factory=list)  # or not even started
    maximum: float | None = None  # what the quiz is worth in the LMS


@dataclass(frozen=True, slots=True)
class _Piece:
    attempt: Attempt
    placed: Placed
    paper: Paper | None


def take_in(
    exam: Exam, downloads: Sequence[Download], people: ClassList, chosen: Mapping[str, str]
) -> Intake:
    """Match every attempt to a student and its answers to parts. `chosen` is the user's map."""
    intake = Intake(", ".join(dict.fromkeys(download.layout for download in downloads)))
    pieces: dict[Student, list[_Piece]] = defaultdict(list)
    for download in downloads:
        targets = map_questions(download, exam.part_ids, chosen)
        _check_codes(exam, download, targets)
        intake.mapping |= describe(targets)
        intake.mapping |= {
            shortened(title): STUDENT for title, who in download.asides.items() if who
        }
        intake.warnings += [*download.warnings, *_coverage_warnings(exam, download, targets)]
        placer = Placer(exam, download, targets)
        for attempt in with_moments(download.attempts):
            if not attempt.finished:
                intake.unfinished.append(attempt)
                continue
            placed = placer.place(attempt)
            who = replace(attempt.who, code="") if question_codes(attempt.who.code) else attempt.who
            seat = people.seat(who, bool(placed.variants))
            if seat.student:
                pieces[seat.student].append(_Piece(attempt, placed, seat.paper))
            else:
                answers = {part: answer.text for part, answer in placed.answers.items()}
                row = Unmatched(
                    attempt.who.label, attempt.who.name, attempt.place, seat.note, answers
                )
                intake.unmatched.append(row)
    for student, theirs in pieces.items():
        intake.scripts[student], doubt = _scripts(exam, theirs)
        if doubt:
            intake.unordered[student] = doubt
    maxima = {download.maximum for download in downloads} - {None}
    intake.maximum = maxima.pop() if len(maxima) == 1 else None
    intake.warnings += [*people.warnings(), *_own_choice_warnings(pieces)]
    _refuse_nobody(downloads[0].name, intake)
    return intake


def _check_codes(exam: Exam, download: Download, targets: Mapping[Question, str]) -> None:
    codes = [code for question in targets for code in question_codes(question.wording)]
    if codes and exam.variants.keys().isdisjoint(codes):
        raise InputError(
            f"{download.name}: its question codes, such as {codes[0]}, are not of this exam; "
            "name the folder from which the questions were exported"
        )


def _coverage_warnings(
    exam: Exam, download: Download, targets: Mapping[Question, str]
) -> list[str]:
    parts = exam.part_ids
    ignored = {
        question
        for question, target in targets.items()
        if target == IGNORED and question.title not in download.asides
    }
    entries = (entry for attempt in download.attempts for entry in attempt.entries)
    lost = dict.fromkeys(e.question.title for e in entries if e.text and e.question in ignored)
    covered = {part for target in describe(targets).values() for part in parts_of(target, parts)}
    warnings = []
    if lost:
        titles = ", ".join(repr(shortened(title)) for title in lost)
        warnings.append(f"{download.name}: not marked, as no part is mapped to them: {titles}")
    if targets and (missing := [part for part in parts if part not in covered]):
        warnings.append(
            f"{download.name}: has no answers to {', '.join(missing)}, which count as blank; "
            "see --map and --drop"
        )
    return warnings


def _own_choice_warnings(pieces: Mapping[Student, list[_Piece]]) -> list[str]:
    choosers = [
        student.id
        for student, theirs in pieces.items()
        if any(
            piece.paper
            and piece.placed.self_reported
            and not set(piece.placed.variants.values()) <= set(piece.paper.variants)
            for piece in theirs
        )
    ]
    what = "marked against a question code that came with their answers, not against their paper"
    return [f"{what}: {some_of(choosers)}"] if choosers else []


def _refuse_nobody(name: str, intake: Intake) -> None:
    """Results in which everyone is absent would only replace better ones."""
    if intake.scripts:
        return
    if not intake.unmatched:
        started = [attempt.who.described for attempt in intake.unfinished if attempt.started]
        open_attempts = f"; started and did not finish: {some_of(started)}" if started else ""
        raise InputError(f"{name}: nobody has submitted answers in it{open_attempts}")
    first = intake.unmatched[0]
    labels = ", ".join(list(dict.fromkeys(row.student for row in intake.unmatched))[:10])
    raise InputError(
        f"{name}: none of its students ({labels}) has a paper in this exam ({first.reason}); "
        "is it the right download? If the LMS knows them by other ids, add --gradebook"
    )


def _scripts(exam: Exam, pieces: list[_Piece]) -> tuple[list[Script], str]:
    """The attempts, earliest first, and why that order is in doubt if it is."""
    wholes = [piece for piece in pieces if piece.attempt.extent == "whole"]
    turns, doubt = _from_rows([piece for piece in pieces if piece.attempt.extent == "row"])
    files = [piece for piece in pieces if piece.attempt.extent == "file"]
    for piece in files[1:]:
        files[0].placed.absorb(piece.placed)
    attempts = [*wholes, *turns, *files[:1]]
    if wholes or files:
        attempts, among_all = _in_order(attempts)
        doubt = doubt or among_all
    return [_script(exam, piece) for piece in attempts], doubt


def _in_order(pieces: list[_Piece]) -> tuple[list[_Piece], str]:
    order = chronological([piece.attempt for piece in pieces])
    matters = any(piece.placed != pieces[0].placed for piece in pieces)
    return [pieces[index] for index in order.indices], order.doubt if matters else ""


def _from_rows(rows: list[_Piece]) -> tuple[list[_Piece], str]:
    """Rows with one attempt number go together. A part sent again makes another attempt."""
    numbered: dict[str, dict[Question, list[_Piece]]] = defaultdict(dict)
    for row in rows:
        question = row.attempt.entries[0].question
        key = Question(" ".join(row.placed.answers) or question.title)
        numbered[row.attempt.number].setdefault(key, []).append(row)
    attempts, doubts = [], [""]
    for questions in numbered.values():
        sent, unsure = zip(*map(_in_order, questions.values()), strict=True)
        doubts += unsure
        for turn in range(max(map(len, sent))):
            placed = Placed()
            for again in sent:
                placed.absorb(again[min(turn, len(again) - 1)].placed)
            first = next(again[turn] for again in sent if turn < len(again))
            attempts.append(_Piece(replace(first.attempt, moments=()), placed, first.paper))
    order = chronological([piece.attempt for piece in attempts])
    return [attempts[index] for index in order.indices], max(doubts)


def _script(exam: Exam, piece: _Piece) -> Script:
    problems = problems_of(exam.part_ids)
    own = piece.paper.variants if piece.paper else ("",) * len(problems)
    variants = tuple(
        piece.placed.variants.get(problem, code)
        for problem, code in zip(problems, own, strict=True)
    )
    moments = set(piece.attempt.moments)
    time = moments.pop() if len(moments) == 1 else None
    return Script(variants, piece.placed.answers, piece.attempt.place, time)
