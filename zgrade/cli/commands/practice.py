from typing import Annotated

import typer

from zgrade.cli.shared import Banks

_WIDEST = 100


def command(
    topic: Annotated[str, typer.Argument(help="A topic, solver or id from `zgrade list`.")] = "",
    level: Annotated[int | None, typer.Option(min=1, max=3, help="1 easy to 3 hard.")] = None,
    seed: Annotated[int | None, typer.Option(help="Gives the same problems again.")] = None,
    bank: Banks = None,
) -> None:
    """Practise on fresh problems, with a check of each answer and hints."""
    import importlib
    import shutil
    from collections.abc import Sequence
    from contextlib import suppress

    from zgrade.bank.folders import problems
    from zgrade.render.document import Block
    from zgrade.render.terminal import blocks_text
    from zgrade.workflows.study.practice import candidates
    from zgrade.workflows.study.tutor import practise

    def show(blocks: Sequence[Block]) -> None:
        print(f"\n{blocks_text(blocks, min(shutil.get_terminal_size().columns, _WIDEST))}\n")

    choices = candidates(problems(bank or ()), topic, level)
    with suppress(ImportError):
        importlib.import_module("readline")  # the up arrow then brings back an answer to mend
    with suppress(KeyboardInterrupt):
        practise(choices, seed, bank or (), show, input)
    print()
