import csv
import json
import zipfile
from base64 import b64decode
from dataclasses import replace
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from bs4 import BeautifulSoup

from zgrade.errors import InputError
from zgrade.lms.exports.moodle_xml import moodle_xml
from zgrade.lms.tables.table import csv_bytes
from zgrade.lms.vendors.download import question_codes
from zgrade.workflows.generate.export import export
from zgrade.workflows.grade.run import grade


def soup(html):
    return BeautifulSoup(html, "html.parser")


def moodle_questions(exam_dir):
    return ElementTree.parse(export(exam_dir, "moodle")).findall("question")


def canvas_files(exam_dir):
    with zipfile.ZipFile(export(exam_dir, "canvas")) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def canvas_quiz(files):
    manifest = ElementTree.fromstring(files["imsmanifest.xml"])
    path = manifest.find(".//{*}resource[@type='imsqti_xmlv1p2']/{*}file").get("href")
    return ElementTree.fromstring(files[path])


@pytest.fixture(params=["moodle", "canvas"])
def wordings(request, exam_dir):
    if request.param == "moodle":
        texts = [question.findtext("questiontext/text") for question in moodle_questions(exam_dir)]
    else:
        texts = [
            found.text for found in canvas_quiz(canvas_files(exam_dir)).iterfind(".//{*}mattext")
        ]
    return [soup(text) for text in texts if text]


def test_every_variant_starts_with_its_code(wordings, exam):
    for wording, code in zip(wordings, sorted(exam.variants), strict=True):
        assert wording.text.startswith(f"Question code {code}.")
        assert question_codes(wording.text) == [code]


def test_a_question_is_complete_and_gives_no_key_away(wordings, exam):
    several, single = wordings[0], wordings[-1]
    assert "a) [5 points] Find" in several.text
    assert [item.text for item in several.select("li")] == [
        "stable",
        "marginally stable",
        "unstable",
    ]
    assert "a)" not in single.text
    assert "Find the <gain> & stop." in single.text
    for wording in wordings:
        assert "within 0.5%" in wording.text
        assert not any(key in str(wording) for key in ("4713", "9157", "9158"))


def test_a_download_is_graded_against_the_variant_that_was_drawn(wordings, exam_dir, tmp_path):
    header = ["Last name", "First name", "Email address", "State", "Started on", "Grade/15.00"]
    header += ["Question 1", "Response 1", "Question 2", "Response 2"]
    row = ["One", "Student", "one@example.org", "Finished", "3 March 2027 9:00 AM", "-"]
    # Neither is the variant on this student's paper.
    row += [wordings[1].text, "a) 4713*3^k\nb) stable", wordings[3].text, "9158"]
    (tmp_path / "responses.csv").write_bytes(csv_bytes([header, row]))
    grade(exam_dir, tmp_path / "responses.csv", tmp_path / "marks", jobs=1)
    with (tmp_path / "marks" / "grades.csv").open(encoding="utf-8-sig") as stream:
        assert float(next(csv.DictReader(stream))["total"]) == 15


def test_moodle_gets_a_category_for_each_problem(exam_dir):
    questions = moodle_questions(exam_dir)
    assert [question.get("type") for question in questions] == ["category", "essay", "essay"] * 2
    category = questions[3].findtext("category/text")
    assert category == "$course$/top/Midterm exam/Problem 2. Gain // margin"
    assert [questions[at].findtext("defaultgrade") for at in (1, 4)] == ["10", "5"]
    assert [questions[at].findtext("responsetemplate/text") for at in (1, 4)] == ["a) \nb) ", ""]
    assert questions[1].findtext("responseformat") == "monospaced"


def test_moodle_gets_mathjax_delimiters_and_an_embedded_figure(exam_dir, exam):
    question = moodle_questions(exam_dir)[1].find("questiontext")
    wording, file = soup(question.findtext("text")), question.find("file")
    assert r"\[X(z) = \frac{z}{z-2}.\]" in wording.text
    assert r"\(0 < k\)" in wording.text
    assert wording.img["src"] == f"@@PLUGINFILE@@/{file.get('name')}"
    assert wording.img["alt"] == exam.variants["ZG1-7K3QXM"].figure.description
    assert b64decode(file.text).startswith(b"\x89PNG")


def test_a_control_character_does_not_spoil_the_xml(exam):
    odd = replace(exam, heading=replace(exam.heading, title="Mid\x0bterm ]]> <&>"))
    assert "term ]]> <&>" in ElementTree.fromstring(moodle_xml(odd)).findtext(".//category/text")


def test_canvas_draws_one_essay_from_each_group(exam_dir):
    groups = canvas_quiz(canvas_files(exam_dir)).findall("{*}assessment/{*}section/{*}section")
    assert [group.findtext(".//{*}points_per_item") for group in groups] == ["10", "5"]
    for group in groups:
        assert group.findtext(".//{*}selection_number") == "1"
        kinds = [item.findtext(".//{*}fieldentry") for item in group.findall("{*}item")]
        assert kinds == ["essay_question"] * 2


def test_the_canvas_manifest_lists_every_file_and_every_picture_is_there(exam_dir):
    files = canvas_files(exam_dir)
    listed = ElementTree.fromstring(files["imsmanifest.xml"]).iterfind(".//{*}file")
    assert {file.get("href") for file in listed} == set(files) - {"imsmanifest.xml"}
    wording = soup(canvas_quiz(files).findtext(".//{*}mattext"))
    formula, picture = wording.select("img")[:2]
    address = unquote(formula["src"])
    assert " " not in address
    assert unquote(address) == r"/equation_images/X(z) = \frac{z}{z-2}.?scale=1"
    assert files[unquote(picture["src"]).removeprefix("$IMS-CC-FILEBASE$/")].startswith(b"\x89PNG")


def test_the_command_says_where_the_file_is(cli, exam_dir, tmp_path):
    run = cli("export", exam_dir, "--format", "moodle", "--json")
    assert json.loads(run.out) == {
        "format": "moodle",
        "file": str(exam_dir / "moodle-questions.xml"),
    }
    run = cli("export", exam_dir, "--format", "canvas", "-o", tmp_path / "new" / "quiz.zip")
    assert run.code == 0
    assert zipfile.is_zipfile(tmp_path / "new" / "quiz.zip")


def test_bad_arguments_are_explained_and_harm_nothing(cli, exam_dir, tmp_path):
    before = (exam_dir / "exam.json").read_bytes()
    run = cli("export", exam_dir, "--format", "moodle", "-o", exam_dir / "exam.json")
    assert (run.code, (exam_dir / "exam.json").read_bytes()) == (2, before)
    assert "no exam.json here" in cli("export", tmp_path, "--format", "canvas").err
    with pytest.raises(InputError, match="choose moodle, canvas, gradescope"):
        export(exam_dir, "word")
