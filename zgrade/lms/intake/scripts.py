"""From downloads to each student's scripts, accounting for every row."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Paper, Student
from zgrade.grading.results import Unmatched
from zgrade.grading.scripts import Script
from zgrade.lms.intake.answer_text import problem_of
from zgrade.lms.intake.attempt_order import chronological
from zgrade.lms.intake.mapping import IGNORED, describe, map_questions, parts_of, shortened
from zgrade.lms.intake.placement import Placed, Placer
from zgrade.lms.students.class_list import ClassList, some_of
from zgrade.lms.vendors.download import Attempt, Download, Question, question_codes


@dataclass
class Intake:
    layout: str
    scripts: dict[Student, list[Script]] = field(default_factory=dict)  # earliest first
    unmatched: list[Unmatched] = field(default_factory=list)
    mapping: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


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
        targets = map_questions(download, list(exam.points), chosen)
        _check_codes(exam, download, targets)
        intake.mapping |= describe(targets)
        intake.warnings += [*download.warnings, *_coverage_warnings(exam, download, targets)]
        placer = Placer(exam, download, targets)
        for attempt in download.attempts:
            if not attempt.finished:
                if any(entry.text for entry in attempt.entries):
                    note = f"{attempt.who.label} did not submit this attempt, so it is not marked"
                    intake.warnings.append(f"{attempt.place}: {note}")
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
    intake.scripts = {student: _scripts(exam, theirs) for student, theirs in pieces.items()}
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
    parts = list(exam.points)
    ignored = {question for question, target in targets.items() if target == IGNORED}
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
        raise InputError(f"{name}: nobody has submitted answers in it")
    first = intake.unmatched[0]
    labels = ", ".join(list(dict.fromkeys(row.student for row in intake.unmatched))[:10])
    raise InputError(
        f"{name}: none of its students ({labels}) has a paper in this exam ({first.reason}); "
        "is it the right download? If the LMS knows them by other ids, add --gradebook"
    )


def _scripts(exam: Exam, pieces: list[_Piece]) -> list[Script]:
    attempts = [piece for piece in pieces if piece.attempt.extent == "whole"]
    attempts += _from_rows([piece for piece in pieces if piece.attempt.extent == "row"])
    files = [piece for piece in pieces if piece.attempt.extent == "file"]
    for piece in files[1:]:
        files[0].placed.absorb(piece.placed)
    attempts += files[:1]
    order = chronological([piece.attempt for piece in attempts])
    return [_script(exam, attempts[index]) for index in order]


def _from_rows(rows: list[_Piece]) -> list[_Piece]:
    """Rows with one attempt number go together. A part sent again makes another attempt."""
    numbered: dict[str, dict[Question, list[_Piece]]] = defaultdict(dict)
    for row in rows:
        question = row.attempt.entries[0].question
        key = Question(" ".join(row.placed.answers) or question.title)
        numbered[row.attempt.number].setdefault(key, []).append(row)
    attempts = []
    for number, questions in numbered.items():
        sent = [
            [again[index] for index in chronological([row.attempt for row in again])]
            for again in questions.values()
        ]
        for turn in range(max(map(len, sent))):
            placed = Placed()
            for again in sent:
                placed.absorb(again[min(turn, len(again) - 1)].placed)
            first = next(again[turn] for again in sent if turn < len(again))
            attempts.append(
                _Piece(replace(first.attempt, number=number, time=""), placed, first.paper)
            )
    return attempts


def _script(exam: Exam, piece: _Piece) -> Script:
    problems = dict.fromkeys(map(problem_of, exam.points))
    own = piece.paper.variants if piece.paper else ("",) * len(problems)
    variants = tuple(
        piece.placed.variants.get(problem, code)
        for problem, code in zip(problems, own, strict=True)
    )
    return Script(variants, piece.placed.answers, piece.attempt.place)
