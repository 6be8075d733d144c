"""How pdflatex prints characters outside ASCII with the Latin Modern fonts alone."""

import re
import unicodedata
from functools import cache

from zgrade.formulas.symbols import SYMBOLS

# What LaTeX itself knows in the T1 and TS1 encodings, beyond the letters that take plain accents.
_BUILT_IN = frozenset(
    [*map(chr, range(0xA0, 0x100)), *"ĐđıŁłŊŋŒœ–—‘’‚“”„†‡•…‰‹›€ĄąĘęĮįŲųĢģĶķĻļŅņŖŗĽľďťŢţŞş"]
)
# Latin Modern has these letters, but only in encodings that LaTeX has not been told about.
_VIETNAMESE = (
    "ÀÁÃẢẠÂẦẤẪẨẬĂẰẮẴẲẶÈÉẼẺẸÊỀẾỄỂỆÌÍĨỈàáãảạâầấẫẩậăằắẵẳặèéẽẻẹêềếễểệìíĩỉ"
    "ỊÒÓÕỎỌÔỒỐỖỔỘƠỜỚỠỞỢÙÚŨỦỤƯỪỨỮỬỰỲÝỸịòóõỏọôồốỗổộơờớỡởợùúũủụưừứữửựỳýỹ"
)
_SLOTS = {
    **{char: ("T5", slot) for slot, char in enumerate(_VIETNAMESE, start=128)},
    **{char: ("T5", slot) for slot, char in enumerate("ỶỷỴỵ", start=26)},
    **{char: ("QX", slot) for char, slot in zip("ȘȚșț", (147, 149, 179, 181), strict=True)},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328\u0331",
        "`'^~=u.\"rHvdckb",
        strict=True,
    )
)
_OTHERS = {
    "ə": r"\raisebox{\depth}{\rotatebox{180}{e}}",
    "ʻ": "‘",
    "ʼ": "’",
    "Ĳ": "IJ",  # the monospaced font lacks these three
    "ĳ": "ij",
    "™": r"\textsuperscript{TM}",
    "‐": "-",
    "‑": r"\mbox{-}",
    "√": r"\ensuremath{\surd}",
}
_LOOSE_ACCENT = re.compile(rf"(\w)([{''.join(_ACCENTS)}])")


def with_accent_commands(source: str) -> str:
    """Letters such as ẹ́, which Unicode cannot join to their accent, as TeX must have them."""
    if not any(accent in source for accent in _ACCENTS):  # far quicker to tell
        return source
    return _LOOSE_ACCENT.sub(lambda match: f"\\{_ACCENTS[match[2]]}{{{match[1]}}}", source)


@cache
def definition(char: str) -> str | None:
    """The LaTeX that prints a character: itself if LaTeX knows it, None if nothing does."""
    if char in _BUILT_IN or (char.isascii() and char.isprintable()):
        return char
    if char in _SLOTS:
        return "\\zgglyph{{{}}}{{{}}}".format(*_SLOTS[char])
    if char in SYMBOLS:
        return f"\\ensuremath{{{SYMBOLS[char].latex}}}"
    return _OTHERS.get(char) or _accented(char) or _raised_or_lowered(char)


def _accented(char: str) -> str | None:
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if not marks or not letter.isascii() or not set(marks) <= set(_ACCENTS):
        return None
    for mark in marks:
        dotless = letter in ("i", "j") and unicodedata.combining(mark) == 230
        letter = f"\\{_ACCENTS[mark]}{{{chr(92) * dotless}{letter}}}"
    return letter


def _raised_or_lowered(char: str) -> str | None:
    kind, _, code = unicodedata.decomposition(char).partition(" ")
    if kind not in ("<super>", "<sub>") or " " in code:
        return None
    small = chr(int(code, 16)).replace("−", r"\textminus")
    return f"\\text{kind[1:-1]}script{{{small}}}" if small.isascii() else None
