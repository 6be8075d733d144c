import csv
import errno
from collections import Counter
from pathlib import Path

import pytest
from pypdf import PdfReader

import zgrade
from tests.bank.files import GAIN, TINY, exam_file, roster, write
from zgrade.workflows.generate import press


def _generate(folder, students, out="out", **options):
    options = {"pdf": False, "warn": [].append} | options
    listed = roster(folder, *students)
    return zgrade.generate(folder / "quiz.toml", listed, output=folder / out, **options)


def _contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def folder(tmp_path):
    exam_file(tmp_path)
    return tmp_path


def test_each_student_gets_files_of_their_own(folder):
    people = 'id,name\nA/1,Démo & Co_%#\na-1,Démo & Co_%#\n../x,"Student, Three"\n'
    out = folder / "out"
    exam = zgrade.generate(folder / "quiz.toml", write(folder, "r.csv", people), output=out)
    assert len({name.casefold() for name in _contents(out)}) == 3 * 4 + 3
    first = PdfReader(out / "papers" / f"{exam.papers[0].stem}.pdf")
    assert "Démo & Co_%#" in first.pages[0].extract_text()
    assert len(PdfReader(out / "all-papers.pdf").pages) == 3 * 2
    with (out / "answer-key.csv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row.pop("student") for row in rows] == ["A/1", "a-1", "../x"]
    assert {verdict.score for verdict in exam.grade("A/1", rows[0]).values()} == {1}
    assert min(verdict.score for verdict in exam.grade("A/1", rows[1]).values()) < 1


@pytest.mark.slow
def test_the_deal_does_not_depend_on_the_run_or_the_cores(folder):
    _generate(folder, range(40), "one")
    _generate(folder, range(40), "two", jobs=2)
    assert _contents(folder / "one") == _contents(folder / "two")


def test_no_duplicate_while_unused_variants_remain(tmp_path):
    exam_file(tmp_path, TINY)
    five = _generate(tmp_path, range(5))
    assert sorted(int(five.key(one)["1a"]) for one in five.students) == [2, 4, 6, 10, 12]
    warnings = []
    twelve = _generate(tmp_path, range(12), warn=warnings.append)
    uses = Counter(twelve.key(one)["1a"] for one in twelve.students)
    assert sorted(uses.values()) == [2, 2, 2, 3, 3]
    assert "only 5 variants for 12 papers" in warnings[0]


def test_a_new_student_changes_no_other_paper(folder):
    before = _generate(folder, [1, 2], pdf=True)
    files = _contents(folder / "out")
    after = _generate(folder, [0, 2, 1], pdf=True)
    now = _contents(folder / "out")
    assert after.papers[:2] == before.papers
    assert {name for name in files if now[name] != files[name]} == {
        "exam.json",
        "answer-key.csv",
        "all-papers.pdf",
    }
    assert len(PdfReader(folder / "out" / "all-papers.pdf").pages) == 6


def test_a_second_run_changes_nothing_and_says_so(folder):
    _generate(folder, [1, 2])
    files, warnings = _contents(folder / "out"), []
    _generate(folder, [1], warn=warnings.append)
    assert _contents(folder / "out") == files
    assert "kept: s2" in warnings[0]
    assert "nothing was changed" in warnings[1]


def test_a_lost_file_is_made_again_and_an_edited_one_is_spared(folder):
    _generate(folder, [1])
    (paper,), (solution,) = (list((folder / "out" / n).iterdir()) for n in ("papers", "solutions"))
    original = solution.read_bytes()
    paper.write_text("edited")
    solution.unlink()
    _generate(folder, [1])
    assert (paper.read_text(), solution.read_bytes()) == ("edited", original)


def test_a_changed_problem_or_name_needs_force(folder):
    before = _generate(folder, range(30))
    files = _contents(folder / "out")
    renamed = write(folder, "renamed.csv", "id,name\ns1,Student Renamed\n")
    with pytest.raises(zgrade.InputError, match=r"Student Renamed.*--force"):
        zgrade.generate(folder / "quiz.toml", renamed, output=folder / "out")
    exam_file(folder, GAIN.replace("A system", "A plant"))
    with pytest.raises(zgrade.InputError, match="--force"):
        _generate(folder, range(30))
    assert _contents(folder / "out") == files

    after = _generate(folder, range(29, 9, -1), force=True)
    assert "A plant" in after.problems(after.papers[0])[0].statement
    assert all(after.key(student) == before.key(student) for student in after.students)
    assert len(list((folder / "out" / "papers").iterdir())) == 20
    (archive,) = (folder / "out" / "replaced").iterdir()
    assert _contents(archive) == files


def test_without_a_secret_one_is_made_and_kept(folder):
    path = folder / "quiz.toml"
    path.write_text(path.read_text().replace('secret = "s"', ""))
    first, other = _generate(folder, [1]), _generate(folder, [1], "other")
    assert first.papers[0].code != other.papers[0].code
    assert _generate(folder, [1, 2]).papers[0] == first.papers[0]


@pytest.mark.parametrize(
    ("stop", "raised"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "No space left on device"), zgrade.InputError),
    ],
)
def test_an_interrupted_run_leaves_things_as_they_were(folder, monkeypatch, stop, raised):
    _generate(folder, [1])
    files = _contents(folder / "out")

    def fail(exam):
        raise stop

    monkeypatch.setattr(press, "answer_key", fail)
    for options in ({}, {"force": True}, {"out": "fresh"}):
        with pytest.raises(raised):
            _generate(folder, [1, 2], **options)
    assert _contents(folder / "out") == files
    assert not (folder / "fresh").exists()


@pytest.mark.parametrize("moves", range(1, 12))
def test_a_run_killed_while_moving_files_is_finished_by_the_next(folder, monkeypatch, moves):
    _generate(folder, [1])
    _generate(folder, [2, 3], "whole")
    replace, made = Path.replace, []

    def dying(source, target):
        made.append(target)
        if len(made) == moves:
            raise KeyboardInterrupt
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", dying)
        with pytest.raises(KeyboardInterrupt):
            _generate(folder, [2, 3], force=True)
    _generate(folder, [2, 3], force=moves == 1)
    now = _contents(folder / "out")
    kept = {name: data for name, data in now.items() if not name.startswith("replaced/")}
    assert kept == _contents(folder / "whole")
    assert len(now) - len(kept) == 4


@pytest.mark.slow
def test_workers_print_after_this_process_has_printed(folder):
    _generate(folder, [1], "first", pdf=True)
    _generate(folder, [1, 2], pdf=True, jobs=2)
    assert len(list((folder / "out").rglob("*.pdf"))) == 5


def test_a_glyph_that_latex_lacks_is_reported_whichever_engine_prints(folder):
    warnings = []
    people = write(folder, "r.csv", "id,name\n1,Студент\n")
    zgrade.generate(folder / "quiz.toml", people, output=folder / "out", warn=warnings.append)
    (warning,) = warnings
    assert "С д е н т у, so the .tex files" in warning


def test_a_misspelt_diagnosis_in_the_weights_is_reported(tmp_path):
    exam_file(tmp_path, top="[grading.credit]\nnamed = {sign = 0.5, transposd = 0.5}")
    warnings = []
    _generate(tmp_path, [1], warn=warnings.append)
    (warning,) = warnings
    assert "'transposd'; did you mean 'transpose'" in warning
