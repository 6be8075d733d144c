"""The errors that reach a user as a message instead of a traceback."""


class ZgradeError(Exception):
    """Base class. The message is written for the user and names the place and the cause."""


class InputError(ZgradeError, ValueError):
    """A file, argument, key or given is faulty. A student's answer never raises this."""


class CheckError(ZgradeError):
    """A key failed its independent check, so nothing may be printed from it."""
