"""Anybody's text, written so that LaTeX and Typst print it and do nothing else with it."""

import re
import unicodedata
from itertools import pairwise

BREAK = "\u200b"  # invisible; a line may end here

_LATEX = str.maketrans(
    {char: f"\\{char}" for char in "&%#$_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        '"': r"\textquotedbl{}",
        "'": r"\textquotesingle{}",
        "`": r"\textasciigrave{}",
        BREAK: r"\zgbreak{}",
    }
)
_LIGATURE = re.compile(r"([-,–])(?=[-,])|([!?‘’])(?=[‘’])")  # -- would become a dash
_BLANKS = re.compile(r"[\t-\r\x1c-\x1f\x85\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]")
_INVISIBLE = re.compile(r"[\xad\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufe0f\ufeff]")


def one_line(text: str) -> str:
    """Accents joined to their letters, and every kind of blank or line end as a space."""
    if text.isascii() and text.isprintable():
        return text
    return unicodedata.normalize("NFC", _BLANKS.sub(" ", _INVISIBLE.sub("", text)))


def with_breaks(text: str, longest: int = 30) -> str:
    """The text with a BREAK after each character of any word too long to be sure of fitting."""
    if len(text) <= longest:
        return one_line(text)
    return re.sub(rf"\S{{{longest + 1},}}", lambda word: _broken(word[0]), one_line(text))


def _broken(word: str) -> str:
    """Not before a mark, nor between letters that a virama or the Arabic script joins."""

    def joins(before: str, char: str) -> bool:
        is_cursive = unicodedata.bidirectional(before) == unicodedata.bidirectional(char) == "AL"
        return (
            unicodedata.category(char)[0] == "M" or unicodedata.combining(before) == 9 or is_cursive
        )

    return word[0] + "".join(
        char if joins(at, char) else BREAK + char for at, char in pairwise(word)
    )


def escape_latex(text: str) -> str:
    return _LIGATURE.sub(lambda match: match[0] + "{}", one_line(text).translate(_LATEX))


def typst_string(text: str) -> str:
    """A string literal, quotes included."""
    return '"' + one_line(text).replace("\\", "\\\\").replace('"', '\\"') + '"'
