"""Transfer matrices, which MATLAB, Octave and python-control print channel by channel."""

import re

from zgrade.notation.errors import ReadError
from zgrade.notation.pasted.drawings import fraction
from zgrade.notation.source import Source

_HEADING = re.compile(
    r"Input (?P<input>\d{1,2}) to output (?P<output>\d{1,2}):"
    r"|From input(?: (?P<column>\d{1,2}))? to output(?::|\.\.\.)"
    r"|Transfer function '\w{1,30}' from input 'u(?P<octave>\d{1,2})' to output \.\.\."
)
_OUTPUT = re.compile(r" *y?(\d{1,2}): ")


def with_joined_channels(source: Source) -> Source:
    headings = list(_HEADING.finditer(source.text))
    if not headings:
        return source
    entries: dict[tuple[int, int], str] = {}
    ends = [*(heading.start() for heading in headings[1:]), len(source.text)]
    count = 0
    for heading, end in zip(headings, ends, strict=True):
        column = int(heading["input"] or heading["column"] or heading["octave"] or 1)
        for row, entry in _outputs(source.text[heading.end() : end], int(heading["output"] or 1)):
            entries[row, column], count = fraction(entry) or entry.strip(), count + 1
    rows, columns = (range(1, max(place[axis] for place in entries) + 1) for axis in (0, 1))
    places = {(row, column) for row in rows for column in columns}
    if set(entries) != places or count != len(places):
        problem = "Some inputs or outputs are missing here, or come twice. Paste the whole matrix."
        raise ReadError(problem, source.origins[headings[0].start()])
    text = ", ".join(f"[{', '.join(entries[row, column] for column in columns)}]" for row in rows)
    return source.edited([(headings[0].start(), len(source.text), f"[{text}]")])


def _outputs(text: str, only: int) -> list[tuple[int, str]]:
    """Each output's number stands before its fraction bar, or before its only line."""
    lines = [line for line in text.splitlines() if line.strip()]
    found, used = [], 0
    for i, line in enumerate(lines):
        if label := _OUTPUT.match(line):
            reach = int("-" * 3 in line or line[label.end() :].strip() in ("-", "--"))
            around = [*lines[i - reach : i], line[label.end() :], *lines[i + 1 : i + 1 + reach]]
            found.append((int(label[1]), "\n".join(around)))
            used += len(around)
    return found if found and used == len(lines) else [(only, text)]
