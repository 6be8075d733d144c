from collections import Counter
from itertools import islice

import pytest

import zgrade
from zgrade.bank.space import Space
from zgrade.solvers.core.registry import solver_names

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
    variant = zgrade.draw(problem.id, 1)
    marked = {x.name: x.result.key.text for x in variant.parts if x.result.key.kind != "manual"}
    assert {x.status for name, x in variant.grade(marked).items() if name in marked} == {"correct"}
    assert "<<" not in variant.statement + "".join(part.ask for part in variant.parts)
    for junk, statuses in (("", {"blank"}), ("((", {"unreadable"})):
        verdicts = variant.grade(dict.fromkeys(variant.key, junk))
        assert {verdict.status for name, verdict in verdicts.items() if name in marked} == statuses
    others = (zgrade.draw(problem.id, seed).key for seed in range(2, 12))
    other = next(key for key in others if key != variant.key)
    assert any(verdict.score < 1 for verdict in variant.grade(other).values())
    if problem.file.solver:
        answers = zgrade.solve(variant.solver, **variant.givens).answers
        for part in variant.parts:
            assert answers.get(part.answer, part.result.key.text) == part.result.key.text


@pytest.mark.parametrize(
    "problem", [x for x in PROBLEMS if not x.file.is_concept], ids=lambda x: x.id
)
def test_a_problem_allows_200_distinct_draws(problem):
    drafts = islice(Space(problem).drafts("count"), 5000)
    seen = set()
    assert any(seen.add(draft.identity) or len(seen) >= 200 for draft in drafts)
