import os
import shutil
from dataclasses import dataclass

import pytest

from zgrade.cli.app import main


@pytest.fixture(scope="session")
def require():
    """require("pdflatex") gives the program's path. Without it a test skips, or in CI fails."""

    def find(program):
        path = shutil.which(program)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
        return path

    return find


@dataclass
class Run:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """cli("compare", "1", "1") runs a command in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return Run(stop.value.code or 0, captured.out, captured.err)

    return run
