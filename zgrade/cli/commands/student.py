"""`zgrade student`."""

from pathlib import Path
from typing import Annotated

import typer

from zgrade.cli.shared import Jobs, printable, progress_display, warn

command = typer.Typer(help="Export or erase one student's data.", no_args_is_help=True)

Folder = Annotated[
    Path, typer.Argument(metavar="DIR", help="An exam's folder, or a served folder of them.")
]
Name = Annotated[str, typer.Argument(metavar="ID", help="Their id, login or email address.")]
Classes = Annotated[
    list[Path] | None,
    typer.Option("--class", metavar="FOLDER", help="Only the class in this folder; repeatable."),
]


@command.command()
def export(
    folder: Folder,
    name: Name,
    output: Annotated[Path, typer.Option("--output", "-o", help="The .zip file to write.")],
    classes: Classes = None,
) -> None:
    """Write all that is held about a student to a zip, with no key and nobody else's data."""
    from zgrade.workflows.privacy.export import export
    from zgrade.workflows.privacy.whereabouts import described, find_student

    where = find_student(folder, name, classes or ())
    for warning in export(where, output):
        warn(printable(warning))
    for held in where.found:
        print(printable(described(held)))
    print(f"Wrote {output}")


@command.command()
def erase(
    folder: Folder,
    name: Name,
    yes: Annotated[bool, typer.Option("--yes", help="Erase it. This cannot be undone.")] = False,
    classes: Classes = None,
    jobs: Jobs = None,
) -> None:
    """List what would go and what would stay, and with --yes, erase a student's data."""
    from zgrade.workflows.grade.workers import Workers
    from zgrade.workflows.privacy.account import what_goes, what_stays
    from zgrade.workflows.privacy.erasure import erase, plan_erasure
    from zgrade.workflows.privacy.whereabouts import described, find_student

    where = find_student(folder, name, classes or ())
    plans = plan_erasure(where)
    lists = {f"{described(x.record.held)}. To be erased:": list(what_goes(x)) for x in plans}
    lists["Not erased, and left to you:"] = what_stays(where, plans)
    for heading, lines in lists.items():  # first, as afterwards nothing can say what was theirs
        print(printable("\n  ".join([heading, *lines])), flush=True)
    if not yes:
        print("Nothing was erased. Add --yes to do it; it cannot be undone.")
        return
    with progress_display() as progress:
        erase(plans, Workers(jobs, progress))
    print("Erased.")
