"""Multiple choice, answered with the letters of one or several options."""

import re
import unicodedata

from zgrade.equivalence.expected import faulty_key
from zgrade.equivalence.key import Key
from zgrade.equivalence.kinds.attempt import Finding
from zgrade.notation.errors import ReadError
from zgrade.notation.limits import MAX_LENGTH, too_large

_FILLING = re.compile(
    r"\\(?:TEXT|MATHRM|MATHBF)|\b(?:AND|OPTIONS?|ANSWERS?|ONLY)\b|[\s,;.:&+()\[\]{}$\"'\\]"
)
_ANY_LETTER = tuple("ABCDEFGHIJKL")


def read_letters(key: Key, answer: str) -> str:
    """In order, as "A, C"."""
    letters = key.choices or _ANY_LETTER
    if not (right := set(_bare(key.text))) or not right <= set(letters):
        raise faulty_key(key, f"It is not made of the letters {', '.join(letters)}.")
    if len(answer) > MAX_LENGTH:
        raise too_large("The answer has too many characters", MAX_LENGTH)
    chosen = _bare(answer)
    # A letter that comes twice is more likely part of a word.
    if not chosen or not set(chosen) <= set(letters) or len(set(chosen)) < len(chosen):
        wanted = "letters, as in A, C" if key.kind == "multiple-answer" else "one letter"
        raise ReadError(f"Answer with {wanted}. The options are {letters[0]} to {letters[-1]}.")
    return ", ".join(sorted(chosen))


def wrong_letters(key: Key, chosen: str) -> Finding | None:
    """Its share is that of the right options chosen, less that of the wrong ones chosen.

    So choosing all earns nothing.
    """
    right, picked = set(_bare(key.text)), set(_bare(chosen))
    if picked == right:
        return None
    detail = f"The answer is: {key.text}."
    if key.kind == "multiple-choice":
        return Finding("", "Only one option is right." if len(picked) > 1 else "", detail)
    wrong = set(key.choices or _ANY_LETTER) - right
    share = len(picked & right) / len(right) - len(picked & wrong) / max(len(wrong), 1)
    if share < 1e-9:
        return Finding("", "", detail)
    return Finding("entries", "This is partly right. Test each option on its own.", detail, share)


def _bare(text: str) -> str:
    return _FILLING.sub("", unicodedata.normalize("NFKC", text).upper())
