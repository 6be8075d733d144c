"""Showing a document on the terminal, or saving it."""

import shutil
from pathlib import Path

from zgrade.cli.shared import Style, warn
from zgrade.errors import InputError
from zgrade.render.document import Document
from zgrade.render.fragments.preamble import PACKAGE_FILE, save_fragment
from zgrade.render.fragments.problems import Contents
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


def fragment_contents(
    style: Style | None, no_question: bool, solution: bool, as_json: bool
) -> Contents | None:
    if style is None:
        if no_question:
            raise InputError("--no-question needs --fragment")
        return None
    if as_json:
        raise InputError("choose either --fragment or --json")
    return Contents(style.value, not no_question, solution or no_question)


def present_fragment(latex: str, output: Path | None) -> None:
    if output is None:
        print(latex, end="")
        return
    for message in save_fragment(latex, output):
        warn(message)
    print(f"Wrote {output}. It needs \\usepackage{{zgrade}}, from the {PACKAGE_FILE} beside it")


def steps_as_json(steps: tuple[Step, ...]) -> list[dict[str, object]]:
    return [{"text": step.text, "math": step.math} for step in steps]
