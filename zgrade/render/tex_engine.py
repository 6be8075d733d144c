"""Running pdflatex, with no shell escape and no way out of a temporary folder."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from zgrade.errors import InputError

_LONGEST_RUN = 300  # seconds; only a template that loops for ever comes near it
_ERROR = re.compile(r"^! ?(.+)$", re.MULTILINE)
_LINE = re.compile(r"^l\.(\d+) (.*)$", re.MULTILINE)


def run_pdflatex(source: str, templates: Path | None = None) -> tuple[bytes, str]:
    """The PDF and the log. Files such as a logo are looked for in the templates' folder."""
    program = shutil.which("pdflatex")
    if program is None:
        raise InputError(
            "pdflatex is not installed: install TeX Live or MiKTeX, or use the engine typst, "
            "which needs nothing more"
        )
    with tempfile.TemporaryDirectory(prefix="zgrade-") as name:
        folder = Path(name)
        (folder / "document.tex").write_text(source, encoding="utf-8")
        failed, log = _run(program, folder, templates)
        if failed or not (folder / "document.pdf").is_file():
            raise InputError(_explained(log, templates))
        return (folder / "document.pdf").read_bytes(), log


def _run(program: str, folder: Path, templates: Path | None) -> tuple[bool, str]:
    settings = {
        "openin_any": "p",
        "openout_any": "p",
        "max_print_line": "1000",
        "SOURCE_DATE_EPOCH": "0",  # the same document gives the same bytes
    }
    if templates:
        settings["TEXINPUTS"] = f".{os.pathsep}{(templates / 'latex').resolve()}{os.pathsep}"
    try:
        run = subprocess.run(
            [program, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "document"],
            cwd=folder,
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_LONGEST_RUN,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"pdflatex did not finish within {_LONGEST_RUN} seconds") from None
    except OSError as error:
        raise InputError(f"{program}: cannot run it: {error.strerror}") from None
    return run.returncode != 0, (run.stdout + run.stderr).decode(errors="replace")


def _explained(log: str, templates: Path | None) -> str:
    error, line = _ERROR.search(log), _LINE.search(log)
    cause = error[1] if error else " ".join(log.split()[-30:])
    place = f"{templates / 'latex'}: " if templates else ""
    where = f" (line {line[1]} of the LaTeX, at: {line[2].strip()})" if line else ""
    return f"{place}pdflatex failed: {cause}{where}"
