"""Characters that the fonts lack: finding them, standing in for them and reporting them."""

import unicodedata
from collections.abc import Iterator
from dataclasses import fields, is_dataclass

from zgrade.render.document import Document
from zgrade.render.escapes import BREAK, one_line

_USUAL = b"\t\n\r" + bytes(range(ord(" "), ord("~") + 1))


def unusual_characters(source: str) -> list[str]:
    """Those outside printable ASCII, once each."""
    rest = source.encode(errors="surrogatepass").translate(None, _USUAL)  # quicker than a search
    return sorted(set(rest.decode(errors="surrogatepass")) - {BREAK})


def stand_in(char: str) -> str:
    return f"[U+{ord(char):04X}]"


def with_stand_ins(source: str, lacking: list[str]) -> str:
    return source.translate({ord(char): stand_in(char) for char in lacking}) if lacking else source


def glyph_warnings(document: Document, lacking: list[str]) -> tuple[str, ...]:
    """One warning for each character, quoting the first text that has it."""
    warnings = []
    for char in lacking:
        place = _place(document, char)
        name = f"{char * char.isprintable()} ({unicodedata.name(char, 'an unnamed character')})"
        warnings.append(f"the fonts lack {name.strip()} {place}; it prints as {stand_in(char)}")
    return tuple(warnings)


def shaping_warnings(document: Document, unshaped: dict[str, str]) -> tuple[str, ...]:
    """One warning for each script, from its characters."""
    return tuple(
        f"no font on this computer can shape the {script} letters {_place(document, chars[0])}, "
        f"so they print wrongly; install a {script} font and print again"
        for script, chars in unshaped.items()
    )


def _place(document: Document, char: str) -> str:
    text = next((text for text in map(one_line, _texts(document)) if char in text), "")
    start = max(0, text.find(char) - 30)
    excerpt = "".join(filter(str.isprintable, text[start : start + 60]))
    return f'in "{excerpt}"' if text else "in a template"


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, tuple | list):
        for item in value:
            yield from _texts(item)
    elif is_dataclass(value):
        yield from _texts([getattr(value, field.name) for field in fields(value)])
