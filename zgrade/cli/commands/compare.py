"""`zgrade compare KEY ANSWER`."""

from typing import Annotated

import typer

from zgrade.cli.shared import AsJson, print_json
from zgrade.equivalence.key import KINDS, Policy

TAKES_MATHEMATICS = True


def command(
    key: Annotated[str, typer.Argument(help="The right answer.")],
    answer: Annotated[str, typer.Argument(help="The answer to judge, as it was typed.")],
    kind: Annotated[str, typer.Option(help=f"One of: {', '.join(KINDS)}.")] = "expression",
    tolerance: Annotated[
        float, typer.Option(help="The share by which a decimal may be off; 0 demands exactness.")
    ] = Policy().tolerance,
    hint: Annotated[bool, typer.Option("--hint", help="Give nothing of the key away.")] = False,
    as_json: AsJson = False,
) -> None:
    """Judge one answer against a key. Exits with 0 if it is correct, and 1 if not."""
    from zgrade.equivalence.judge import compare

    verdict = compare(key, answer, kind, tolerance, hint=hint)
    if as_json:
        print_json(verdict.as_json())
    else:
        share = f" ({verdict.score:.0%} of the points)" if verdict.status == "partial" else ""
        print(verdict.status + share)
        if verdict.read_as:
            print(f"Read as: {verdict.read_as}")
        if verdict.position is not None and len(answer) < 200 and answer.isprintable():
            print(f"  {answer}\n  {' ' * verdict.position}^")
        if verdict.feedback != "Correct.":
            print(verdict.feedback)
    raise typer.Exit(0 if verdict.status == "correct" else 1)
