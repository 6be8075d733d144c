"""Splitting text such as "1a) ...", "1b: ..." or "Problem 2" and "a) ..." into answers."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

_WORD = r"(?:problem|question|exercise|task|answer|prob\.?|[pq])"
# A label starts a line. Moodle's CSV has three spaces where a line ended.
_START = r"(?:^|(?<=   )|(?<=[;,] )|(?<=\t))(?:[#*>•]+ ?|- (?=\w{1,3}\)))?"
_HEADING = rf"{_WORD} ?(?P<heading>\d{{1,3}})\b(?![.,]\d)"
_FULL = (
    rf"(?:{_WORD} ?|part )?\(?(?P<number>\d{{1,3}})"
    r"(?:[.]?|[.:)]? ?\(?(?=[a-z]\)))(?P<letter>[a-z])"
)
_SHORT = r"(?P<word>part )?\(?(?P<alone>[a-z])"
_NUMBER = r"(?P<bare>\d{1,3})"
_END = r"(?P<end>\)[:.]?|\ ?:|\.(?=\s|$)|\ ?=|\t|(?= |$))\**"
_LABEL = re.compile(
    rf"{_START}(?:(?:{_FULL}|{_SHORT}|{_NUMBER}){_END}|{_HEADING}[.:)]?\**)",
    re.IGNORECASE | re.MULTILINE,
)
_INLINE_LABEL = re.compile(r"(?<=\S) {1,2}(?=(?:\d{1,3}[a-z]|\(?[a-z])\)(?:\s|$))")


@dataclass
class Split:
    answers: dict[str, str] = field(default_factory=dict)
    repeated: set[str] = field(default_factory=set)  # parts with two different answers
    preamble: str = ""  # what stands before the first label


@dataclass(frozen=True, slots=True)
class _Label:
    start: int
    end: int
    part: str  # empty for a heading that only says which problem follows


def split_answers(text: str, part_names: Iterable[str]) -> dict[str, str]:
    """Part name -> answer, for the parts that the text labels. Names are like "1a" or "a".

    A part that is answered twice gets both answers, one below the other.

    >>> split_answers("Problem 1\\na) z/(z-1)\\nb) [1 2\\n3 4]\\n2a: 5", ["1a", "1b", "2a"])
    {'1a': 'z/(z-1)', '1b': '[1 2\\n3 4]', '2a': '5'}
    """
    return split_text(text, part_names).answers


def split_text(text: str, part_names: Iterable[str]) -> Split:
    """`split_answers`, and what it could not place."""
    names = list(part_names)
    text = "\n".join(map(_break_at_labels, text.replace("\xa0", " ").splitlines()))
    labels = list(_labels(text, names))
    split = Split(preamble=text[: labels[0].start if labels else None].strip())
    for label, end in zip(labels, [*(label.start for label in labels[1:]), None], strict=False):
        answer = text[label.end : end].strip().rstrip(";,").strip()
        earlier = split.answers.get(label.part)
        if earlier and answer and earlier != answer:
            split.repeated.add(label.part)
            split.answers[label.part] = f"{earlier}\n{answer}"
        elif label.part and not earlier:
            split.answers[label.part] = answer
    if not labels and len(names) == 1 and split.preamble:
        return Split({names[0]: split.preamble})
    return split


def _break_at_labels(line: str) -> str:
    """Turn "a) 1 b) 2" into two lines, but leave "(z - a) z" alone."""
    line = line.strip()
    pieces, start, depth = [], 0, 0
    seen = 0
    for gap in _INLINE_LABEL.finditer(line):
        depth = _depth(line[seen : gap.start()], depth)
        seen = gap.start()
        is_factor = line[gap.end()] == "(" and not line.startswith("(a)")
        if not depth and not is_factor and not re.fullmatch(r"(?i)\D{0,9}\d*\.?", line[:seen][:20]):
            pieces.append(line[start:seen])
            start = gap.end()
    return "\n".join([*pieces, line[start:]])


def _depth(text: str, depth: int) -> int:
    """How many brackets are open after `text`. The bracket of a label closes nothing."""
    for bracket in re.findall(r"[][(){}]", text):
        depth = depth + 1 if bracket in "([{" else max(0, depth - 1)
    return depth


def _labels(text: str, names: list[str]) -> Iterator[_Label]:
    problems = {name.rstrip("abcdefghijklmnopqrstuvwxyz") for name in names}
    only_problem = next(iter(problems)) if len(problems) == 1 else None
    problem = only_problem
    seen = depth = 0
    for found in _LABEL.finditer(text):
        depth = _depth(text[seen : found.start()], depth)
        seen = found.start()
        starts_line = not seen or text[seen - 1] == "\n"
        if not _is_label(found, starts_line, depth):
            continue
        number = found["number"] or found["heading"] or found["bare"]
        if number and only_problem != "" and number not in problems:
            if found["heading"] or (found["number"] and found["end"].startswith((")", ":"))):
                yield _Label(seen, found.end(), "")  # ends the answer above it
                problem = only_problem
            continue
        numbered = "" if only_problem == "" else number or problem
        letter = (found["letter"] or found["alone"] or "").lower()
        if letter and f"{numbered}{letter}" not in names:
            continue
        problem, seen, depth = numbered, found.end(), 0
        part = f"{problem}{letter}" if letter else _sole_part(problem, names)
        yield _Label(found.start(), found.end(), part)


def _sole_part(problem: str | None, names: list[str]) -> str:
    """A problem with one part needs no letter."""
    parts = [name for name in names if name[:-1] == problem]
    return parts[0] if len(parts) == 1 else ""


def _is_label(found: re.Match[str], starts_line: bool, depth: int) -> bool:
    """Tell labels from mathematics: "B = 2", "2a + 1", "3." and the end of a matrix row."""
    end = (found["end"] or "").strip(" ")
    if found["heading"]:
        return (starts_line or not depth) and not re.match(
            r"\s*[-+*/=^]", found.string[found.end() :][:9]
        )
    if depth and not (
        starts_line and (found["number"] or found["alone"]) and end[:1] in (")", ":")
    ):
        return False
    if found["bare"]:
        return starts_line and end[:1] in (")", ":", ".")
    if found["alone"]:
        return bool(found["word"]) or end[:1] in (")", ":", ".")
    follows = found.string[found.end() : found.end() + 3]
    return bool(end) or (starts_line and not re.match(r" *[-+*/^] ", follows))
