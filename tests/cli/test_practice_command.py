import io
import re

import pytest

import zgrade
from tests.bank.variants import bank_variant

PROBLEM = "inverse-z/double-pole"


@pytest.fixture
def practise(cli, monkeypatch):
    def run(lines, *arguments):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{line}\n" for line in lines)))
        return cli("practice", *(arguments or (PROBLEM, "--seed", 7)))

    return run


def posed(run):
    return re.findall(r"(\S+), seed (\d+)", run.out)


def test_answers_are_checked_until_they_are_right(practise):
    key = bank_variant(PROBLEM, 7).key
    run = practise([key["a"], "", "3*2^k", "2^k +", key["b"], "", "quit", "never read"])
    assert run.code == 0
    verdicts = re.findall("Correct|Incorrect|Cannot be read|All 2 parts", run.out)
    assert verdicts == ["Correct", "Incorrect", "Cannot be read", "Correct", "All 2 parts"]
    assert "3, 6, 12" in run.out and "should be" not in run.out
    assert len(posed(run)) == 2 and posed(run)[0] == (PROBLEM, "7")


def test_hints_come_one_at_a_time_and_the_solution_on_request(practise):
    def steps(lines):
        return re.findall(r"(?m)^(\d+)\. ", practise(lines).out)

    count = len(bank_variant(PROBLEM, 7).steps)
    everything = [str(number) for number in range(1, count + 1)]
    assert steps([]) == []
    assert steps(["hint", "skip", "?"]) == ["1", "2"]
    assert steps(["hint"] * (count + 4)) == steps(["solution"]) == everything


def test_a_hint_that_shows_an_answer_has_to_be_asked_for_twice(practise):
    arguments = ("inverse-z/distinct-poles", "--seed", 3)
    once, twice = (practise(["hint"] * count, *arguments).out for count in (1, 2))
    assert "shows the answer to (a)" in once and "Answer (a)" not in once
    assert "Answer (a)" in twice


def test_a_seed_fixes_a_series_of_the_topic_and_level(practise):
    first, second = (practise(["next"] * 3, "zoh", "--level", 2, "--seed", 5) for _ in range(2))
    wanted = {each.id for each in zgrade.problems() if (each.topic, each.level) == ("zoh", 2)}
    assert first.out == second.out and len(posed(first)) == 4
    assert {problem for problem, _ in posed(first)} <= wanted


def test_ctrl_c_ends_it_quietly(cli, monkeypatch):
    def interrupt(prompt):
        raise KeyboardInterrupt

    monkeypatch.setattr("builtins.input", interrupt)
    run = cli("practice", PROBLEM)
    assert (run.code, run.err) == (0, "")


def test_an_unknown_topic_lists_the_topics(practise):
    run = practise([], "poetry")
    assert run.code == 2 and "inverse-z" in run.err
