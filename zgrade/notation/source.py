"""Text that remembers where each of its characters was typed."""

import re
from collections.abc import Callable, Iterable

from zgrade.immutable import immutable

Edit = tuple[int, int, str]  # start, end, replacement

# Private marks that rewriting leaves for the tokenizer. None survives from the typed text.
BREAK = "\x00"  # ends a word without being a space
FRACTION, BINOMIAL, OVER, CHOOSE, VULGAR = "\x01", "\x02", "\x03", "\x04", "\x05"
OPEN_MATRIX, OPEN_CASES, OPEN_BARS, OPEN_SET = "\x06", "\x07", "\x08", "\x0e"
CLOSE = "\x0f"  # closes any bracket


@immutable
class Source:
    """`origins` has one entry for each character, and one more for the end."""

    text: str
    origins: range | tuple[int, ...]

    def __len__(self) -> int:
        return len(self.text)

    def part(self, start: int, end: int | None = None) -> "Source":
        end = len(self.text) if end is None else max(start, end)
        return Source(self.text[start:end], self.origins[start : end + 1])

    def rewritten(
        self, pattern: str | re.Pattern[str], new: str | Callable[[re.Match[str]], str]
    ) -> "Source":
        """As `re.sub`."""
        compiled = re.compile(pattern) if isinstance(pattern, str) else pattern
        if not compiled.search(self.text):
            return self
        return self.edited(
            (*match.span(), match.expand(new) if isinstance(new, str) else new(match))
            for match in compiled.finditer(self.text)
        )

    def edited(self, edits: Iterable[Edit]) -> "Source":
        """Apply edits that are in order. One that starts inside an earlier one is skipped."""
        pieces: list[str] = []
        origins: list[int] = []
        done = 0
        for start, end, replacement in edits:
            if start < done:
                continue
            pieces += self.text[done:start], replacement
            origins += self.origins[done:start]
            origins += [self.origins[start]] * len(replacement)
            done = end
        if not pieces:
            return self
        return Source("".join(pieces) + self.text[done:], (*origins, *self.origins[done:]))
