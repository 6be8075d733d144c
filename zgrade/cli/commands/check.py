from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from zgrade.cli.shared import AsJson, Banks, print_json, warn

if TYPE_CHECKING:
    from zgrade.workflows.study.checked_answers import Checked

TAKES_MATHEMATICS = True


def command(
    problem: Annotated[
        str,
        typer.Argument(
            metavar="PROBLEM|EXAM_DIR", help="An id from `zgrade list`, a .toml file, or an exam."
        ),
    ],
    answers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="PART=ANSWER...", help='Such as "a=z/(z-1)", or "1a=..." in an exam.'
        ),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="Which variant of the problem.  [default: 0]")
    ] = None,
    student: Annotated[str | None, typer.Option(help="The id or the code on the paper.")] = None,
    file: Annotated[
        Path | None,
        typer.Option(help='Answers as lines such as "a) z/(z-1)"; - is standard input.'),
    ] = None,
    hint: Annotated[bool, typer.Option("--hint", help="Give nothing of the keys away.")] = False,
    bank: Banks = None,
    as_json: AsJson = False,
) -> None:
    """Check answers to a problem or a paper. Exits with 0 if all those given are correct."""
    from zgrade.workflows.study.answer_sheet import open_sheet

    sheet = open_sheet(problem, seed, student, bank or ())
    given = sheet.read_answers(answers or [], file, warn)
    results = sheet.check(given, hint)
    if as_json:
        print_json({name: result.verdict.as_json() for name, result in results.items()})
    else:
        _print_results(results, list(given))
    raise typer.Exit(0 if all(results[name].verdict.status == "correct" for name in given) else 1)


def _print_results(results: dict[str, "Checked"], given: list[str]) -> None:
    import shutil

    from zgrade.render.document import Item, Text
    from zgrade.render.terminal import blocks_text
    from zgrade.workflows.study.checked_answers import summary
    from zgrade.workflows.study.report import result_blocks

    items = [Item(name, result_blocks(each)) for name, each in results.items() if name in given]
    closing = [Text(summary(list(results.values())))] if len(results) > 1 else []
    print(blocks_text([*items, *closing], shutil.get_terminal_size().columns))
