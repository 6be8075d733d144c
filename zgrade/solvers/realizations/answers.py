"""A, B, C, D and "any realization" as answers, with the mistakes that spoil each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from zgrade.solvers.core.derivation import Result
from zgrade.solvers.core.method import Mistake
from zgrade.solvers.core.old_results import Answers
from zgrade.solvers.realizations.model import MATRICES, Model
from zgrade.solvers.working.printing import listed

DESCRIPTIONS = {
    "A": "the system matrix",
    "B": "the input matrix",
    "C": "the output matrix",
    "D": "the direct feedthrough",
    "realization": "all four; any model with the same transfer function is accepted",
}


@dataclass(frozen=True, slots=True)
class Variation:
    """The model that one mistake leads to."""

    name: str
    model: Model
    feedback: str
    equivalent: bool = False  # not the form asked for, yet a realization all the same


def model_results(
    answers: Answers, model: Model, mistakes: Sequence[Variation]
) -> dict[str, Result]:
    results = {}
    for name in MATRICES:
        wrong = (
            Mistake(mistake.name, getattr(mistake.model, name), mistake.feedback)
            for mistake in mistakes
        )
        spoiled = [mistake for mistake in wrong if mistake.value != getattr(model, name)]
        label = rf"\mathbf{{{name}}}"
        results[name] = answers.result(getattr(model, name), "expression", name, label, spoiled)
    spoiled = [
        Mistake(mistake.name, mistake.model, mistake.feedback)
        for mistake in mistakes
        if not mistake.equivalent
    ]
    whole = answers.result(model, "realization", "G", "", spoiled)
    results["realization"] = replace(whole, latex=listed(model.matrices(answers.show)))
    return results


def harmless(model: Model, mistakes: Sequence[Variation]) -> Iterator[str]:
    """The flaw of each mistake that happens to change nothing."""
    for mistake in mistakes:
        if mistake.model == model:
            yield f"the slip {mistake.name!r} gives the right model"
