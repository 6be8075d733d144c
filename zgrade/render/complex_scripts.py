"""Scripts whose letters join or change places, and the fonts that have the rules for that.

Typst falls back on any font that has a character, even one that would set it unjoined.
"""

import struct
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

# By Unicode's name for the script, its tags in an OpenType font.
_TAGS = {
    "Arabic": "arab",
    "Bengali": "beng bng2",
    "Devanagari": "deva dev2",
    "Gujarati": "gujr gjr2",
    "Gurmukhi": "guru gur2",
    "Kannada": "knda knd2",
    "Khmer": "khmr",
    "Lao": "lao",
    "Malayalam": "mlym mlm2",
    "Mongolian": "mong",
    "Myanmar": "mymr mym2",
    "Nko": "nko",
    "Oriya": "orya ory2",
    "Sinhala": "sinh",
    "Syriac": "syrc",
    "Tamil": "taml tml2",
    "Telugu": "telu tel2",
    "Thai": "thai",
    "Tibetan": "tibt",
}
EMBEDDED_FAMILIES = {"Arabic": "DejaVu Sans Mono"}  # of Typst's own fonts, the one that shapes


def script_to_shape(char: str) -> str:
    """The character's script if that needs shaping, else ""."""
    script = unicodedata.name(char, "").partition(" ")[0].title()
    return script if script in _TAGS else ""


def by_script(chars: Iterable[str]) -> dict[str, str]:
    """The characters of each script that needs shaping."""
    found: dict[str, str] = defaultdict(str)
    for char in chars:
        if script := script_to_shape(char):
            found[script] += char
    return dict(found)


def font_rule(script: str, family: str) -> str:
    """The Typst rule that sets a script in a family, which is given as a string literal."""
    run = rf"\\p{{{script}}}[\\p{{{script}}}\\p{{M}}\\x{{200c}}\\x{{200d}}]*"
    return f'#show regex("{run}"): set text(font: {family})\n'


def can_shape(path: str, index: int, script: str) -> bool:
    return not _scripts_in(path, index).isdisjoint(_TAGS[script].split())


@cache
def _scripts_in(path: str, index: int) -> frozenset[str]:
    """The scripts for which a font has substitutions."""
    try:
        with Path(path).open("rb") as font:
            tables = _tables(font, index)
            if b"morx" in tables:  # Apple's own rules name no script, so the glyphs must decide
                return frozenset(" ".join(_TAGS.values()).split())
            scripts = tables[b"GSUB"] + _unpack(font, tables[b"GSUB"] + 4, ">H")[0]
            (count,) = _unpack(font, scripts, ">H")
            tags = (_unpack(font, scripts + 2 + 6 * at, "4s")[0] for at in range(count))
            return frozenset(tag.decode("latin-1").strip() for tag in tags)
    except (OSError, KeyError, struct.error):
        return frozenset()


def _tables(font: BinaryIO, index: int) -> dict[bytes, int]:
    """Tag -> offset, from the directory of a font or of one in a collection."""
    is_collection = _unpack(font, 0, "4s") == (b"ttcf",)
    start = _unpack(font, 12 + 4 * index, ">I")[0] if is_collection else 0
    (count,) = _unpack(font, start + 4, ">H")
    return dict(_unpack(font, start + 12 + 16 * at, ">4s4xI") for at in range(count))


def _unpack(font: BinaryIO, offset: int, layout: str) -> tuple[Any, ...]:
    font.seek(offset)
    return struct.unpack(layout, font.read(struct.calcsize(layout)))
