import pytest

from zgrade.errors import InputError
from zgrade.solvers.core.registry import solve, unconfirmed_answers


def test_a_solution_is_whole_after_its_keys_were_found_alone():
    unconfirmed_answers("inverse-z", {"X": "z/((z-17)*(z-19))"})
    with pytest.raises(InputError, match="not causal"):
        unconfirmed_answers("inverse-z", {"X": "z^2/(z-17)"})
    derivation = solve("inverse-z", X="z/((z-17)*(z-19))")
    sequence = derivation.results["x"]
    assert "19^{k}" in sequence.latex and sequence.key.mistakes and derivation.steps[-1].figure
