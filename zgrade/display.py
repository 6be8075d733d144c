"""How an object shows itself in Jupyter, without knowing who typesets it."""

from collections.abc import Callable
from typing import ClassVar


class Typeset:
    """Jupyter looks for a method on the object itself. The package supplies the `writer`."""

    writer: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Typeset.writer(self)
