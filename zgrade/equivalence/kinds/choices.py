"""One of a few options, given in words."""

import re
import unicodedata

from zgrade.equivalence.expected import faulty_key
from zgrade.equivalence.key import Key
from zgrade.equivalence.kinds.choice_words import options_meant
from zgrade.notation.errors import ReadError
from zgrade.notation.limits import MAX_LENGTH, too_large

_LONGEST_SENTENCE = 400
_LATEX_WORDS = re.compile(r"(?:\$+|\\\()?\\(?:text|mathrm)\{([^{}]*)\}(?:\$+|\\\))?")


def read_choice(key: Key, answer: str) -> str:
    """The option that was meant. It may be said in other words, and with a reason."""
    options = {_plain_words(option): option for option in key.choices or (key.text,)}
    for english, option in zip(key.english, key.choices, strict=False):
        options.setdefault(_plain_words(english), option)
    if _plain_words(key.text) not in options or not _plain_words(key.text):
        raise faulty_key(key, f"It is not one of the choices: {', '.join(key.choices)}.")
    if len(answer) > MAX_LENGTH:
        raise too_large("The answer has too many characters", MAX_LENGTH)
    if answer.strip() in key.choices:  # options may differ in letter case alone
        return answer.strip()
    if _plain_words(answer) in options:
        return options[_plain_words(answer)]
    if not key.choices:
        return " ".join(answer.split())
    # A sentence in another language could deny the option that it names.
    if not key.stands_alone and not key.english and len(answer) <= _LONGEST_SENTENCE:
        sentence = unicodedata.normalize("NFKC", _LATEX_WORDS.sub(r"\1", answer)).casefold()
        meant = options_meant(sentence.strip(), list(options), _plain_words(key.subject))
        if len(meant) == 1 and len(options) == len(key.choices):
            return options[meant.pop()]
    raise ReadError(f"Answer with one of: {', '.join(key.choices)}.")


def in_english(key: Key, option: str) -> str:
    """As a solver knows the option."""
    return dict(zip(key.choices, key.english, strict=False)).get(option, option)


def is_chosen(key: Key, option: str, wanted: str) -> bool:
    if wanted in key.english and wanted not in key.choices:  # a key that follow-through computed
        return in_english(key, option) == wanted
    return (
        option == wanted if wanted in key.choices else _plain_words(option) == _plain_words(wanted)
    )


def _plain_words(text: str) -> str:
    if from_editor := _LATEX_WORDS.fullmatch(text.strip()):
        text = from_editor[1]
    words = unicodedata.normalize("NFKC", text).casefold().strip().strip("\"'“”‘’.!").split()
    joined = " ".join(words)
    for joiner in "-_":  # between letters only: -1 is not 1
        parts = joined.split(joiner)
        if all(part[:1].isalpha() for part in parts):
            joined = " ".join(parts)
    return joined
