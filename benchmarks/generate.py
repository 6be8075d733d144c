"""`generate` for the example midterm: against one pdflatex pass, and against itself."""

import compileall
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.measurements import MIDTERM, ROOT, Row, Usage, run_zgrade, scaling_rows, timed

_JOBS = 2


def rows() -> Iterator[Row]:
    compileall.compile_dir(ROOT / "zgrade", quiet=1)  # as pip does on installing
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        small = _generate(folder / "small", 100, _JOBS)
        if shutil.which("pdflatex"):
            yield _against_pdflatex(folder / "small", small)
        else:
            print("pdflatex is not installed, so its row is left out", file=sys.stderr)
        large = _generate(folder / "large", 1000, _JOBS)
        alone = _generate(folder / "alone", 1000, 1)
    yield from scaling_rows("`generate`, 1,000 students", small, large, alone)


def _generate(folder: Path, students: int, jobs: int) -> Usage:
    return run_zgrade("generate", MIDTERM, "--variants", students, "-o", folder, "--jobs", jobs)


def _against_pdflatex(folder: Path, ours: Usage) -> Row:
    def compile_once(path: Path) -> None:
        command = ["pdflatex", "-interaction=batchmode", path.name]
        subprocess.run(command, cwd=path.parent, check=True, stdout=subprocess.DEVNULL)

    files = sorted(folder.rglob("*.tex"))
    with ThreadPoolExecutor(_JOBS) as pool:
        seconds = timed(lambda: list(pool.map(compile_once, files)))[1] / 1000
    share = ours.seconds / seconds
    return Row(
        "`generate`, 100 students",
        f"{ours.seconds:.1f} s",
        f"pdflatex on its {len(files)} files: {seconds:.1f} s",
        f"{share:.2f} of the time",
        "0.25",
        share <= 0.25,
    )
