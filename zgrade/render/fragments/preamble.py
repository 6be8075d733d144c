"""The packages and commands that every fragment needs, and saving them beside one."""

from pathlib import Path

from zgrade.errors import InputError
from zgrade.files import bundled, write_atomically

PACKAGE_FILE = "zgrade.sty"


def package_source() -> str:
    return f"\\ProvidesPackage{{zgrade}}\n{_commands()}"


def preamble_source() -> str:
    """The same commands, to stand in a document's own preamble."""
    return f"\\makeatletter\n{_commands()}\\makeatother\n"


def save_fragment(latex: str, path: Path) -> tuple[str, ...]:
    """Returns the warnings. A package that is there already may have been edited, and is kept."""
    if path.suffix.lower() != ".tex":
        raise InputError(f"{path}: a fragment's name must end in .tex")
    write_atomically(path, latex)
    package = path.with_name(PACKAGE_FILE)
    if not package.exists():
        write_atomically(package, package_source())
    elif not _holds(package, package_source()):
        return (f"{package} is not this release's, and was kept; delete it to get a new one",)
    return ()


def _holds(path: Path, text: str) -> bool:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace") == text
    except OSError:
        return False


def _commands() -> str:
    return (bundled("templates") / "fragments" / "preamble.tex").read_text(encoding="utf-8")
