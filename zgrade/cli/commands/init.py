from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the files.")],
) -> None:
    """Start an exam: an exam file, a roster and a problem of your own to edit."""
    from zgrade.workflows.generate.starter import start_exam

    exam, roster, problem = start_exam(folder)
    print(f"{exam}: the exam; `zgrade list` shows the problems it can name")
    print(f"{roster}: replace it with your class, or with a gradebook export")
    print(f"{problem}: a problem of your own; preview it with `zgrade show`")
    print(f'Next: zgrade generate "{exam}" --roster "{roster}" -o "{folder / "out"}"')
