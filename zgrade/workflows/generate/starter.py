"""A first exam to edit."""

import re
import secrets
from pathlib import Path

from zgrade.errors import InputError
from zgrade.files import bundled, write_atomically

_STARTER_FILES = {
    "exam.toml": "starter/exam.toml",
    "roster.csv": "roster.csv",
    "bank/mine/steady-state.toml": "starter/bank/mine/steady-state.toml",
}


def start_exam(folder: Path) -> list[Path]:
    """Write an exam file with a secret of its own, a roster and a problem to copy."""
    paths = [folder / name for name in _STARTER_FILES]
    for path in paths:
        if path.exists():
            raise InputError(f"{path} exists already; choose another folder")
    secret = f'secret = "{secrets.token_hex(16)}"'
    for path, source in zip(paths, _STARTER_FILES.values(), strict=True):
        text = (bundled("examples") / source).read_text(encoding="utf-8")
        write_atomically(path, re.sub(r'(?m)^secret = ".*"', secret, text))
    return paths
