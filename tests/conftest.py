import os
import shutil
from collections import Counter
from dataclasses import dataclass

import pytest

from zgrade.cli.app import main
from zgrade.workflows import parallel

# The matrices are tiny, and idle threads of linear algebra spin on the other worker's core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

QUICK_SHARE = 20


def pytest_addoption(parser):
    meaning = f"run no test marked slow, and one case in {QUICK_SHARE} of every other"
    parser.addoption("--quick", action="store_true", help=meaning)


@pytest.hookimpl(tryfirst=True)  # xdist reads the groups in its own hook
def pytest_collection_modifyitems(config, items):
    for item in items:
        is_of_a_page = item.path.is_relative_to(config.rootpath / "tests" / "web")
        if is_of_a_page or {"staff", "require"} & set(item.fixturenames):  # a server, or TeX
            item.add_marker(pytest.mark.slow)
        # What shares a fixture runs on one worker: a module, or all that need the server.
        # Large groups start first, and a browser's few long tests must not be left to the end.
        if {"staff", "browser"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group("web"))
        elif not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.module.__name__))
    if config.getoption("quick"):
        seen, kept, dropped = Counter(), [], []
        for item in items:
            is_due = seen[item.function] % QUICK_SHARE == 0 and not item.get_closest_marker("slow")
            (kept if is_due else dropped).append(item)
            seen[item.function] += 1
        config.hook.pytest_deselected(items=dropped)
        items[:] = kept


@pytest.fixture(scope="session", autouse=True)
def _one_process_unless_asked():
    """A pool of processes takes longer to start than a small job does. `jobs=2` still gets one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parallel, "core_count", lambda: 1)
        yield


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
