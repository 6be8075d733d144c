from typing import Annotated

import typer

from zgrade.cli.shared import (
    AsJson,
    Banks,
    DocumentFile,
    Engine,
    EngineOption,
    FragmentOption,
    NoQuestion,
    print_json,
)


def command(
    problem: Annotated[str, typer.Argument(help="An id from `zgrade list`, or a .toml file.")],
    seed: Annotated[int, typer.Option(help="Which variant.")] = 0,
    solution: Annotated[bool, typer.Option("--solution", help="Work it step by step.")] = False,
    source: Annotated[
        bool, typer.Option("--source", help="Print the problem file, to copy and edit.")
    ] = False,
    output: DocumentFile = None,
    engine: EngineOption = Engine.typst,
    fragment: FragmentOption = None,
    no_question: NoQuestion = False,
    bank: Banks = None,
    as_json: AsJson = False,
) -> None:
    """Show one variant of a problem."""
    from zgrade.bank.draw import draw
    from zgrade.bank.folders import find_problem
    from zgrade.cli.documents import fragment_contents, present, present_fragment, steps_as_json
    from zgrade.equivalence.kinds.table import LETTERED
    from zgrade.render.fragments.problems import variant_fragment
    from zgrade.render.pages import variant_document
    from zgrade.workflows.wording_check import check_wording

    found = find_problem(problem, bank or ())
    if source:
        print(found.source, end="")
        return
    variant = draw(problem, seed, bank or ())
    check_wording(found, variant)
    if contents := fragment_contents(fragment, no_question, solution, as_json):
        present_fragment(variant_fragment(variant, contents), output)
        return
    if not as_json:
        present(variant_document(variant, solution), output, engine.value)
        return
    question = {
        "id": variant.problem,
        "seed": seed,
        "title": variant.title,
        "solver": variant.solver,
        "givens": variant.givens,
        "statement": variant.statement,
        "parts": [
            {
                "name": part.name,
                "ask": part.ask,
                "points": part.points,
                "kind": part.result.key.kind,
            }
            | (
                {"options": part.options or variant.options}
                if part.result.key.kind in LETTERED
                else {}
            )
            for part in variant.parts
        ],
    }
    worked = {"key": variant.key, "steps": steps_as_json(variant.steps)}
    print_json(question | worked if solution else question)
