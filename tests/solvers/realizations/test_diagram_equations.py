import random

import numpy as np
import pytest

from tests.figures.diagram_reader import traced_model
from tests.figures.inspection import collisions
from zgrade.bank.draw import draw
from zgrade.equivalence.judge import judge
from zgrade.errors import InputError
from zgrade.solvers.checks.numeric import Probe
from zgrade.solvers.core.registry import solve

GIVENS = {"A": "[[0.5, 1], [-0.2, 0.3]]", "B": "[0, 2]", "C": "[1, -3]", "D": "4"}


def system_of(texts):
    a, b, c, d = (Probe().matrix(text).real for text in texts)
    return np.block([[a, b], [c, d]])


@pytest.mark.parametrize("seed", range(20))
def test_the_key_is_what_the_picture_shows(seed):
    generator = random.Random(seed)
    order = seed % 4 + 1
    system = np.array(
        [generator.choices([0, 0, 0, 1, -2, 0.5], k=order + 1) for _ in range(order + 1)]
    )
    system[0, -1] = system[-1, generator.randrange(order)] = 3
    parts = system[:-1, :-1], system[:-1, -1:], system[-1:, :-1], system[-1:, -1:]
    givens = {name: str(part.tolist()) for name, part in zip("ABCD", parts, strict=True)}
    derivation = solve("diagram-equations", **givens)
    assert not collisions(derivation.figure)
    assert traced_model(derivation.figure) == pytest.approx(system)
    assert system_of(derivation.answers[name] for name in "ABCD") == pytest.approx(system)


@pytest.mark.parametrize("problem", ["read-diagram", "read-coupled-diagram"])
@pytest.mark.parametrize("seed", range(4))
def test_bank_diagrams_fit_the_page(problem, seed):
    variant = draw(f"realizations/{problem}", seed)
    assert variant.figure.width <= 160
    assert traced_model(variant.figure) == pytest.approx(
        system_of([*variant.key.values(), "0"][:4])
    )


def test_the_equations_are_written_out():
    lines = [line for step in solve("diagram-equations", **GIVENS).steps for line in step.math]
    assert lines[:3] == [
        "x_{1}[k+1] = 0.5 x_{1}[k] + x_{2}[k]",
        "x_{2}[k+1] = -0.2 x_{1}[k] + 0.3 x_{2}[k] + 2 r[k]",
        "y[k] = x_{1}[k] - 3 x_{2}[k] + 4 r[k]",
    ]


@pytest.mark.parametrize(
    ("name", "answer", "diagnosis"),
    [
        ("A", "[[0.5, -0.2], [1, 0.3]]", "transposed"),
        ("A", "[[0.3, -0.2], [1, 0.5]]", "states-reversed"),
        ("A", "[[-0.5, 1], [0.2, -0.3]]", "feedback-signs"),
        ("A", "[[0, 1], [-0.2, 0]]", "missing-own-feedback"),
        ("D", "0", "missing-feedthrough"),
    ],
)
def test_typical_mistakes_are_named(name, answer, diagnosis):
    key = solve("diagram-equations", **GIVENS).results[name].key
    assert judge(key, answer).diagnosis == diagnosis


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"B": "[1, 2, 3]"}, "B: .*2 rows"),
        ({"C": "[0, 0]"}, "C: it is zero"),
        ({"A": "[1, 2]"}, "square"),
    ],
)
def test_faulty_models_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        solve("diagram-equations", **GIVENS | change)


def test_a_state_that_nothing_drives_is_a_flaw():
    derivation = solve("diagram-equations", A="[[1, 2], [0, 3]]", B="[1, 0]", C="[1, 1]")
    assert derivation.flaws == ("a state is cut off from the input or from the output",)
