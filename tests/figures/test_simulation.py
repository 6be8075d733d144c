import random

import numpy as np
import pytest

from tests.figures.diagram_reader import traced_model
from tests.figures.inspection import assert_well_formed, collisions, label_texts
from zgrade.figures.simulation import Chain, Link, Signal, parallel_diagram, simulation_diagram


def chain_of(system, first=1):
    """The chain of [[A, B], [C, D]], with its states in order."""
    order = len(system) - 1
    states = [Signal(f"x_{{{first + i}}}[k]", delayed=True) for i in range(order)]
    links = [
        Link((column + 1) % (order + 1), row + 1, str(gain))
        for (row, column), gain in np.ndenumerate(system)
        if gain
    ]
    return Chain((Signal("r[k]"), *states, Signal("y[k]")), tuple(links))


@pytest.mark.parametrize("seed", range(30))
def test_the_wires_of_any_model_trace_back_to_it(seed):
    generator = random.Random(seed)
    size, gains = generator.randint(2, 5), [0] * generator.randint(1, 8) + [1, -1, 2, -125]
    system = np.array([generator.choices(gains, k=size) for _ in range(size)])
    system[generator.randrange(size - 1), -1] = system[-1, generator.randrange(size - 1)] = 3
    figure = simulation_diagram(chain_of(system), "a model")
    assert_well_formed(figure)
    assert not collisions(figure)
    assert traced_model(figure).tolist() == system.tolist()


def test_gains_of_one_are_bare_wires():
    figure = simulation_diagram(chain_of(np.array([[1, 1], [1, 0]])), "a sum")
    assert sorted(label_texts(figure)) == ["+", "r[k]", "x_{1}[k]", "y[k]", "z^{-1}"]


def test_parallel_chains_share_the_input_and_add_their_outputs():
    first, second = np.array([[2, 1], [5, 0]]), np.array([[3, 0, 1], [1, 3, 0], [7, 4, 0]])
    figure = parallel_diagram(
        [chain_of(np.array([[9]])), chain_of(first), chain_of(second, 2)], "a sum"
    )
    assert not collisions(figure)
    assert traced_model(figure).tolist() == [[2, 0, 0, 1], [0, 3, 0, 1], [0, 1, 3, 0], [5, 7, 4, 9]]
