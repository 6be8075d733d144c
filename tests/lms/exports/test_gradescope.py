import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from zgrade.lms.exports.autograder import run_autograder
from zgrade.workflows.generate.export import export

RIGHT_FOR_ONE = "1a) 4713*2^k\n1b) stable\n2a) 9157\n"


@pytest.fixture
def root(exam_dir, tmp_path):
    """Gradescope's /autograder, with only the exam in source/."""
    (tmp_path / "autograder" / "submission").mkdir(parents=True)
    exam_dir.rename(tmp_path / "autograder" / "source")
    return tmp_path / "autograder"


def submit(root, emails, files):
    users = [{"email": email, "id": 1234, "name": "A Student"} for email in emails]
    (root / "submission_metadata.json").write_text(json.dumps({"id": 1, "users": users}))
    for name, content in files.items():
        (root / "submission" / name).write_bytes(
            content if type(content) is bytes else content.encode()
        )


def results_in(root):
    return json.loads((root / "results" / "results.json").read_text())


def graded(root, emails, files):
    submit(root, emails, files)
    run_autograder(root)
    return results_in(root)


def test_the_zip_brings_zgrade_and_installs_only_what_it_depends_on(exam_dir):
    with zipfile.ZipFile(export(exam_dir, "gradescope")) as archive:
        for script in ("setup.sh", "run_autograder"):
            assert archive.getinfo(script).external_attr >> 16 & 0o111 == 0o111
            assert archive.read(script).startswith(b"#!/usr/bin/env bash\n")
        requirements = archive.read("requirements.txt").decode()
        assert archive.read("exam.json") == (exam_dir / "exam.json").read_bytes()
        assert "zgrade/_data/templates/latex/document.tex" in archive.namelist()
    assert "python-flint" in requirements
    assert "zgrade" not in requirements
    assert "pytest" not in requirements


@pytest.mark.skipif(os.name == "nt", reason="run_autograder is a script for Linux")
def test_run_autograder_grades_with_the_packed_copy(root, tmp_path, require):
    with zipfile.ZipFile(export(root / "source", "gradescope", tmp_path)) as archive:
        (root / "source" / "exam.json").unlink()
        archive.extractall(root / "source")
    subprocess.run([require("bash"), "-n", root / "source" / "setup.sh"], check=True)
    with (root / "source" / "zgrade" / "errors.py").open("a") as module:
        module.write("print('the packed copy')\n")
    submit(root, ["one@example.org"], {"answers.txt": RIGHT_FOR_ONE})
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    run = subprocess.run(
        [require("bash"), root / "source" / "run_autograder"],
        cwd=root,
        env=os.environ | {"AUTOGRADER_ROOT": str(root), "PATH": path},
        capture_output=True,
        text=True,
        check=True,
    )
    assert run.stdout == "the packed copy\n"
    results = results_in(root)
    assert results["score"] == 15
    assert [test["max_score"] for test in results["tests"]] == [0, 5, 5, 5]
    assert {entry["output_format"] for entry in (results, *results["tests"])} == {"text"}


def test_the_email_decides_whose_paper_it_is(root):
    results = graded(root, ["TWO@example.org"], {"a.txt": f"Code: K7Q-2XM\n{RIGHT_FOR_ONE}"})
    assert [test["status"] for test in results["tests"][1:]] == ["failed", "passed", "failed"]
    assert "another paper" in results["output"]


@pytest.mark.parametrize(
    "emails", [[], ["new@example.org"], ["one@example.org", "two@example.org"]]
)
def test_the_code_decides_when_the_email_does_not(root, emails):
    refused = graded(root, emails, {"a.txt": RIGHT_FOR_ONE})
    assert (refused["score"], refused["tests"]) == (0, [])
    assert '"Code:"' in refused["output"]
    assert graded(root, emails, {"a.txt": f"Code: k7q-2xm\n{RIGHT_FOR_ONE}"})["score"] == 15


def test_what_is_visible_is_the_same_for_right_and_wrong_answers(root):
    def visible(email):
        results = graded(root, [email], {"a.txt": RIGHT_FOR_ONE})
        return [test for test in results["tests"] if test["visibility"] == "visible"]

    (shown,) = visible("one@example.org")
    assert [shown] == visible("two@example.org")
    assert shown["output"] == RIGHT_FOR_ONE.strip()


def test_a_student_learns_at_once_what_cannot_be_read(root):
    results = graded(root, ["one@example.org"], {"a.txt": "1a) 2^k +* 3\n1b) stable"})
    shown, unreadable, _, blank = results["tests"]
    assert shown["status"] == "failed"
    assert "1a) Cannot be read" in shown["output"]
    assert "2a) No answer." in shown["output"]
    assert unreadable["name"] == "Part 1a (to be marked by hand)"
    assert (blank["name"], results["score"]) == ("Part 2a", 5)


def test_answers_may_be_spread_over_files_beside_a_scan(root):
    files = {"1a.txt": "4713*2^k".encode("utf-16"), "more.txt": "2a) 9157", "work.pdf": b"%PDF-1.4"}
    results = graded(root, ["one@example.org"], files)
    assert results["score"] == 10
    assert results["tests"][2]["name"] == "Part 1b (to be marked by hand)"


def test_an_empty_submission_is_told_what_to_send(root):
    assert "Submit a plain text file" in graded(root, ["one@example.org"], {})["output"]
