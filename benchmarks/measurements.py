"""Timing calls and whole processes."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import psutil

Value = TypeVar("Value")

ROOT = Path(__file__).parents[1]
MIDTERM = ROOT / "examples" / "midterm.toml"
MEBIBYTE = 2**20


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    baseline: str
    result: str
    target: str
    met: bool


@dataclass(frozen=True)
class Usage:
    seconds: float
    mebibytes: float  # of all its processes together, at the highest of one sample a second

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.mebibytes:.0f} MiB"


def timed(call: Callable[..., Value], *arguments: object) -> tuple[Value, float]:
    """The value, and the milliseconds it took."""
    start = time.perf_counter()
    value = call(*arguments)
    return value, 1000 * (time.perf_counter() - start)


def run_zgrade(*arguments: object, checkout: Path = ROOT) -> Usage:
    """`python -m` takes the package from the folder that it runs in, which is `checkout`."""
    command = [sys.executable, "-m", "zgrade", *map(str, arguments)]
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(command, cwd=checkout, stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(map(_memory, family)))
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(1)
        seconds = time.perf_counter() - start
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode())
    return Usage(seconds, peak / MEBIBYTE)


def _memory(process: psutil.Process) -> int:
    """Pages that forked workers share count once, where the system can tell."""
    memory = process.memory_full_info()
    return getattr(memory, "pss", memory.rss)


def scaling_rows(work: str, small: Usage, large: Usage, on_one_core: Usage) -> list[Row]:
    """`large` is ten times the work of `small`; both ran on two cores."""
    growth, gain = large.seconds / small.seconds, on_one_core.seconds / large.seconds
    return [
        Row(
            work,
            str(large),
            f"a tenth of it: {small}",
            f"{growth:.1f}× the time",
            "linear, under 1 GiB",
            growth <= 11 and large.mebibytes < 1024,
        ),
        Row(
            work, str(large), f"one core: {on_one_core}", f"{gain:.2f}× faster", "1.6×", gain >= 1.6
        ),
    ]
