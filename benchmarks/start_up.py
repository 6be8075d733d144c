"""Short commands as whole processes, against the time it takes to import SymPy."""

import compileall
import subprocess
import sys
from collections.abc import Iterator
from statistics import median

from benchmarks.measurements import ROOT, Row, timed

_RUNS = 15
_BASELINE = ("-c", "import sympy")
_COMMANDS = {
    "`zgrade --help`": ("-m", "zgrade", "--help"),
    "`zgrade compare`": ("-m", "zgrade", "compare", "1-exp(-k/5)", "1-0.819^k", "--kind=sequence"),
}


def rows() -> Iterator[Row]:
    compileall.compile_dir(ROOT / "zgrade", quiet=1)  # as pip has done for SymPy
    for work, arguments in _COMMANDS.items():
        pairs = [(timed(_run, arguments)[1], timed(_run, _BASELINE)[1]) for _ in range(_RUNS)]
        ours, theirs = (median(times) for times in zip(*pairs, strict=True))
        baseline = f"`import sympy`: {theirs:.0f} ms"
        result = f"{theirs / ours:.1f}× faster"
        yield Row(work, f"{ours:.0f} ms", baseline, result, "faster", ours < theirs)


def _run(arguments: tuple[str, ...]) -> None:
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
