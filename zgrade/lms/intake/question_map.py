"""Which question of a download answers which part of the exam."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from zgrade.errors import InputError
from zgrade.exams.part_id import PartId, problems_of
from zgrade.lms.intake.answer_text import split_answers
from zgrade.lms.intake.archives import ANSWER_FILE
from zgrade.lms.tables.headers import squash
from zgrade.lms.vendors.download import QUESTION_CODE, Download, Question

# A target is one of these, a part ("1a") or a problem ("1").
ALL, IGNORED, BY_CODE, STUDENT = "all", "-", "by question code", "student"

_WORD = r"(?:problem|question|exercise|task|part|answer|ans|response|[pq])[ ._]*"
_PART = re.compile(
    rf"\W*(?:{_WORD}){{0,2}}(\d{{1,2}})"
    r"(?:[._-]?\(?([a-z])(?![\w/^*+])|[ .,:_-]*(?:part \(?|\()([a-z])\b|[ .,:]+([a-z])(?:[).:]|$))",
    re.IGNORECASE,
)
_MENTION = re.compile(r"(?<![^\s(\[])Q?(\d{1,2}) ?\(?([a-z])(?![\w/^*+])", re.IGNORECASE)
_PROBLEM_MENTION = re.compile(r"\b(?:problem|exercise|question) (\d{1,2})\b()", re.IGNORECASE)
_PROBLEM = re.compile(r"\W*(?:problem|exercise)[ _]*(\d+)\b", re.IGNORECASE)
_DECIMAL_NUMBER = re.compile(rf"(?:{_WORD})?(\d\d?)(?:\.(\d\d?))?(?![\w.]\w)\b", re.IGNORECASE)
_NUMBERED = re.compile(rf"(?:{_WORD})?(\d+)", re.IGNORECASE)


def parse_map(options: Iterable[str]) -> dict[str, str]:
    """Column -> target, from "COLUMN=1a" options or a list "1a,1b,-,2" in the columns' order."""
    chosen: dict[str, str] = {}
    for option in options:
        if "=" not in option:
            chosen |= {f"#{at}": target for at, target in enumerate(option.split(","), start=1)}
            continue
        several = all("=" in pair for pair in option.split(","))
        for pair in option.split(",") if several else [option]:
            column, _, target = pair.rpartition("=")
            if not _is_target(target) and _is_target(pair.partition("=")[0]):
                target, _, column = pair.partition("=")
            chosen[column.strip()] = target
    return {column: target.strip().lower() or IGNORED for column, target in chosen.items()}


def _is_target(text: str) -> bool:
    return bool(re.fullmatch(rf"\d+[a-z]?|{ALL}|{IGNORED}|{STUDENT}|", text.strip().lower()))


def parts_of(target: str, parts: Sequence[PartId]) -> list[PartId]:
    return [part for part in parts if target in (ALL, part, part.problem)]


def map_questions(
    download: Download, parts: Sequence[PartId], chosen: Mapping[str, str]
) -> dict[Question, str]:
    """The target of every question: as chosen, else by its code or name, else by its place."""
    met = (entry.question for attempt in download.attempts for entry in attempt.entries)
    questions = list(dict.fromkeys(met))
    if questions == [ANSWER_FILE]:
        return {ANSWER_FILE: ALL}
    targets = _chosen_targets(download, questions, parts, chosen)
    targets = {each: IGNORED for each in questions if each.title in download.asides} | targets
    named = {each: _named_target(each) for each in questions if each not in targets}
    taken = {part for target in targets.values() for part in parts_of(target, parts)}
    named = {
        question: target
        for question, target in named.items()
        if target == BY_CODE or (target and set(parts_of(target, parts)) - taken)
    }
    named = _without_shared_problems(named)
    _refuse_rival_columns(download, named)
    targets |= named
    rest = [question for question in questions if question not in targets]
    taken |= {part for target in named.values() for part in parts_of(target, parts)}
    free = [part for part in parts if part not in taken]
    if not named:
        targets |= (
            _targets_by_decimal_number(rest, free)
            or _targets_by_mention(rest, free)
            or _targets_by_place(download, rest, free)
        )
    elif download.same_for_all:
        targets |= _numbered_problems(rest, free)
    if not any(target != IGNORED for target in targets.values()) and questions:
        raise InputError(_unmappable(download, parts))
    return {question: targets.get(question, IGNORED) for question in questions}


