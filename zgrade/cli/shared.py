"""Options and output that several commands have in common."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from zgrade.workflows.parallel import Progress

AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Jobs = Annotated[
    int | None, typer.Option("--jobs", min=1, help="Processes to use.  [default: all cores]")
]
Banks = Annotated[
    list[Path] | None, typer.Option("--bank", help="A folder of your own problems; repeatable.")
]
DocumentFile = Annotated[
    Path | None,
    typer.Option("--output", "-o", "--pdf", help="Write a .pdf, .tex or .html file instead."),
]


class Engine(StrEnum):
    typst = "typst"
    latex = "latex"


EngineOption = Annotated[
    Engine, typer.Option(help="What makes the PDFs; latex needs pdflatex.", case_sensitive=False)
]


class Style(StrEnum):
    plain = "plain"
    exam = "exam"


FragmentOption = Annotated[
    Style | None,
    typer.Option(
        "--fragment",
        help="LaTeX to \\input in your own document: for any class, or for the exam class.",
        case_sensitive=False,
    ),
]
NoQuestion = Annotated[
    bool, typer.Option("--no-question", help="With --fragment, write the solution alone.")
]


def print_json(value: object) -> None:
    print(json.dumps(value, ensure_ascii=False, indent=2, default=str))


def printable(text: str) -> str:
    """Ids and headers come from a download, and must not control the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)


def warn(message: str) -> None:
    print(f"zgrade: warning: {message}", file=sys.stderr)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Bars on a terminal; in a log, a line for each quarter of a stage."""
    if not sys.stderr.isatty():
        yield _log_progress
        return
    from rich.console import Console
    from rich.progress import Progress as Bars
    from rich.progress import TaskID

    tasks: dict[str, TaskID] = {}
    with Bars(console=Console(stderr=True), transient=True) as bars:

        def update(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage)
            bars.update(tasks[stage], completed=done, total=total)

        yield update


def _log_progress(stage: str, done: int, total: int) -> None:
    quarters = 4 if total >= 40 else 1
    if done and done * quarters // total != (done - 1) * quarters // total:
        print(f"{stage}: {done}/{total}", file=sys.stderr)
