"""Showing a document on the terminal, or saving it."""

import shutil
from pathlib import Path

from zgrade.cli.shared import warn
from zgrade.render.document import Document
from zgrade.render.terminal import to_terminal
from zgrade.solvers.core.derivation import Step
from zgrade.workflows.preview import save_document

_WIDEST = 100


def present(document: Document, output: Path | None, engine: str) -> None:
    if output is None:
        print(to_terminal(document, min(shutil.get_terminal_size().columns, _WIDEST)))
        return
    for message in save_document(document, output, engine):
        warn(message)
    print(f"Wrote {output}")


def steps_as_json(steps: tuple[Step, ...]) -> list[dict[str, object]]:
    return [{"text": step.text, "math": step.math} for step in steps]
