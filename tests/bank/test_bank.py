from collections import Counter

import pytest

import zgrade
from tests.bank.variants import bank_variant
from zgrade.bank.space import Space
from zgrade.solvers.core.registry import solver_names

pytestmark = pytest.mark.xdist_group("bank")

PROBLEMS = zgrade.problems()
CORE = ("inverse-z", "zoh", "controllable-form", "transition-matrix", "mason")


def test_the_bank_covers_every_solver_and_the_core_ones_from_easy_to_hard():
    counts = Counter(stage.solver for problem in PROBLEMS for stage in problem.file.stages)
    assert set(solver_names()) <= set(counts)
    assert len(PROBLEMS) >= 45
    for solver in CORE:
        assert counts[solver] >= 4
        assert {problem.level for problem in PROBLEMS if problem.solver == solver} == {1, 2, 3}


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.id)
def test_a_problem_marks_right_wrong_and_unreadable_answers(problem):
    variant = bank_variant(problem.id, 1)
    marked = {x.name: x.result.key.text for x in variant.parts if x.result.key.kind != "manual"}
    assert {x.status for name, x in variant.grade(marked).items() if name in marked} == {"correct"}
    assert "<<" not in variant.statement + "".join(part.ask for part in variant.parts)
    for junk, statuses in (("", {"blank"}), ("((", {"unreadable"})):
        verdicts = variant.grade(dict.fromkeys(variant.key, junk))
        assert {verdict.status for name, verdict in verdicts.items() if name in marked} == statuses
    others = (bank_variant(problem.id, seed).key for seed in range(2, 12))
    other = next(key for key in others if key != variant.key)
    assert any(verdict.score < 1 for verdict in variant.grade(other).values())


def test_every_problem_of_numbers_has_enough_combinations():
    """`zgrade verify`, which CI runs on the bank, counts those that are usable and distinct."""
    assert [x.id for x in PROBLEMS if not x.file.is_concept and Space(x).size < 200] == []
