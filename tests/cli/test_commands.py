import csv
import json
import os
import subprocess
import sys
import tomllib
from types import SimpleNamespace

import pytest
import typer.core

from zgrade.cli.app import main


@pytest.mark.slow
def test_the_demo_grades_its_sample_answers_and_can_be_run_again(cli, tmp_path):
    for _ in range(2):
        run = cli("demo", "-o", tmp_path)
        assert run.code == 0
    stored = json.loads((tmp_path / "exam.json").read_bytes())
    (tmp_path / "exam.json").write_text(json.dumps(stored | {"secret": "a real exam"}))
    assert "holds another exam" in cli("demo", "-o", tmp_path).err
    (tmp_path / "exam.json").write_text(json.dumps(stored | {"fingerprint": "an older release"}))
    assert cli("demo", "-o", tmp_path).code == 0
    with (tmp_path / "grades.csv").open(encoding="utf-8", newline="") as stream:
        totals = [row["total"] for row in csv.DictReader(stream)]
    assert totals == ["50", "38.5", "40.25", "23", "36.5", ""]
    assert str(tmp_path / "report.html") in run.out


def test_init_gives_each_exam_its_own_secret_and_overwrites_nothing(cli, tmp_path):
    exams = [tmp_path / name / "exam.toml" for name in "ab"]
    assert [cli("init", exam.parent).code for exam in exams] == [0, 0]
    texts = [exam.read_text(encoding="utf-8") for exam in exams]
    assert len({tomllib.loads(text)["secret"] for text in texts}) == 2
    assert cli("init", exams[0].parent).code == 2
    assert exams[0].read_text(encoding="utf-8") == texts[0]


def test_list_filters_by_topic_and_level(cli):
    listed = json.loads(cli("list", "zoh", "--level", 1, "--json").out)
    assert {(one["solver"], one["level"]) for one in listed} == {("zoh", 1)}


def test_show_keeps_the_key_back_unless_asked(cli):
    command = ("show", "inverse-z/double-pole", "--seed", 7, "--json")
    assert "key" not in json.loads(cli(*command).out)
    assert list(json.loads(cli(*command, "--solution").out)["key"]) == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "start"), [("a.pdf", b"%PDF"), ("a.tex", b"\\documentclass"), ("a.html", b"<math")]
)
def test_solve_writes_the_format_named(cli, tmp_path, name, start):
    assert cli("solve", "zoh", "G=1/s", "T=h", "-o", tmp_path / name).code == 0
    assert start in (tmp_path / name).read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "inverse"], "did you mean 'inverse-z'"),
        (["solve", "zoh"], "For example: zgrade solve zoh"),
        (["solve", "zoh", "G=1/s"], "zoh needs T"),
        (["solve", "zoh", "1/s"], "is not NAME=VALUE"),
        (["solve", "zoh", "G=1/s", "T=1", "X=2"], "no given 'X'"),
        (["solve", "inverse-z", "X=z^2/(z-1)"], "causal"),
        (["show", "zoh/first"], "did you mean 'zoh/first-order'"),
        (["list", "nyquist"], "the topics are"),
        (["generate", "missing.toml", "--variants", "2"], "missing.toml: cannot read it"),
        (["generate", "missing.toml"], "--roster FILE"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(cli, arguments, message):
    run = cli(*arguments)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_comparing_and_listing_problems_do_not_load_sympy():
    script = (
        "import sys, zgrade, zgrade.bank.variant, zgrade.cli.app;"
        "zgrade.cli.app.build_app(); zgrade.compare('1', '1'); assert zgrade.problems();"
        "assert 'sympy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_star_is_no_file_pattern_on_windows(tmp_path, monkeypatch):
    (tmp_path / "z-2").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["zgrade", "compare", "z+z", "z*2"])
    with pytest.raises(SystemExit) as stop:
        main()
    assert not stop.value.code
