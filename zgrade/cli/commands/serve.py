from pathlib import Path
from typing import Annotated

import typer

from zgrade.cli.shared import Banks, printable
from zgrade.errors import InputError


def command(
    exam_dir: Annotated[
        Path | None,
        typer.Argument(
            help="A generated exam, to offer as homework; with --collect, or a folder of them."
        ),
    ] = None,
    host: Annotated[str, typer.Option(help="0.0.0.0 offers it to the network.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    bank: Banks = None,
    collect: Annotated[
        bool, typer.Option("--collect", help="Keep drafts, take hand-ins, and answer an LMS.")
    ] = False,
    url: Annotated[
        str, typer.Option(help="The address that users see, behind a proxy.", show_default=False)
    ] = "",
    trusted_proxy: Annotated[
        str,
        typer.Option(
            metavar="IP",
            help="Whose X-Forwarded-For to believe.  [default: with --url, this computer's]",
            show_default=False,
        ),
    ] = "",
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
    """Serve the page on which students practise, check their work and hand it in."""
    from contextlib import ExitStack, suppress

    from zgrade.web.launcher import Options, start
    from zgrade.web.server import address_of, listen

    if exam_dir is None and (release_solutions or collect):
        option = "--collect" if collect else "--release-solutions"
        raise InputError(f"{option} needs the folder of a generated exam")
    options = Options(
        exam_dir, bank or (), collect, url, trusted_proxy, release_solutions, checks, own_problems
    )
    with suppress(KeyboardInterrupt), listen(host, port) as listener, ExitStack() as running:
        server, notes = start(options, listener, running)
        print(f"Serving at {address_of(listener)}")
        for note in notes:
            print(printable(note))
        print("Press Ctrl-C to stop.", flush=True)
        server.run()
