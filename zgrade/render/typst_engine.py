"""Running the embedded Typst compiler.

It is imported on first use, because a process that has run it can no longer fork workers.
"""

from __future__ import annotations

import re
import threading
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from zgrade.errors import InputError
from zgrade.files import bundled
from zgrade.render.complex_scripts import (
    EMBEDDED_FAMILIES,
    by_script,
    can_shape,
    font_rule,
    script_to_shape,
)
from zgrade.render.escapes import typst_string
from zgrade.render.glyphs import unusual_characters, with_stand_ins

if TYPE_CHECKING:
    import typst

_LOCK = threading.Lock()  # a compiler serves one thread at a time
_PICTURE_PPI = 192


def run_typst(
    source: str,
    format: Literal["pdf", "png", "svg"],
    templates: Path | None = None,
    ppi: int = _PICTURE_PPI,
) -> tuple[bytes, list[str]]:
    """The output, and the characters that no font has.

    The system's fonts are opened only for characters that the embedded fonts lack or cannot
    shape, or for a user's own templates or SVG, which may name them.
    """
    import typst

    with _LOCK:
        foreign = [char for char in unusual_characters(source) if not _prints(char, False)]
        lacking = [char for char in foreign if not _prints(char, True)]
        families = _shaping_families(source)
        rules = (font_rule(script, typst_string(name)) for script, name in families.items() if name)
        source = "".join(rules) + source
        own = templates.resolve() / "typst" if templates else None
        own = own if own and own.is_dir() else None
        names_fonts = own is not None or "<text" in source  # as the words of an author's SVG do
        compiler = _compiler(len(lacking) < len(foreign) or bool(families) or names_fonts, own)
        try:
            output = compiler.compile(
                with_stand_ins(source, lacking).encode(),
                format=format,
                ppi=ppi,
                pdf_tags=False,
            )
        except typst.TypstError as error:
            raise InputError(_explained(error, templates)) from None
    assert isinstance(output, bytes)
    return output, lacking


def unshaped_characters(source: str) -> dict[str, str]:
    """By script, the characters that print with their letters unjoined for want of a font."""
    with _LOCK:
        families = _shaping_families(source)
        printed = (
            char
            for char in unusual_characters(source)
            if script_to_shape(char) and _prints(char, True)
        )
        return {
            script: chars for script, chars in by_script(printed).items() if not families[script]
        }


def _shaping_families(source: str) -> dict[str, str]:
    """For each script that needs shaping, a family that can do it, or ""."""
    chosen = {}
    for script, chars in by_script(unusual_characters(source)).items():
        # One that a template names comes first.
        families = sorted(_families_for(script), key=lambda name: f'"{name}"' not in source)
        whole = (name for name in families if all(_prints(char, True, name) for char in chars))
        chosen[script] = next(whole, "")
    return chosen


@cache
def _families_for(script: str) -> list[str]:
    """Those made for the script first, and of them those that suit a page with serifs."""
    fonts = (font for font in _fonts(True).fonts() if font.path)
    names = {font.family for font in fonts if can_shape(str(font.path), font.index, script)}
    ordered = sorted(
        names,
        key=lambda name: (
            script not in name,
            "Mono" in name,
            not re.search("Serif|Naskh", name),
            name,
        ),
    )
    return [*ordered, *filter(None, [EMBEDDED_FAMILIES.get(script)])]


@cache
def _fonts(system: bool) -> typst.Fonts:
    import typst

    return typst.Fonts(include_system_fonts=system)


@lru_cache(maxsize=8)
def _compiler(system_fonts: bool, root: Path | None) -> typst.Compiler:
    """`root` is the only folder that a template can read from."""
    import typst

    folder = root or bundled("templates") / "typst"
    return typst.Compiler(root=folder, font_paths=_fonts(system_fonts))


@cache
def _prints(char: str, system_fonts: bool, only_family: str = "") -> bool:
    """Typst draws an empty box for a missing glyph in silence, except when it writes PDF/A."""
    import typst

    if unicodedata.category(char) in ("Cc", "Cs", "Co", "Cn"):
        return False
    font = (
        f"{typst_string(only_family)}, fallback: false" if only_family else '"New Computer Modern"'
    )
    source = f'#set text(font: {font})\n#"\\u{{{ord(char):x}}}"'
    try:
        _compiler(system_fonts, None).compile(source.encode(), pdf_standards="a-2b", timestamp=0)
    except typst.TypstError:
        return False
    return True


def _explained(error: typst.TypstError, templates: Path | None) -> str:
    """Typst's message and the line it points at, whose number means nothing to the user."""
    lines = [line.split("│", 1) for line in error.diagnostic.splitlines() if "│" in line]
    quoted = next((text.strip(" ╭") for number, text in lines if number.strip()), "")
    place = f"{templates / 'typst'}: " if templates else ""
    return f"{place}Typst failed: {error.message}" + (f", at: {quoted[:200]}" if quoted else "")