def _chosen_targets(
    download: Download,
    questions: list[Question],
    parts: Sequence[PartId],
    chosen: Mapping[str, str],
) -> dict[Question, str]:
    targets: dict[Question, str] = {}
    for column, target in chosen.items():
        if target != IGNORED and not parts_of(target, parts):
            raise InputError(f"--map: the exam has no part {target!r}; it has {', '.join(parts)}")
        targets |= dict.fromkeys(_select(download, questions, column), target)
    return targets


def _select(download: Download, questions: list[Question], column: str) -> list[Question]:
    """By header, else by position, else by words that only one question has."""
    titles = [title for title in download.titles if squash(title) == squash(column)]
    if column.lstrip("#").isdecimal() and (column.startswith("#") or not titles):
        position = int(column.lstrip("#"))
        titles = download.titles[position - 1 : position] or titles
    if titles:
        return [question for question in questions if question.title in titles]
    found = [each for each in questions if squash(column) in squash(each.title + each.wording)]
    if len({question.wording or question.title for question in found}) != 1:
        raise InputError(
            f"{download.name}: --map: {column!r} fits {'several' if found else 'none'} of the "
            f"questions: {_listed(download.titles)}"
        )
    return found


def _named_target(question: Question) -> str:
    if QUESTION_CODE.search(question.wording):
        return BY_CODE
    by_title = _PART.fullmatch(question.title) and named_part(question.title)
    problem = _PROBLEM.match(question.wording)
    return named_part(question.wording) or by_title or (str(int(problem[1])) if problem else "")


def named_part(wording: str) -> str:
    """The part that a header or a question starts by naming, if it asks for that part alone."""
    found = _PART.match(wording)
    if not found:
        return ""
    letter = found[found.lastindex or 0].lower()
    goes_on = letter == "a" and re.search(r"\s\(?b\)\s", wording)
    return "" if goes_on else PartId.of(int(found[1]), letter)


def _without_shared_problems(named: dict[Question, str]) -> dict[Question, str]:
    """Two columns that both start "Problem 1" are its parts, and the name does not say which."""
    boxes = Counter(
        target for target, _ in {(target, each.title) for each, target in named.items()}
    )
    wordings = {(target, each.wording) for each, target in named.items()}
    columns = Counter(target for target, _ in wordings)
    if any(target.isdecimal() and min(boxes[target], columns[target]) > 1 for target in boxes):
        return {question: target for question, target in named.items() if not target.isdecimal()}
    return named


def _refuse_rival_columns(download: Download, named: dict[Question, str]) -> None:
    """In a quiz, they are variants of which each student meets one. In a table, they are a slip."""
    if not download.same_for_all:
        return
    first: dict[str, Question] = {}
    for question, target in named.items():
        if target != BY_CODE and first.setdefault(target, question) != question:
            raise InputError(
                f"{download.name}: the columns {_listed([first[target].title, question.title])} "
                f"are both for {target}; rename one, or choose with --map"
            )


def _numbered_problems(questions: list[Question], parts: list[PartId]) -> dict[Question, str]:
    """Beside 1a and 1b, the columns 2 and 3 are problems, if those are all that is left."""
    found = {each: _NUMBERED.fullmatch(each.title) for each in questions}
    numbers = {question: number[1] for question, number in found.items() if number}
    return numbers if sorted(numbers.values()) == sorted(problems_of(parts)) else {}


def _targets_by_decimal_number(
    questions: list[Question], parts: list[PartId]
) -> dict[Question, str]:
    """1.1, 1.2 and 2 are the parts 1a and 1b and problem 2, if that accounts for the whole exam."""
    targets = {}
    for question in questions:
        if found := _DECIMAL_NUMBER.match(question.title):
            targets[question] = found[1] + (chr(ord("a") + int(found[2]) - 1) if found[2] else "")
    covered = [part for target in targets.values() for part in parts_of(target, parts)]
    is_whole = len(targets) == len(questions) and sorted(covered) == sorted(parts)
    fits = all(parts_of(target, parts) for target in targets.values())
    return targets if is_whole and fits and not "".join(targets.values()).isdecimal() else {}


def _targets_by_mention(questions: list[Question], parts: list[PartId]) -> dict[Question, str]:
    """As in "Your answer to 2b". It could also refer back, so each must be named just once."""
    problems = set(problems_of(parts))
    for mention, wanted in ((_MENTION, set(parts)), (_PROBLEM_MENTION, problems)):
        found = {
            wording: wanted & {"".join(pair).lower() for pair in mention.findall(wording)}
            for wording in {question.wording for question in questions}
        }
        named = {wording: min(names) for wording, names in found.items() if len(names) == 1}
        boxes = {question.title for question in questions}  # "Question 7" of 16 is no problem
        if sorted(named.values()) == sorted(wanted) and len(boxes) == len(wanted):
            return {each: named[each.wording] for each in questions if each.wording in named}
    return {}


