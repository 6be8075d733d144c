"""Splitting text such as "1a) ...", "1b: ..." or "Problem 2" and "a) ..." into answers."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from zgrade.exams.part_id import PartId, problems_of

_WORD = r"(?:problem|question|exercise|task|answer|prob\.?|[pq])"
_BULLET = r"(?:[#*>•]{1,6} ?|- (?=\w{1,3}\)))?"
_FULL = (
    rf"(?:{_WORD} ?|part )?\(?(?P<number>\d{{1,3}})"
    r"(?:\.?|[.:)]?\(?(?=[a-z]\))|,? part \(?)(?P<letter>[a-z])"
)
_SHORT = r"(?P<word>part )?\(?(?P<alone>[a-z])"
_END = r"(?P<end>\.?\)[:.]?| ?:|\.(?=\s|$)| ?=|\t|(?= |$))"
_HEADING = rf"{_WORD} ?(?P<heading>\d{{1,3}})\b(?![.,]\d| ?[-+*/=^])[.:)]?"
_LABEL = re.compile(
    rf"(?<![^\s;]){_BULLET}(?:(?:{_FULL}|{_SHORT}|(?P<bare>\d{{1,3}})){_END}|{_HEADING})(?:\*\*)?",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass
class Split:
    answers: dict[str, str] = field(default_factory=dict)
    repeated: set[str] = field(default_factory=set)  # parts with two different answers
    unplaced: dict[str, str] = field(default_factory=dict)  # by problem; "" if that is unknown

    def add(self, part: str, answer: str) -> None:
        earlier = self.answers.get(part)
        if not earlier:
            self.answers[part] = answer
        elif answer and answer != earlier:
            self.repeated.add(part)
            self.answers[part] = f"{earlier}\n{answer}"


@dataclass(frozen=True, slots=True)
class _Label:
    start: int
    end: int
    problem: str
    letter: str  # empty for a heading

    @property
    def part(self) -> PartId:
        return PartId.of(self.problem, self.letter)


def split_answers(text: str, part_names: Iterable[str]) -> dict[str, str]:
    """Part name -> answer, for the parts that the text labels. Names are like "1a" or "a".

    A part that is answered twice gets both answers, one below the other.

    >>> split_answers("Problem 1\\na) z/(z-1)\\nb) [1 2\\n3 4]\\n2a: 5", ["1a", "1b", "2a"])
    {'1a': 'z/(z-1)', '1b': '[1 2\\n3 4]', '2a': '5'}
    """
    return split_text(text, part_names).answers


def split_text(text: str, part_names: Iterable[str], lettered: bool = False) -> Split:
    """`split_answers`, and what it could not place. `lettered` if (B) may be an option."""
    names = list(map(PartId, part_names))
    lines = text.replace("\xa0", " ").replace("\ufeff", "").splitlines()
    text = "\n".join(line.strip() for line in lines)
    labels = [_Label(0, 0, _only_problem(names) or "", ""), *_labels(text, names, lettered)]
    split = Split()
    for label, following in zip(labels, [*labels[1:], None], strict=True):
        body = text[label.end : following.start if following else None].strip().rstrip(";,").strip()
        parts = [name for name in names if name.problem == label.problem]
        if label.part in names:
            split.add(label.part, body)
        elif not body or (following and parts[:1] == [following.part]):
            continue  # a title above the first part
        elif len(parts) == 1 and not label.letter and (label.end or not following):
            split.add(parts[0], body)
        else:
            split.unplaced.setdefault(label.problem if parts else "", body)
    return split


def _only_problem(names: list[PartId]) -> str | None:
    problems = problems_of(names)
    return problems[0] if len(problems) == 1 else None


def _labels(text: str, names: list[PartId], lettered: bool) -> Iterator[_Label]:
    problem = _only_problem(names) or ""
    numbered = _only_problem(names) != ""
    seen = depth = 0
    heading_end = -3
    bracketed = False  # whether this text's labels look like "(a)"
    for found in _LABEL.finditer(text):
        depth = _depth(text[seen : found.start()], depth)
        seen = found.start()
        number = (found["number"] or found["heading"] or found["bare"] or "") if numbered else ""
        letter = (found["letter"] or found["alone"] or "").lower()
        known = PartId.of(number or problem, letter) in names or any(
            name.problem == number for name in names if not letter
        )
        gap = text[heading_end : found.start()] if 0 <= found.start() - heading_end < 3 else "?"
        if lettered and _is_option(found, bracketed):
            continue
        if _is_label(found, known, depth, bracketed, after_heading=not gap.strip()):
            heading_end = -3 if letter else found.end()
            problem, seen, depth = number or problem, found.end(), 0
            bracketed = "(" in found[0]
            yield _Label(found.start(), found.end(), problem, letter)


def _depth(text: str, depth: int) -> int:
    """How many brackets are open after `text`."""
    for bracket in re.findall(r"[][(){}]", text):
        depth = depth + 1 if bracket in "([{" else max(0, depth - 1)
    return depth


def _is_option(found: re.Match[str], bracketed: bool) -> bool:
    """As the B of "a) B)" is, and both letters of "(A), (C)"."""
    if not found["alone"] or found["word"]:
        return False
    before = found.string[: found.start()].rpartition("\n")[2]
    after = found.string[found.end() : found.end() + 40].partition("\n")[0]
    if re.match(r" *(,|&|and\b)", after):
        return True
    if not before or before.endswith(("   ", "\t")):
        return False
    is_unlike_a_label = found["alone"].isupper() or ("(" in found[0]) != bracketed
    return is_unlike_a_label and bool(re.match(r" *($|;|  |\(?[A-Za-z]\))", after))


def _is_label(
    found: re.Match[str], known: bool, depth: int, bracketed: bool, after_heading: bool
) -> bool:
    """Tell labels from mathematics such as "(z - a)", "B = 2", "2a + 1" and "3."."""
    before = found.string[max(0, found.start() - 3) : found.start()]
    starts_line = before[-1:] in ("", "\n") or (after_heading and bool(found["alone"]))
    after = found.string[found.end() : found.end() + 5]
    # Moodle's CSV has three spaces where a line ended.
    apart = starts_line or (not depth and before.endswith(("   ", "\t", ";", "; ", ", ")))
    end = (found["end"] or "").replace(".)", ")").strip(" ")[:1]
    if found["heading"]:
        return apart and (known or found[0].lstrip("#*> ")[1].isalpha())
    if found["bare"]:
        closed = end in (")", ":", ".") or bool(re.match(r" \(?[a-z][):]", after))
        return known and starts_line and not depth and closed
    if not known:
        return bool(found["number"]) and apart and not depth and end in (")", ":")
    if end == ")":
        return apart or (not depth and ("(" not in found[0] or bracketed))
    if found["alone"] and not found["word"]:
        return apart and end in (":", ".") and (found["alone"].islower() or end == ".")
    if end == ":":
        return apart or not depth
    continues = re.match(r" *[-+*/^] ", after)
    return not depth and (apart if end else starts_line and not continues)
