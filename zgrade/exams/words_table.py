"""The `[words]` table of an exam file."""

import re
from collections.abc import Mapping
from dataclasses import fields

from zgrade.errors import did_you_mean
from zgrade.exams.exam import Exam
from zgrade.exams.words import ENGLISH, PLACEHOLDER, Words

WordsTable = Mapping[str, str | Mapping[str, str]]

PHRASES = tuple(field.name for field in fields(Words) if field.name != "units")
MARKUP_PHRASES = PHRASES[PHRASES.index("decimal_mark") + 1 :]
_TABLES = ("options", "units")
_NEEDED = {"number", "points", "page", "unit", "margin"}  # without these a paper would mislead


def check_words(table: Mapping[str, object]) -> None:
    """Raises ValueError."""
    for name, entry in table.items():
        if name in _TABLES:
            if not isinstance(entry, dict):
                raise ValueError(f"write [words.{name}], with a line for each word")
            for english, word in entry.items():
                if not isinstance(word, str) or not re.fullmatch(r"\s*\w[^\\{}$\n]*", word):
                    raise ValueError(f"{name}, {english}: give plain words, in quotes")
        elif name not in PHRASES:
            known = [*PHRASES, *_TABLES]
            advice = did_you_mean(name, known) or f"; the words are {', '.join(known)}"
            raise ValueError(f"{name}: unknown word{advice}")
        elif not isinstance(entry, str):
            raise ValueError(f"{name}: it should be a text in quotes")
        else:
            _check_placeholders(name, entry)


def words_of(table: WordsTable) -> Words:
    phrases = {name: entry for name, entry in table.items() if isinstance(entry, str)}
    return Words(**phrases, units=pairs_of(table, "units"))


def pairs_of(table: WordsTable, name: str) -> tuple[tuple[str, str], ...]:
    entry = table.get(name, {})
    return () if isinstance(entry, str) else tuple((x, word.strip()) for x, word in entry.items())


def left_in_english(exam: Exam, options: Mapping[str, str]) -> list[str]:
    """The solvers' options that are not in `options`, if some are."""
    keys = (part.result.key for one in exam.variants.values() for part in one.parts if one.solver)
    used = (x for key in keys if key.kind == "choice" for x in key.english or key.choices)
    return [repr(word) for word in dict.fromkeys(used) if word not in options] if options else []


def _check_placeholders(name: str, phrase: str) -> None:
    known = PLACEHOLDER.findall(getattr(ENGLISH, name))
    if stray := set(PLACEHOLDER.findall(re.sub(r"\$[^$]*\$", "", phrase))) - set(known):
        takes = " and ".join(f"{{{x}}}" for x in known) or "none"
        raise ValueError(f"{name}: {{{min(stray)}}} stands for nothing; it takes {takes}")
    for needed in _NEEDED.intersection(known):
        if f"{{{needed}}}" not in phrase and name != "one_point":
            raise ValueError(f"{name}: it needs {{{needed}}}, as in {getattr(ENGLISH, name)!r}")
