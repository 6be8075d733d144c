"""`zgrade mark`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from zgrade.cli.shared import Jobs, printable, progress_display, warn


def command(
    exam_dir: Annotated[Path, typer.Argument(help="The folder that `zgrade generate` wrote.")],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="As given to grade.  [default: EXAM_DIR]")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8001,
    host: Annotated[str, typer.Option(help="0.0.0.0 offers it to the network.")] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Another name that markers reach it by. Repeatable."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open it, if run from a terminal.")] = True,
    jobs: Jobs = None,
) -> None:
    """Mark in a browser: what the grader could not decide, and anything to overrule."""
    import threading
    import webbrowser
    from contextlib import suppress
    from urllib.parse import urlsplit

    from zgrade.web.instructor.app import LARGEST_REQUEST, THREADS, create_app
    from zgrade.web.instructor.office import Office
    from zgrade.web.server import address_of, create_server, listen
    from zgrade.workflows.grade.desk import Desk
    from zgrade.workflows.grade.exam_folder import ExamFolder
    from zgrade.workflows.grade.outputs import refuse_overwriting
    from zgrade.workflows.grade.publication import publish_if_behind
    from zgrade.workflows.grade.workers import Workers

    folder = ExamFolder(exam_dir, output)
    refuse_overwriting(folder.path, [])
    with listen(host, port) as listener:
        with progress_display() as progress:
            desk = Desk(folder, Workers(jobs, progress))
        address = address_of(listener)
        office = Office(desk, [host, urlsplit(address).hostname or "", *(allow_host or ())])
        server = create_server(create_app(office), listener, THREADS, 2 * LARGEST_REQUEST)
        with suppress(KeyboardInterrupt):
            print(f"Marking at {address}?token={office.secret}")
            print("The link is secret: it opens keys and names. Press Ctrl-C to stop.", flush=True)
            if browser and sys.stdout.isatty():
                link = f"{address}?token={office.opening_secret}"
                threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
            server.run()
    with progress_display() as progress:
        graded = publish_if_behind(folder, office.wanted, Workers(1, progress))
    if graded:
        print(f"Wrote the marks to {folder.path}")
        if graded.pending:
            warn(f"provisional totals, as answers wait for a mark: {len(graded.pending)}")
        for warning in graded.results.warnings:
            warn(printable(warning))
