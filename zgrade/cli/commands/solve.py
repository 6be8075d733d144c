from typing import Annotated

import typer

from zgrade.cli.shared import (
    AsJson,
    DocumentFile,
    Engine,
    EngineOption,
    FragmentOption,
    NoQuestion,
    print_json,
)
from zgrade.errors import InputError


def command(
    solver: Annotated[str, typer.Argument(help="Leave it out to list the solvers.")] = "",
    givens: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME=VALUE...", help="Leave them out to see what it takes."),
    ] = None,
    output: DocumentFile = None,
    engine: EngineOption = Engine.typst,
    fragment: FragmentOption = None,
    no_question: NoQuestion = False,
    as_json: AsJson = False,
) -> None:
    """Work your own problem step by step."""
    from zgrade.cli.documents import fragment_contents, present, present_fragment, steps_as_json
    from zgrade.render.fragments.problems import derivation_fragment
    from zgrade.render.pages import derivation_document
    from zgrade.solvers.core.registry import find_solver, solve, solver_names

    if not solver:
        titles = {name: find_solver(name).title for name in solver_names()}
        if as_json:
            print_json(titles)
        else:
            print("\n".join(f"{name:24}{title}" for name, title in titles.items()))
        return
    if not givens:
        raise InputError(_usage(solver))
    derivation = solve(solver, **_named(givens))
    if contents := fragment_contents(fragment, no_question, True, as_json):
        present_fragment(derivation_fragment(derivation, contents), output)
    elif as_json:
        steps = steps_as_json(derivation.steps)
        print_json({"solver": solver, "answers": derivation.answers, "steps": steps})
    else:
        present(derivation_document(derivation), output, engine.value)


def _named(arguments: list[str]) -> dict[str, str]:
    givens: dict[str, str] = {}
    for argument in arguments:
        name, equals, value = (piece.strip() for piece in argument.partition("="))
        if not equals or not name:
            raise InputError(f'{argument!r} is not NAME=VALUE; quote each one, as in "G=1/(s + 1)"')
        if name in givens:
            raise InputError(f"{name} is given twice")
        givens[name] = value
    return givens


def _usage(name: str) -> str:
    from zgrade.solvers.core.registry import find_solver

    solver = find_solver(name)
    lines = [f"{name} needs its givens:"]
    for given in solver.givens:
        options = f" ({', '.join(given.choices)})" if given.choices else ""
        default = "" if given.default is None else f"; default {given.default or 'none'}"
        lines.append(f"  {given.name:12}{given.description}{options}{default}")
    required = [given for given in solver.givens if given.default is None]
    example = " ".join(f'"{given.name}={given.example}"' for given in required or solver.givens[:1])
    return "\n".join([*lines, f"For example: zgrade solve {name} {example}"])
