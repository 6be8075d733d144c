import json
from pathlib import Path

import numpy as np
import pytest

from tests.solvers.board import assert_well_made, at, samples
from zgrade.equivalence.judge import judge
from zgrade.solvers.core.registry import solve

TABLE = Path(__file__).parents[1] / "cases" / "core-examples.jsonl"
ROWS = [json.loads(line) for line in TABLE.read_text(encoding="utf-8").splitlines()]
ROWS = [row for row in ROWS if row["solver"] in ("inverse-z", "zoh", "transition-matrix")]
SYMBOLS = {"a": 1.3, "b": -0.6, "h": 0.25, "T": 0.7}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: " ".join(row["givens"].values()))
def test_the_answer_is_the_known_one(row):
    derivation = solve(row["solver"], **row["givens"])
    ((name, known),) = row["answers"].items()
    texts = (derivation.answers[name], known)
    if row["solver"] == "zoh":
        found, expected = (at(text, z=0.3 + 1.2j, **SYMBOLS) for text in texts)
    else:
        found, expected = (samples(text, 9, **SYMBOLS) for text in texts)
    np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-12)
    assert judge(derivation.results[name].key, known).status == "correct"
    assert_well_made(derivation)
