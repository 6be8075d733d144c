import json

import pytest

import zgrade
from tests.grading.sample_exam import keys, make_exam

PROBLEM = ("inverse-z/double-pole", "--seed", 7)


@pytest.fixture(scope="module")
def key():
    return zgrade.draw("inverse-z/double-pole", 7).key


def statuses(run):
    return {name: verdict["status"] for name, verdict in json.loads(run.out).items()}


def test_right_answers_exit_with_0(cli, key):
    run = cli("check", *PROBLEM, f"a={key['a']}", f"b=x[k] = {key['b']}")
    assert run.code == 0 and "All 2 parts are correct." in run.out


def test_only_the_answers_given_decide_the_exit_code(cli, key):
    run = cli("check", *PROBLEM, f"b={key['b']}", "--json")
    assert (run.code, statuses(run)) == (0, {"a": "blank", "b": "correct"})
    assert cli("check", *PROBLEM, f"b={key['b']}", "a=").code == 1
    assert cli("check", PROBLEM[0], "--seed", 8, f"b={key['b']}").code == 1


def test_a_wrong_answer_is_explained_and_hint_withholds_the_key(cli):
    told, hinted = (cli("check", *PROBLEM, "b=-3*2^k", *extra) for extra in ([], ["--hint"]))
    assert told.code == hinted.code == 1
    assert "should be" in told.out and "should be" not in hinted.out
    assert "-3, -6, -12" in hinted.out


def test_an_unreadable_answer_is_pointed_at(cli):
    lines = cli("check", *PROBLEM, "b=2^k + foo").out.splitlines()
    typed = next(at for at, line in enumerate(lines) if line.endswith("2^k + foo"))
    assert lines[typed + 1].index("^") == lines[typed].index("foo")


@pytest.mark.parametrize("layout", ["a) {a}\nb) {b}\n", "a={a}\r\nb = {b}"])
def test_answers_come_from_a_file(cli, key, tmp_path, layout):
    (tmp_path / "answers.txt").write_text(layout.format(**key), encoding="utf-16")
    run = cli("check", *PROBLEM, "--file", tmp_path / "answers.txt", "--json")
    assert (run.code, statuses(run)) == (0, {"a": "correct", "b": "correct"})


@pytest.mark.parametrize("student", ["0042", "paper-00001"])
def test_a_paper_is_found_by_id_or_code(cli, tmp_path, student):
    (tmp_path / "answers.txt").write_text(f"1b) {keys(1)['1b']}\n3a) 5", encoding="utf-8")
    answers = [f"1a={keys(0)['1a']}", f"2={keys(1)['2a']}", f"3a={keys(1)['3a']}"]
    options = ["--student", student, "--file", tmp_path / "answers.txt", "--json"]
    run = cli("check", make_exam(tmp_path), *answers, *options)
    assert run.code == 1
    assert list(statuses(run).values()) == ["incorrect", "correct", "correct", "correct", "blank"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*PROBLEM,), "the parts are a, b"),
        ((*PROBLEM, "c=1"), "no part 'c'"),
        ((*PROBLEM, "-1/2"), "not PART=ANSWER"),
        ((*PROBLEM, "a=1", "--hnit"), "no option --hnit"),
        ((*PROBLEM, "a=1", "a=2"), "answered twice"),
        ((*PROBLEM, "--file", "missing.txt"), "missing.txt"),
        ((*PROBLEM, "--file", "unlabelled.txt"), "no answers found"),
        (("inverse-z/nothing", "a=1"), "no problem"),
        ((".", "1a=1"), "--student"),
        ((".", "--student", "nobody", "1a=1"), "nobody"),
        ((".", "--student", "0041", "--seed", 1, "1a=1"), "--seed"),
    ],
)
def test_bad_input_exits_with_2(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(make_exam(tmp_path))
    (tmp_path / "unlabelled.txt").write_text("2^k", encoding="utf-8")
    run = cli("check", *arguments)
    assert run.code == 2 and cause in run.err and not run.out
