"""The example midterm, from exam file to marks."""

from pathlib import Path

from zgrade.files import bundled, write_atomically
from zgrade.workflows.generate import generate
from zgrade.workflows.grade import Graded, grade
from zgrade.workflows.parallel import Progress

RESPONSES = "responses.csv"


def run_demo(folder: Path, progress: Progress) -> Graded:
    """A folder that holds another exam is refused, as by `generate`."""
    examples = bundled("examples")
    generate(
        examples / "midterm.toml",
        examples / "roster.csv",
        output=folder,
        progress=progress,
        warn=lambda message: None,  # a second run has nothing to add, which is as it should be
    )
    if not (folder / RESPONSES).exists():
        write_atomically(folder / RESPONSES, (examples / RESPONSES).read_bytes())
    return grade(folder, folder / RESPONSES, progress=progress)
