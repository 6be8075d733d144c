"""Parts that a person marks: show that, sketch, explain."""

import re
from dataclasses import replace

from zgrade.bank.authored_keys import authored_result
from zgrade.bank.basis import Formula
from zgrade.bank.placeholders import Wording
from zgrade.bank.problem_file import PartEntry
from zgrade.equivalence.key import Key
from zgrade.solvers.core.derivation import Result

_IN_THE_SOLUTION = "see the solution"
_SENTENCE = re.compile(r"\$|<<|(?<!\w)(?!(?:at|and|or)\b)[^\W\d_]{2,},? +(?!at\b)[^\W\d_]{2}")


def is_formula(key: str) -> bool:
    """A model answer may be a sentence instead."""
    return bool(key) and not _SENTENCE.search(key)


def model_answer(entry: PartEntry, wording: Wording) -> tuple[Result, Formula]:
    if not is_formula(entry.key):
        text = " ".join(wording.fill(entry.key).split()) or _IN_THE_SOLUTION
        return Result(Key(text, "manual"), "", ""), Formula("")
    kind = "interval" if re.search("[<>≤≥]", entry.key) else "expression"
    return authored_result(entry.model_copy(update={"kind": kind}), wording)


def for_a_person(result: Result) -> Result:
    """The key stays as a model answer, and nothing is compared with it."""
    return replace(result, key=Key(result.key.text, "manual"), follows=())
