"""A, B, C, D and "any realization" as answers, with the slips that spoil each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from zgrade.solvers.core.derivation import Result
from zgrade.solvers.core.results import Answers, Slip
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
    """The model that one slip leads to."""

    name: str
    model: Model
    feedback: str
    equivalent: bool = False  # not the form asked for, yet a realization all the same


def model_results(answers: Answers, model: Model, slips: Sequence[Variation]) -> dict[str, Result]:
    results = {}
    for name in MATRICES:
        wrong = (Slip(slip.name, getattr(slip.model, name), slip.feedback) for slip in slips)
        spoiled = [slip for slip in wrong if slip.value != getattr(model, name)]
        label = rf"\mathbf{{{name}}}"
        results[name] = answers.result(getattr(model, name), "expression", name, label, spoiled)
    spoiled = [Slip(slip.name, slip.model, slip.feedback) for slip in slips if not slip.equivalent]
    whole = answers.result(model, "realization", "G", "", spoiled)
    results["realization"] = replace(whole, latex=listed(model.matrices(answers.show)))
    return results


def harmless(model: Model, slips: Sequence[Variation]) -> Iterator[str]:
    """The flaw of each slip that happens to change nothing."""
    for slip in slips:
        if slip.model == model:
            yield f"the slip {slip.name!r} gives the right model"
