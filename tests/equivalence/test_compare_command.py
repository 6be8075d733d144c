import json


def test_a_correct_answer_may_start_with_a_minus_sign(cli):
    run = cli("compare", "-1/2", "-0.5")
    assert (run.code, run.out) == (0, "correct\nRead as: -0.5\n")


def test_a_wrong_answer_as_json(cli):
    run = cli("compare", "(-1/2)^k", "-0.5^k", "--kind", "sequence", "--json")
    assert run.code == 1
    assert json.loads(run.out)["diagnosis"] == "missing-brackets"


def test_options(cli):
    assert cli("compare", "1/3", "0.333", "--tolerance", "0").code == 1
    assert "partial (50% of the points)" in cli("compare", "1/3", "0.3").out
    assert "7" not in cli("compare", "7", "1", "--hint").out


def test_an_unreadable_answer_is_pointed_at(cli):
    run = cli("compare", "1", "2*(x")
    assert run.code == 1
    assert "  2*(x\n    ^\n" in run.out


def test_a_faulty_key_or_kind(cli):
    for run in (cli("compare", "1/(", "1"), cli("compare", "1", "1", "--kind", "sum")):
        assert (run.code, run.out) == (2, "")
        assert run.err.startswith("zgrade: ")
