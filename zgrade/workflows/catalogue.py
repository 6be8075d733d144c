"""The catalogue of problems and solvers, as Markdown."""

from collections.abc import Iterator
from itertools import groupby

from zgrade.bank.problem_file import Problem
from zgrade.solvers.core.method import Given
from zgrade.solvers.core.registry import find_solver


def catalogue(problems: list[Problem]) -> str:
    """`problems` come sorted by topic."""
    solvers = sorted({stage.solver for problem in problems for stage in problem.file.stages})
    lines = [
        "# Catalogue",
        "",
        f"{len(problems)} problems and {len(solvers)} solvers, as `zgrade list --markdown` "
        "writes them. Level 1 is easy and 3 is hard.",
        "",
        "## Problems",
        *_problem_tables(problems),
        "",
        "## Solvers",
    ]
    for name in solvers:
        lines += _solver_table(name)
    return "\n".join(lines) + "\n"


def _problem_tables(problems: list[Problem]) -> Iterator[str]:
    for topic, group in groupby(problems, key=lambda problem: problem.topic):
        yield from ("", f"### Topic `{topic}`", "", *_header("Id", "Level", "Title", "Solver"))
        for problem in group:
            solver = ", ".join(f"`{stage.solver}`" for stage in problem.file.stages)
            yield _row(f"`{problem.id}`", str(problem.level), problem.title, solver)


def _solver_table(name: str) -> Iterator[str]:
    solver = find_solver(name)
    yield from ("", f"### `{name}`", "", f"{solver.title}.", "", *_header("", "Name", "Meaning"))
    for given in solver.givens:
        yield _row("Given", f"`{given.name}`", _described(given))
    for answer, meaning in solver.answers.items():
        yield _row("Answer", f"`{answer}`", meaning)


def _described(given: Given[object]) -> str:
    choices = ", ".join(f"`{choice}`" for choice in given.choices)
    notes = [given.description, choices or f"for example `{given.example}`"]
    if given.default is not None:
        notes.append(f"default `{given.default}`" if given.default else "optional")
    return "; ".join(notes)


def _header(*titles: str) -> tuple[str, str]:
    return _row(*titles), "|---" * len(titles) + "|"


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
