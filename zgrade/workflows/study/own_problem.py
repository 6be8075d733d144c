"""A student's own exercise, posed as a variant so that it is checked and hinted like any other."""

from collections.abc import Mapping
from dataclasses import replace
from string import ascii_lowercase

from zgrade.problems.variant import Part, Variant
from zgrade.solvers.registry import find_solver, solve


def pose(solver: str, givens: Mapping[str, str]) -> Variant:
    """One part for each answer that the solver lists, the final one last."""
    method = find_solver(solver)
    derivation = solve(solver, **givens)
    names = [name for name in method.answers if name in derivation.results]
    parts = tuple(
        # There are no marks at stake, so nothing is gained by following a slip through.
        Part(letter, _ask(method.answers[name]), 1, name, replace(result, follows=()), 0)
        for letter, name in zip(ascii_lowercase, names[-len(ascii_lowercase) :], strict=False)
        for result in [derivation.results[name]]
    )
    return Variant(
        problem="",
        title=method.title,
        solver=solver,
        givens=dict(givens),
        statement=derivation.question,
        figure=derivation.figure,
        parts=parts,
        steps=derivation.steps,
    )


def _ask(description: str) -> str:
    first, _, rest = description.partition(" ")
    is_word = len(first) > 1 and first.isalpha() and first.islower()  # and not, say, z(zI - A)
    sentence = f"{first.capitalize()} {rest}" if is_word else description
    return sentence.strip().replace("$", r"\$") + "."
