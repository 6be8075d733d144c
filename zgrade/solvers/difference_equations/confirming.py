"""Difference equations in floating point, straight from their trees."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.tree import Name, Negation, Node, Sample, Sum
from zgrade.notation.walk import children, transform, walk
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.systems import polynomials

Place = tuple[str, int]  # a signal and a shift


@dataclass(frozen=True, slots=True)
class Balance:
    """The left side of an equation minus its right side."""

    tree: Node  # with a name for each sample
    places: tuple[Place, ...]
    values: Mapping[str, complex]

    def at(self, instant: int, samples: Mapping[Place, complex]) -> complex:
        """Samples that are not mentioned are zero."""
        named = {str(place): samples.get(place, 0) for place in self.places}
        return evaluate_number(self.tree, {**self.values, **named, "k": instant})

    def weights(self) -> dict[Place, complex]:
        rest = self.at(0, {})
        return {place: self.at(0, {place: 1}) - rest for place in self.places}


def balance_of(equation: Node, probe: Probe) -> Balance:
    def place(sample: Sample) -> Place:
        return sample.signal, round(evaluate_number(sample.index, {"k": 0}).real)

    places = dict.fromkeys(place(part) for part in walk(equation) if isinstance(part, Sample))
    left, right = children(
        transform(equation, lambda p: Name(str(place(p))) if isinstance(p, Sample) else p)
    )
    return Balance(Sum((left, Negation(right))), tuple(places), probe.values(equation))


def gains(equation: Node, output: str, probe: Probe) -> Numbers:
    """For each z of POINTS, the multiple of an input z^k that solves the equation."""
    points, weights = np.array(POINTS), balance_of(equation, probe).weights().items()
    own = sum(weight * points**shift for (name, shift), weight in weights if name == output)
    other = sum(weight * points**shift for (name, shift), weight in weights if name != output)
    return np.asarray(-other / own, dtype=complex)


def require_equation(answers: Texts, output: str, expected: Numbers, probe: Probe) -> None:
    """Check `equation` against a transfer function's values at POINTS, and then `causal`."""
    equation = tree_of(answers["equation"], "k", "equation")
    require_close("the difference equation", gains(equation, output, probe), expected)
    if (answers["causal"] == "no") != any(n > 0 for _, n in balance_of(equation, probe).places):
        raise CheckError("the equation contradicts what is said about causality")


def require_polynomials(answers: Texts, expected: Numbers, probe: Probe) -> None:
    """Check that `A` is monic, and that `B` over it has these values at POINTS."""
    below = probe.over(answers["A"], "z", POINTS)
    probe.require("B(q)", answers["B"], "q", POINTS, expected * below)
    require_close("the leading coefficient of A(q)", polynomials(answers["A"], "z", probe)[0][0], 1)
