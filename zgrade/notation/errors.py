"""Why a text cannot be read."""

from zgrade.errors import InputError


class ReadError(InputError):
    """`message` says what is wrong and how to mend it; `position` indexes the typed text."""

    def __init__(self, message: str, position: int = 0, too_large: bool = False) -> None:
        super().__init__(message, position, too_large)
        self.message = message
        self.position = position
        self.too_large = too_large

    def __str__(self) -> str:
        return self.message
