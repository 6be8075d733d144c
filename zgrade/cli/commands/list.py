from typing import Annotated

import typer

from zgrade.cli.shared import AsJson, Banks, print_json


def command(
    topic: Annotated[str, typer.Argument(help="Only this topic or solver.")] = "",
    level: Annotated[int | None, typer.Option(min=1, max=3, help="Only this level.")] = None,
    bank: Banks = None,
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print a catalogue, with the solvers too.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """List the problems in the bank."""
    from zgrade.bank.folders import problems, select

    chosen = select(problems(bank or ()), topic, level)
    if as_json:
        fields = ("id", "title", "solver", "topic", "level")
        print_json([{name: getattr(problem, name) for name in fields} for problem in chosen])
        return
    if markdown:
        from zgrade.workflows.catalogue import catalogue

        print(catalogue(chosen), end="")
        return
    width = max(len(problem.id) for problem in chosen)
    print(f"{'Problem':{width}}  Level  Title")
    for problem in chosen:
        print(f"{problem.id:{width}}  {problem.level:^5}  {problem.title}")
