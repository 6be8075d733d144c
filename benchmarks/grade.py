"""`grade` for a class: a first run against the release's, and a run after one more script.

Each version grades a folder that it generated itself, with the same answers. Times are of whole
processes with two jobs and bytecode cached, from start-up to the last file of feedback.
"""

import compileall
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.classes import A_THIRD_WRONG, sit
from benchmarks.measurements import MIDTERM, ROOT, Row, run_zgrade

RELEASE = "b9b1b32"
STUDENTS = 150
RUNS = 5


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        compileall.compile_dir(ROOT / "zgrade", quiet=1)
        exam = sit(scratch / "exam", STUDENTS, A_THIRD_WRONG)
        whole, release = exam / "responses.csv", _unpacked_release(scratch / "release")
        released_exam = release and _generated_by(release, like=exam)
        ours, theirs = [], []
        for run in range(RUNS):  # in turns, as the machine's speed drifts
            ours.append(_grade(exam, whole, "-o", scratch / f"ours-{run}"))
            if release:
                output = scratch / f"theirs-{run}"
                theirs.append(_grade(released_exam, whole, "-o", output, checkout=release))
        if theirs:
            work = f"`grade`, first run, {STUDENTS} students, a third of the answers wrong"
            yield _row(work, median(ours), f"release {RELEASE}", median(theirs), target=2)
        for how, seconds in _after_one_more(exam, scratch):
            work = f"`grade` again after one more script, {how}"
            yield _row(work, seconds, "the first run", median(ours), target=6)


def _after_one_more(exam: Path, scratch: Path) -> Iterator[tuple[str, float]]:
    whole, earlier, late = exam / "responses.csv", scratch / "earlier.csv", scratch / "late.csv"
    header, *others, last = whole.read_bytes().splitlines(keepends=True)
    earlier.write_bytes(b"".join([header, *others]))
    late.write_bytes(header + last)
    _grade(exam, earlier, "-o", scratch / "earlier")
    for how, given in {"with `--add`": (late, "--add"), "in a new download": (whole,)}.items():
        times = []
        for _ in range(RUNS):
            output = shutil.copytree(scratch / "earlier", scratch / "again")
            times.append(_grade(exam, *given, "-o", output))
            shutil.rmtree(output)
        yield how, median(times)


def _unpacked_release(folder: Path) -> Path | None:
    archive = folder.with_suffix(".zip")
    try:
        command = ["git", "archive", "--output", str(archive), RELEASE]
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        print(f"Git cannot give release {RELEASE} here, so its row is left out.", file=sys.stderr)
        return None
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder)
    compileall.compile_dir(folder / "zgrade", quiet=1)
    return folder


def _generated_by(release: Path, like: Path) -> Path:
    exam = release / "exam"
    run_zgrade(
        "generate", MIDTERM, "--variants", STUDENTS, "-o", exam, "--no-pdf", checkout=release
    )
    if (exam / "answer-key.csv").read_bytes() != (like / "answer-key.csv").read_bytes():
        sys.exit("The release's exam has other keys, so the same answers are not the same work.")
    return exam


def _grade(*arguments: object, checkout: Path = ROOT) -> float:
    return run_zgrade("grade", *arguments, "--jobs", 2, checkout=checkout).seconds


def _row(work: str, seconds: float, baseline: str, baseline_seconds: float, target: int) -> Row:
    gain, against = baseline_seconds / seconds, f"{baseline}: {baseline_seconds:.1f} s"
    return Row(
        work, f"{seconds:.1f} s", against, f"{gain:.1f}× faster", f"{target}×", gain >= target
    )
