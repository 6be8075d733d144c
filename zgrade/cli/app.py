"""The `zgrade` program."""

import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated

import typer

from zgrade import __version__
from zgrade.cli import commands
from zgrade.errors import CheckError, ZgradeError


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Generate, solve, typeset and grade problems for digital-control courses.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,  # plain help starts faster, and leaves x[k] alone
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help"]},
    )
    app.callback()(_options)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        if isinstance(module.command, typer.Typer):
            app.add_typer(module.command, name=found.name)
            continue
        # An answer such as -1/2 must not be taken for an option.
        settings = {"ignore_unknown_options": getattr(module, "TAKES_MATHEMATICS", False)}
        app.command(found.name, context_settings=settings)(module.command)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"zgrade {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exits with 0 if done, 1 if an answer or a check failed, 2 on bad input."""
    # Our matrices are tiny, and NumPy's idle threads would spin on the cores that workers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows defaults to a code page that has no δ or superscripts.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        # On Windows an answer such as z*2 would be expanded as a pattern of file names.
        build_app()(arguments, prog_name="zgrade", windows_expand_args=False)
    except ZgradeError as error:
        print(f"zgrade: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, CheckError) else 2)
