import io
import json
import sys

import pytest

from tests.grading.sample_exam import keys, make_exam, write_wide


@pytest.fixture
def arguments(tmp_path):
    answers = write_wide(tmp_path / "a.csv", ("41", keys(0)), ("41", keys(0)), ("99", keys(0)))
    return ["grade", make_exam(tmp_path / "exam"), answers, "--feedback", "none"]


def test_it_reports_the_mapping_the_class_and_changes(cli, arguments):
    run = cli(*arguments)
    assert run.code == 0
    assert "by name: 1a, 1b, 2a, 3a, 3b" in run.out
    assert all(text in run.err for text in ("99 (", "0041 (2)", "0042, 0043, 0044"))
    run = cli(*arguments, "--drop", "1a,1b", "--points", "2a=5")
    assert "0041 Student One: 30 -> 15 (1a, 1b, 2a)" in run.out


def test_standard_input_and_json(cli, arguments, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(arguments[2].read_bytes())))
    summary = json.loads(cli(*arguments[:2], "-", "--json").out)
    assert (summary["totals"]["0041"], summary["unknown"]) == (30, ["99"])


@pytest.mark.parametrize("option", [["--points", "1a"], ["--points", "1a=x"], ["--map", "1a=7z"]])
def test_bad_options(cli, arguments, option):
    run = cli(*arguments, *option)
    assert (run.code, option[0] in run.err) == (2, True)


def test_a_tolerance_in_percent(cli, arguments):
    assert cli(*arguments, "--tolerance", "1%").code == 0
    assert json.loads((arguments[1] / "results.json").read_bytes())["tolerance"] == 0.01
