"""A student's own exercise, posed as a variant so that it is checked and hinted like any other."""

from collections.abc import Mapping
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

from zgrade.bank.variant import Part, Variant
from zgrade.render.document import Block, Item
from zgrade.render.pages import derivation_document
from zgrade.solvers.core.method import Given, Method
from zgrade.solvers.core.registry import find_solver, solve

_MODEL = ("A", "B", "C", "D")


@dataclass(frozen=True, slots=True)
class OwnProblem:
    variant: Variant  # with a part for each answer that the solver lists
    solution: tuple[Block, ...]  # one for each step
    final: frozenset[str]  # the parts that are most likely to be wanted


def example_givens(solver: type[Method]) -> dict[str, str]:
    """Where even the first given may be absent, those that may be are alternatives to it."""
    first = solver.givens[0]

    def is_usual(given: Given[Any]) -> bool:
        is_extra = first.default is None and not given.default and not given.choices
        return given is first or given.default is None or is_extra

    return {
        given.name: given.example
        for given in solver.givens
        if (is_usual(given) if given.in_example is None else given.in_example)
    }


def pose(solver: str, givens: Mapping[str, str]) -> OwnProblem:
    method = find_solver(solver)
    derivation = solve(solver, **givens)
    results = derivation.results
    names = [name for name in method.answers if name in results][-len(ascii_lowercase) :]
    # No marks are at stake, so nothing is gained by following a slip through.
    parts = tuple(
        Part(letter, _ask(method.answers[name]), 1, name, results[name], 0)
        for letter, name in zip(ascii_lowercase, names, strict=False)
    )
    variant = Variant(
        problem="",
        title=method.title,
        solver=solver,
        givens=dict(givens),
        statement=derivation.question,
        figure=derivation.figure,
        parts=parts,
        steps=derivation.steps,
    )
    steps = (block for block in derivation_document(derivation).blocks if isinstance(block, Item))
    return OwnProblem(variant, tuple(steps), _final(parts))


def _final(parts: tuple[Part, ...]) -> frozenset[str]:
    """Any equivalent model passes for a realization, so its form is checked matrix by matrix."""
    names = {part.answer for part in parts}
    by_matrix = parts[-1].result.key.kind == "realization" and names.issuperset(_MODEL)
    final = _MODEL if by_matrix else (parts[-1].answer,)
    return frozenset(part.name for part in parts if part.answer in final)


def _ask(description: str) -> str:
    first, _, rest = description.partition(" ")
    is_word = len(first) > 1 and first.isalpha() and first.islower()  # and not, say, z(zI - A)
    sentence = f"{first.capitalize()} {rest}" if is_word else description
    return sentence.strip().replace("$", r"\$") + "."
