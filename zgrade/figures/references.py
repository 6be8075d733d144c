"""Where markup names a figure, as `![description](name)` or `![...](name){width=60mm}`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_REFERENCE = re.compile(
    r"\\\$|`[^`\n]+`|(\$\$?)(?:\\.|[^$\\])++\1"  # passed over: 3![k](z) is mathematics
    r"|!\[(?P<description>(?:[^\[\]]|\[[^\[\]]*+\])*+)\]\((?P<name>(?:[^()\n]|\([^()\n]*+\))*+)\)"
    r"(?:\{width *= *(?P<width>[1-9]\d{0,2}) *mm\})?",
    re.DOTALL,
)


@dataclass(frozen=True, slots=True)
class Reference:
    name: str
    description: str
    width: float  # millimetres; 0 for its own
    text: str  # as it was written


def split_at_figures(markup: str) -> Iterator[str | Reference]:
    start = 0
    for found in _REFERENCE.finditer(markup) if "![" in markup else ():
        if found["name"] is not None:
            yield markup[start : found.start()]
            description = " ".join(found["description"].split())
            yield Reference(found["name"].strip(), description, int(found["width"] or 0), found[0])
            start = found.end()
    yield markup[start:]


def references(*markups: str) -> list[Reference]:
    return [x for markup in markups for x in split_at_figures(markup) if isinstance(x, Reference)]
