"""From the boxes of an attempt to the answers to the exam's parts."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from zgrade.equivalence.kinds.table import LETTERED
from zgrade.exams.exam import Exam
from zgrade.exams.part_id import PartId, problems_of
from zgrade.grading.scripts import Answer
from zgrade.lms.intake.answer_text import split_text
from zgrade.lms.intake.damage import CUT_SHORT, restore
from zgrade.lms.intake.question_map import BY_CODE, IGNORED, named_part, parts_of
from zgrade.lms.tables.html_text import LONGEST_BOX, html_to_text, looks_like_html
from zgrade.lms.vendors.canvas import unwrap_equations
from zgrade.lms.vendors.download import (
    QUESTION_CODE,
    Attempt,
    Download,
    Entry,
    Question,
    question_codes,
)

_CODE_LINE = re.compile(rf"(?:question code:? *)?{QUESTION_CODE.pattern}[.:]?", re.IGNORECASE)
_OPTIONS = re.compile(r"(?:\([a-z]\)(?:[ ,&]|and)*+)+|(?:[a-z]\)(?:[ ,&]|and)*+)+")  # and no label
_UNLABELLED = "The text does not say which part it answers; labels such as a) are missing."
_TWO_ANSWERS = "There are two different answers to this part."


@dataclass
class Placed:
    """The answers of one attempt, and the variants that it shows the student was given."""

    answers: dict[str, Answer] = field(default_factory=dict)
    variants: dict[str, str] = field(default_factory=dict)  # problem -> question code
    self_reported: bool = False  # whether a code was not in a question's wording

    def add(self, part: str, answer: Answer) -> None:
        """Of two answers to a part, one that can be marked wins. Two of those are a conflict."""
        earlier = self.answers.get(part)
        if earlier is None or not (earlier.text or earlier.doubt):
            self.answers[part] = answer
        elif answer.text and answer.text != earlier.text:
            if answer.usable and not earlier.usable and earlier.doubt != _TWO_ANSWERS:
                self.answers[part] = answer
            elif answer.usable:
                self.answers[part] = Answer(f"{earlier.text}\n{answer.text}", _TWO_ANSWERS, False)

    def absorb(self, other: "Placed") -> None:
        self.variants |= other.variants
        for part, answer in other.answers.items():
            self.add(part, answer)


class Placer:
    def __init__(self, exam: Exam, download: Download, targets: Mapping[Question, str]) -> None:
        self._exam, self._download, self._targets = exam, download, targets
        self._codes = {question: question_codes(question.wording)[:1] for question in targets}
        self._parts = {
            target: parts_of(target, exam.part_ids)
            for target in {*targets.values(), *problems_of(exam.part_ids)}
        }
        keys = {name: part.result.key for name, part in exam.parts(exam.papers[0]).items()}
        self._ranges = {
            name for name, key in keys.items() if key.kind == "interval" or "<" in key.text
        }
        self._lettered = {name for name, key in keys.items() if key.kind in LETTERED}

    def place(self, attempt: Attempt) -> Placed:
        placed = Placed()
        for entry, parts in self._destinations(attempt):
            # A student can type any code, so one in the question comes first.
            shown = self._codes[entry.question]
            codes = shown or question_codes(f"{attempt.who.code} {entry.text}")
            placed.self_reported |= bool(codes) and not shown
            for code in codes:
                if (problem := _problem_in(code)) in problems_of(parts):
                    placed.variants.setdefault(problem, code)
            for part, answer in self._answers(entry, parts).items():
                placed.add(part, answer)
        for problem, code in list(placed.variants.items()):
            if code not in self._exam.variants:
                del placed.variants[problem]
                self._withhold(placed, problem, f"The question code {code} is not of this exam.")
        return placed

    def _withhold(self, placed: Placed, problem: str, reason: str) -> None:
        for part in self._parts[problem]:
            if part in placed.answers and placed.answers[part].text:
                placed.answers[part] = Answer(placed.answers[part].text, reason, usable=False)

    def _destinations(self, attempt: Attempt) -> list[tuple[Entry, list[PartId]]]:
        destinations = []
        coded: dict[str, list[Entry]] = defaultdict(list)
        for entry in attempt.entries:
            target = self._targets[entry.question]
            if target == BY_CODE:
                coded[_problem_in(self._codes[entry.question][0])].append(entry)
            elif target != IGNORED:
                destinations.append((entry, self._parts[target]))
        for problem, entries in coded.items():
            destinations += self._within_problem(entries, self._parts.get(problem, []))
        return destinations

    def _within_problem(
        self, entries: list[Entry], parts: list[PartId]
    ) -> list[tuple[Entry, list[PartId]]]:
        """A pool question has one box for the problem, or one for each of its parts."""
        answered = {self._codes[entry.question][0] for entry in entries if entry.text}
        if len(answered) > 1:
            damage = "Several variants of this problem were answered."
            return [(replace(entry, damage=damage), parts) for entry in entries if entry.text]
        entries = [e for e in entries if not answered or self._codes[e.question][0] in answered]
        named = [named_part(_CODE_LINE.sub("", entry.question.wording)) for entry in entries]
        if set(named) <= set(parts):
            return [(entry, [PartId(part)]) for entry, part in zip(entries, named, strict=True)]
        if len(entries) == len(parts):
            return [(entry, [part]) for entry, part in zip(entries, parts, strict=True)]
        return [(entry, parts) for entry in entries]

    def _answers(self, entry: Entry, parts: list[PartId]) -> dict[str, Answer]:
        if len(entry.text) > LONGEST_BOX:
            too_long = f"The answer is too long: the limit is {LONGEST_BOX:,} characters."
            entry = replace(entry, text=f"{entry.text[:1000]} [cut short]", damage=too_long)
        if entry.damage:
            return dict.fromkeys(parts, Answer(entry.text, entry.damage, usable=False))
        text = unwrap_equations(_CODE_LINE.sub("", entry.text))
        text = html_to_text(text) if looks_like_html(text) else text.strip()
        if len(parts) == 1 and len(entry.blanks) != 1:
            is_options = parts[0] in self._lettered and _OPTIONS.fullmatch(text)
            bare = text if is_options else _without_label(text, parts[0])
            return {parts[0]: self._restored(parts[0], bare)}
        split = split_text(text, parts, lettered=not self._lettered.isdisjoint(parts))
        if len(entry.blanks) == len(parts) and (len(parts) == 1 or not split.answers):
            return self._from_blanks(entry, parts)
        answers = {part: self._restored(part, given) for part, given in split.answers.items()}
        answers |= {
            part: Answer(answers[part].text, _TWO_ANSWERS, False) for part in split.repeated
        }
        cut = any(answer.doubt == CUT_SHORT for answer in answers.values())
        if answers and (self._download.strips_tags or cut):
            answers |= _touched_by_cut(answers, parts)
        for part in parts:
            stray = split.unplaced.get(part.problem) or split.unplaced.get("")
            if stray and not split.answers.get(part):
                answers[part] = Answer(stray, _UNLABELLED, False)
        return answers

    def _restored(self, part: str, text: str) -> Answer:
        return restore(text, self._download, part in self._ranges)

    def _from_blanks(self, entry: Entry, parts: list[PartId]) -> dict[str, Answer]:
        answers = list(map(self._restored, parts, entry.blanks))
        if entry.blanks_guessed:
            doubt = f"The answer {entry.text[:200]} was split into parts at its commas."
            answers = [replace(each, doubt=doubt) if each.text else each for each in answers]
        return dict(zip(parts, answers, strict=True))


def _touched_by_cut(answers: dict[str, Answer], parts: list[PartId]) -> dict[str, Answer]:
    """A cut takes labels with it. It began in the answer before a missing one, or in the last."""
    missing = [part for part in parts if part not in answers]
    before = [part for part, following in pairwise(parts) if following in missing]
    if missing and not set(before) & set(answers):
        before = [PartId(part) for part in answers][-1:]
    touched: dict[str, Answer] = dict.fromkeys(missing, Answer("", CUT_SHORT, False))
    for part in before:
        if part in answers and answers[part].usable:
            touched[part] = Answer(answers[part].text, CUT_SHORT)
    return touched


def _problem_in(code: str) -> str:
    return code.removeprefix("ZG").partition("-")[0]


def _without_label(text: str, part: PartId) -> str:
    """Students repeat "a)" or "1a:" even in a box for that part alone."""
    number, letter = part.problem, part.letter
    return re.sub(
        rf"^(?:[*•] )?(?:(?:{number})?\(?{letter}\)(?=\s|$)|{number}{letter}[):])", "", text
    )
