import json
import re

import pytest

import zgrade
from tests.bank.files import GAIN, exam_file, write


def _generate(path, **options):
    return zgrade.generate(path, variants=3, output=path.parent / "out", pdf=False, **options)


@pytest.mark.parametrize(
    ("top", "entry", "message"),
    [
        ('page_size = "a5"', "", "page_size: should be 'a4' or 'letter'"),
        ("[grading]\ntolerance = 0.5", "", "grading, tolerance: .*0.005 means 0.5 %"),
        ("[grading.credit]\nfrom = 1", "", "grading, credit, from: unknown field; did you mean"),
        ('[notation]\nindex = "m"', "", "notation, index: should be 'k' or 'n'"),
        ('templates = "nowhere"', "", "templates: there is no folder"),
        ("instructions = 'Pay $5.'", "", "instructions: "),
        ('[grading]\ntolerance = "tight"', "", "grading, tolerance: 'tight' is not a share"),
        ("", 'page_size = "a4"', "problem 1, page_size: move this line up"),
        (
            "",
            '[[problem]]\nid = "inverse-z/double-pole"\ngiven = {X = "z^2/(z-1)"}',
            r"problem 2 \(inverse-z/double-pole\): the solver refuses it: X: it is not causal",
        ),
        ("", "points = 0", "problem 1, points: should be greater than 0"),
        ("", '[[problem]]\nid = "own/on"', "problem 2: .*did you mean 'own/one'"),
        ("", '[[problem]]\ntopic = "own"\nlevel = 3', "problem 2: own has no problem of level 3"),
        ("", "[[problem]]\npoints = 3", "problem 2: give either `id`"),
        ("", 'given = {H = "1/z"}', "problem 1: given: .*also shows the drawn value"),
    ],
)
def test_a_faulty_exam_is_named_with_field_and_cause(tmp_path, cli, top, entry, message):
    path = exam_file(tmp_path, GAIN, top, entry)
    run = cli("generate", path, "--variants", 2, "-o", tmp_path / "out")
    assert run.code == 2
    assert re.search(f"quiz.toml: {message}", run.err), run.err
    assert not (tmp_path / "out").exists()


def test_points_are_scaled_to_the_total_asked_for(tmp_path):
    assert _generate(exam_file(tmp_path, entry="points = 25")).points == {"1a": 10, "1b": 15}


def test_a_topic_gives_everyone_one_problem_of_that_level_and_none_twice(tmp_path):
    entry = '[[problem]]\ntopic = "inverse-z"\nlevel = 2\n'
    exam = _generate(write(tmp_path, "any.toml", f'title = "Any"\n{entry * 2}'))
    (chosen,) = {tuple(one.problem for one in exam.problems(paper)) for paper in exam.papers}
    allowed = {one.id for one in zgrade.problems() if (one.topic, one.level) == ("inverse-z", 2)}
    assert len(set(chosen)) == 2
    assert set(chosen) <= allowed


def test_givens_can_be_fixed(tmp_path):
    entry = '[[problem]]\nid = "inverse-z/double-pole"\ngiven = {X = "z/(z-1)^2"}'
    exam = _generate(write(tmp_path, "old.toml", f'title = "Last year"\n{entry}'))
    assert {exam.grade(student, {"1b": "k"})["1b"].status for student in exam.students} == {
        "correct"
    }


def test_the_canonical_form_is_a_course_setting(tmp_path):
    problem = """
    title = "Form"
    solver = "controllable-form"
    [given]
    G = "(z+3)/(z^2+3*z+2)"
    [[part]]
    ask = "Give A."
    answer = "A"
    points = 1
    """
    exam = _generate(exam_file(tmp_path, problem, '[notation]\ncanonical_form = "first-row"'))
    assert exam.grade("1", {"1a": "[-3 -2; 1 0]"})["1a"].status == "correct"


def test_a_stored_exam_opens_whole(tmp_path):
    exam = _generate(exam_file(tmp_path, top="[grading.credit]\nnamed = {sign = 0.1}"))
    assert zgrade.Exam.load(tmp_path / "out") == exam


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-40], "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"format": 99}), "upgrade zgrade"),
        (lambda text: json.dumps(json.loads(text) | {"variants": {}}), "needs variant ZG1-"),
        (lambda text: json.dumps(json.loads(text) | {"heading": 3}), "damaged at heading"),
        (lambda text: "[]", "no format version"),
    ],
)
def test_a_damaged_exam_is_refused(tmp_path, damage, message):
    _generate(exam_file(tmp_path))
    path = tmp_path / "out" / "exam.json"
    path.write_text(damage(path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(zgrade.InputError, match=message):
        zgrade.Exam.load(path)


def test_a_tolerance_in_percent_and_a_single_bank(tmp_path):
    path = exam_file(tmp_path, top='[grading]\ntolerance = "0.7 %"')
    write(tmp_path, path.name, path.read_text().replace('["bank"]', '"bank"'))
    assert _generate(path).policy.tolerance == 0.007


def test_a_question_that_hides_its_numbers_is_not_printed(tmp_path):
    with pytest.raises(
        zgrade.InputError, match=r"one\.toml: statement: two variants read the same"
    ):
        _generate(exam_file(tmp_path, GAIN.replace("<< H >>", "H")))
    assert not (tmp_path / "out").exists()


def test_a_repeated_problem_and_a_draw_that_changes_nothing_are_reported(tmp_path):
    fixed = (
        GAIN.replace("(a*z + b)/(z - p)", "z/(z - 2)").replace("a + b", "1").replace("- p", "-2")
    )
    warnings = []
    _generate(exam_file(tmp_path, fixed, entry='[[problem]]\ntopic = "own"'), warn=warnings.append)
    assert "problem 1 (own/one) has only 1 variant for 3 papers, so some are shared" in warnings
    assert "problems 1 and 2 are both own/one" in warnings


def test_a_late_student_is_added_although_the_topic_has_grown(tmp_path):
    write(tmp_path, "bank/own/one.toml", GAIN)
    text = 'title = "Quiz"\nsecret = "s"\nbanks = ["bank"]\nproblem = [{ topic = "own" }]'
    settings = {"exam_file": write(tmp_path, "quiz.toml", text), "output": tmp_path / "out"}
    zgrade.generate(**settings, variants=1, pdf=False)
    for number in range(9):
        write(tmp_path, f"bank/own/more{number}.toml", GAIN)
    exam = zgrade.generate(**settings, variants=2, pdf=False)
    assert {variant.problem for variant in exam.variants.values()} == {"own/one"}