def _targets_by_place(
    download: Download, questions: list[Question], parts: list[PartId]
) -> dict[Question, str]:
    present = {question.title for question in questions}
    titles = _in_order([title for title in download.titles if title in present])
    problems = problems_of(parts)
    if (
        not parts
        or not titles
        or any(_named_target(question)[-1:].isalpha() for question in questions)
    ):
        return {}
    if download.same_for_all and len(titles) not in (len(parts), len(problems)):
        titles = _without_unused_first(download, titles)
    if len(titles) == len(parts):
        targets: Sequence[str] = parts
    elif len(titles) == len(problems):
        targets = problems
    elif len(titles) == 1 and _holds_labels(download, titles[0], parts):
        targets = [ALL]
    elif len(questions) < len({e.question for a in download.attempts for e in a.entries}):
        return {}
    else:
        raise InputError(_unmappable(download, parts))
    _refuse_shuffled(download, questions)
    by_title = dict(zip(titles, targets, strict=True))
    return {question: by_title.get(question.title, IGNORED) for question in questions}


def _without_unused_first(download: Download, titles: list[str]) -> list[str]:
    """Microsoft Forms has an empty column for the time of a change before its questions."""
    entries = (entry for attempt in download.attempts for entry in attempt.entries)
    used = any(entry.text for entry in entries if entry.question.title == titles[0])
    return titles if used or download.layout != "Microsoft Forms" else titles[1:]


def _in_order(titles: list[str]) -> list[str]:
    """Q1, Q2, ... by their numbers, even if the columns have been moved."""
    numbers = {title: _NUMBERED.fullmatch(title) for title in titles}
    ranks = {title: int(found[1]) for title, found in numbers.items() if found}
    return sorted(titles, key=ranks.__getitem__) if len(ranks) == len(titles) else titles


def _holds_labels(download: Download, title: str, parts: list[PartId]) -> bool:
    entries = (entry for attempt in download.attempts for entry in attempt.entries)
    return any(
        len(entry.blanks) == len(parts) or split_answers(entry.text, parts)
        for entry in entries
        if entry.question.title == title
    )


def _refuse_shuffled(download: Download, questions: list[Question]) -> None:
    wordings = Counter(question.title for question in questions if question.wording)
    places = Counter(question.wording for question in questions if wordings[question.title] > 1)
    if download.shuffled or any(count > 1 for wording, count in places.items() if wording):
        raise InputError(
            f"{download.name}: students met the questions in different orders, and the wording "
            'names no part; say which is which, as in --map "some words of the question=1a". '
            f"The questions are: {_listed(list(places) or download.titles)}"
        )


def _unmappable(download: Download, parts: Sequence[PartId]) -> str:
    problems = len(problems_of(parts))
    titles = [title for title in download.titles if title not in download.asides]
    return (
        f"{download.name}: cannot tell which answers are which: it has {len(titles)} "
        f"questions ({_listed(titles)}), and the exam has {len(parts)} parts "
        f"({', '.join(parts)}) in {problems} problems. Say which is which with --map COLUMN=PART, "
        "and leave a column out with --map COLUMN=-"
    )


def _listed(titles: list[str]) -> str:
    more = ", ..." if len(titles) > 30 else ""
    return ", ".join(repr(shortened(title)) for title in titles[:30]) + more


def shortened(title: str) -> str:
    line = " ".join(title.split())
    return line if len(line) <= 50 else f"{line[:47]}..."


def describe(targets: Mapping[Question, str]) -> dict[str, str]:
    """The mapping as it is shown, with a pool's many questions as one line for each problem."""
    places = Counter(question.title for question in targets if question.wording)
    shown: dict[str, str] = {}
    for question, target in targets.items():
        code = QUESTION_CODE.search(question.wording)
        if target == IGNORED and not question.wording and places[question.title]:
            continue  # the empty box of someone who never started
        if target == BY_CODE and code:
            shown[f"question codes ZG{code[1]}-..."] = code[1]
        elif places[question.title] > 1:
            shown[shortened(question.wording or question.title)] = target
        else:
            title = shortened(question.title)
            shown[question.title if title in shown else title] = target
    return shown
