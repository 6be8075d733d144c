"""The id of a part of an exam, such as "2b"."""

from collections.abc import Iterable
from typing import Self


class PartId(str):
    """A problem's number and a part's letter. A problem that stands alone has no number.

    It is stored, compared and hashed as the plain text that it is.

    >>> part = PartId.of(12, "b")
    >>> part, part.problem, part.letter, part.problem_index, part.sibling("a")
    ('12b', '12', 'b', 11, '12a')
    """

    __slots__ = ()

    @classmethod
    def of(cls, problem: int | str, letter: str) -> Self:
        return cls(f"{problem}{letter}")

    @property
    def problem(self) -> str:
        return self[:-1]

    @property
    def letter(self) -> str:
        return self[-1]

    @property
    def problem_index(self) -> int:
        """Where its problem is in a paper's variants, counting from 0."""
        return int(self.problem) - 1

    def sibling(self, letter: str) -> Self:
        """Another part of the same problem."""
        return self.of(self.problem, letter)


def problems_of(parts: Iterable[PartId]) -> list[str]:
    """The problems' numbers, each once and in order."""
    return list(dict.fromkeys(part.problem for part in parts))
