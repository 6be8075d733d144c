from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from zgrade.cli.shared import AsJson, print_json


class Format(StrEnum):
    moodle = "moodle"
    canvas = "canvas"
    gradescope = "gradescope"
    latex = "latex"
    latex_exam = "latex-exam"


_UNPACK = "Unpack it beside your document. It holds the solutions: keep it private."
_NEXT_STEPS = {
    Format.moodle: "Import it into the question bank as Moodle XML, then add one random question "
    "from each problem's category to a quiz.",
    Format.canvas: "Import it under Settings, Import Course Content, as a QTI .zip file.",
    Format.gradescope: "Upload it under Configure Autograder. It holds the keys: keep it private.",
    Format.latex: _UNPACK,
    Format.latex_exam: _UNPACK,
}


def command(
    exam_dir: Annotated[
        Path, typer.Argument(metavar="EXAM_DIR", help="The folder that `generate` wrote.")
    ],
    format: Annotated[Format, typer.Option(case_sensitive=False, help="The system to write for.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file.  [default: in EXAM_DIR]")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write question pools for Moodle or Canvas, a Gradescope autograder, or LaTeX fragments."""
    from zgrade.workflows.generate.export import export

    path = export(exam_dir, format.value, output)
    if as_json:
        print_json({"format": format.value, "file": path})
    else:
        print(f"Wrote {path}\n{_NEXT_STEPS[format]}")
