"""Transforms of blocks in series: GH(z) is one name, and G(z)H(z) is a product of two."""

import re
from collections.abc import Iterable, Sequence

from zgrade.notation.errors import ReadError
from zgrade.notation.source import BREAK, CLOSE, OPEN_SET, Source

BLOCK = r"[A-Z](?:\d+|[a-y])?"

_GAP = rf"[ {BREAK}]*"
_OPENS, _CLOSES = rf"[(\[{{{OPEN_SET}]", rf"[)\]}}{CLOSE}]"
_OF_Z = rf"{_GAP}(?:\({_GAP}z{_GAP}\)|\^?(?:\*|\{{\*\}}){_GAP}\({_GAP}s{_GAP}\))"
_SUBSCRIPT = rf"(?<=[A-Za-z]){BREAK}*_(?:\{{{_GAP}(\w+){_GAP}\}}|(\w))"
_EITHER = (
    "These names may be one transform or a product. Type GH(z) for the first, or G(z)*H(z) for "
    "the second."
)


def joined(names: Iterable[str], blocks: Sequence[str]) -> str:
    """The name of their transform, which is the same in any order."""
    return "".join(sorted(names, key=blocks.index))


def transforms_in(text: str, blocks: Sequence[str]) -> tuple[str, ...]:
    """The words that are made of the names of these blocks."""
    return tuple(re.findall(rf"(?:{_any_of(blocks)})+", text)) if blocks else ()


def with_transforms(source: Source, blocks: Sequence[str]) -> Source:
    """Each transform of these continuous blocks as its one name. Raises ReadError.

    It may be typed as `GH(z)`, `HG`, `Z[G(s)H(s)]`, `(GH)(z)` or `GH*(s)`. A gain K comes out.
    """
    spellings = {name.lower(): name for name in blocks} | {name: name for name in blocks}
    one = rf"(?:{_any_of(spellings)}|K(?:\d+|[a-y])?)"
    factor = rf"{one}(?:{_GAP}\(s\))?"
    inside = rf"{_GAP}(?P<run>{factor}(?:{_GAP}\*?{_GAP}{factor})*){_GAP}"

    def members(found: re.Match[str]) -> list[str]:
        return re.findall(one, found["run"].replace("(s)", " "))

    def transform(found: re.Match[str]) -> str:
        names = members(found)
        word = joined((spellings[x] for x in names if x in spellings), blocks)
        gains = [x for x in names if x not in spellings]
        return f"({'*'.join([*gains, word])})" if gains and word else word or "*".join(gains)

    def bracketed(found: re.Match[str]) -> str:
        return f"({transform(found)})"

    def side_by_side(found: re.Match[str]) -> str:
        names = [name for name in members(found) if name in spellings]
        if not found["of_z"] and not (names[1:] and set(names) <= set(blocks)):
            return found[0]
        if not found["of_z"] and " " in found["run"]:
            raise ReadError(_EITHER, source.origins[found.start()])
        return f"{BREAK}{transform(found)}{BREAK}"

    source = source.rewritten(_SUBSCRIPT, r"\1\2")
    if "+" in source.text:  # a characteristic function may be typed as its equation
        source = source.rewritten(r"= *0 *$", "")
    source = source.rewritten(
        rf"(?:Z|overline){_GAP}{_OPENS}{inside}{_CLOSES}(?:{_OF_Z})?", bracketed
    )
    source = source.rewritten(rf"[(\[]{inside}[)\]]{_OF_Z}", bracketed)
    run = rf"(?<![a-z])(?P<run>{one}(?:{_GAP}{one})*)(?![a-z])(?P<of_z>{_OF_Z})?"
    label = re.match(rf"[^=+]*=(?=[^=]*{BLOCK})", source.text)
    start = label.end() if label else 0
    matches = re.compile(run).finditer(source.text, start)
    return source.edited([(*found.span(), side_by_side(found)) for found in matches])


def _any_of(names: Iterable[str]) -> str:
    return rf"(?:{'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})(?!\d)"
