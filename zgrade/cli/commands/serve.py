from pathlib import Path
from typing import Annotated

import typer

from zgrade.cli.shared import Banks
from zgrade.errors import InputError


def command(
    exam_dir: Annotated[
        Path | None, typer.Argument(help="A generated exam, to offer as homework.")
    ] = None,
    host: Annotated[str, typer.Option(help="0.0.0.0 offers it to the network.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    bank: Banks = None,
    release_solutions: Annotated[
        bool, typer.Option("--release-solutions", help="Show students their worked solutions.")
    ] = False,
    checks: Annotated[
        int, typer.Option(min=1, help="Problems that one paper may check in ten minutes.")
    ] = 30,
    own_problems: Annotated[
        bool | None,
        typer.Option(
            "--own-problems/--no-own-problems",
            help="Work problems that students type.  [default: not while homework is open]",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Serve the page on which students practise and check their work."""
    from contextlib import closing, suppress
    from dataclasses import replace

    from zgrade.exams.storage import load_exam
    from zgrade.web.server import address_of, create_server, listen
    from zgrade.web.student.app import create_app
    from zgrade.web.student.jobs import calm_collector
    from zgrade.web.student.site import THREADS, Site, Staff
    from zgrade.workflows.study.homework import CHECKS, Homework

    homework = None
    if exam_dir is not None:
        homework = Homework(load_exam(exam_dir), release_solutions, replace(CHECKS, count=checks))
    elif release_solutions:
        raise InputError("--release-solutions needs the folder of a generated exam")
    with suppress(KeyboardInterrupt), listen(host, port) as listener, closing(Staff()) as staff:
        app = create_app(Site(staff, bank or (), homework, own_problems))
        calm_collector()
        server = create_server(app, listener, THREADS)
        print(f"Serving at {address_of(listener)}")
        if homework:
            state = "released" if homework.released else "withheld"
            print(f"Homework: {homework.exam.heading.title} (solutions {state})")
        print("Press Ctrl-C to stop.", flush=True)
        server.run()
