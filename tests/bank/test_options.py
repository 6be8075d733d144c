import re
from itertools import combinations, islice

import numpy as np
import pytest
from scipy.signal import lfilter

import zgrade
from tests.bank.files import exam_file, write
from zgrade.bank.folders import TOPICS, find_problem
from zgrade.bank.pictures import read_system
from zgrade.bank.space import Space
from zgrade.bank.values import Values
from zgrade.equivalence.judge import judge
from zgrade.equivalence.key import Key, Policy
from zgrade.errors import InputError
from zgrade.lms.exports.moodle_xml import moodle_xml
from zgrade.lms.intake.answer_text import split_text
from zgrade.workflows.verify import verify

CONCEPT = """
title = "Poles"
statement = 'Think.'
[[part]]
ask = 'Which is stable?'
points = 2
"""
OPTIONS = "options = ['$0.5$', '$2$', '$-3$', { text = 'None', last = true }]\n"
MATCHING = "plots/match-poles-to-responses"


@pytest.mark.parametrize(
    ("typed", "status", "score"),
    [
        *((x, "correct", 1) for x in ("A, C", "ca", "(a) and (c)", "options C & A.", "{A;C}")),
        ("A", "partial", 1 / 2),
        ("A B C", "partial", 2 / 3),
        ("A, B", "partial", 1 / 6),
        *((x, "incorrect", 0) for x in ("ABCDE", "B", "A, B, D")),
        *((x, "unreadable", 0) for x in ("not A", "A or C", "A-C", "F", "1, 3", "dead", "((")),
        (" ", "blank", 0),
    ],
)
def test_several_right_options(typed, status, score):
    verdict = judge(
        Key("A, C", "multiple-answer", choices=tuple("ABCDE")), typed, Policy(hint=True)
    )
    assert (verdict.status, verdict.score) == (status, pytest.approx(score))
    assert "answer is:" not in verdict.feedback


def test_hedging_on_one_right_option_earns_nothing():
    key = Key("B", "multiple-choice", choices=tuple("ABCD"))
    assert [judge(key, typed).score for typed in ("b)", "A", "A, B")] == [1, 0, 0]


def test_each_paper_of_a_concept_question_has_its_own_order(tmp_path):
    path = exam_file(tmp_path, f"{CONCEPT}{OPTIONS}right = 1")
    exam = zgrade.generate(path, variants=6, output=tmp_path / "out", pdf=False)
    parts = [variant.parts[0] for variant in exam.variants.values()]
    assert len({part.options for part in parts}) == 6
    for part in parts:
        assert part.options["ABCD".index(part.result.key.text)] == "$0.5$"
        assert part.options[-1] == "None"
    assert moodle_xml(exam).decode().count("D.&lt;/strong&gt; None") == 6
    assert verify([str(tmp_path / "bank")], engine=None)[0].faults == []


def test_which_options_are_right_follows_the_drawn_values():
    for seed in range(12):
        (part,) = zgrade.draw("concepts/which-are-stable", seed).parts
        for letter, option in zip("ABCDE", part.options, strict=True):
            poles = read_system(option.strip("$")).poles
            assert (letter in part.result.key.text) == (max(map(abs, poles)) < 1)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (OPTIONS, "in `right` the number"),
        (f"{OPTIONS}right = 5", "numbered 1 to 4"),
        (f"{OPTIONS}right = 'A'", "its letter differs"),
        (f"{OPTIONS}right = [1, 2, 3, 4]", "4 of the 4 options are right"),
        (f"{OPTIONS}right = 1\nkey = '1'", "has no `key`"),
        ("right = 1", "needs `options`"),
        ("options = ['$1$', '$ 1 $']\nright = 1", "hard to tell apart"),
        (
            "options = ['![](p)', '![](q)']\nright = 1\n[plot]\n"
            "p = {type = 'step', system = '0.6/(z - 0.5)'}\n"
            "q = {type = 'step', system = '0.62/(z - 0.49)'}",
            "hard to tell apart",
        ),
    ],
)
def test_a_faulty_choice_is_named(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        zgrade.draw(write(tmp_path, "one.toml", CONCEPT + lines))


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("a) B\nb) A, C\nc) D", ["B", "A, C", "D"]),
        ("a) B)\nb) (a), (c)\nc) A.", ["B)", "(a), (c)", "A."]),
        ("A) B\nB) (A) (C)\nC) A", ["B", "(A) (C)", "A"]),
        ("a) A b) C c) B", ["A", "C", "B"]),
        ("a) B)   b)   c) (A)", ["B)", "", "(A)"]),
    ],
)
def test_letters_are_not_taken_for_the_labels_of_parts(text, answers):
    split = split_text(text, ["1a", "1b", "1c"], lettered=True)
    assert split.answers == dict(zip(["1a", "1b", "1c"], answers, strict=True))


def test_a_letter_in_its_own_column_is_not_taken_for_the_parts_label(tmp_path):
    out = tmp_path / "out"
    path = exam_file(tmp_path, f"{CONCEPT}{OPTIONS}right = 1")
    exam = zgrade.generate(path, variants=6, output=out, pdf=False)
    rows = "".join(f"{x},({exam.key(x)['1a'].lower()})\n" for x in exam.students)
    assert "(a)" in rows
    zgrade.grade(out, write(tmp_path, "typed.csv", f"student,1a\n{rows}"))
    (results,) = out.rglob("results.json")
    assert len(re.findall(r'"status": ?"correct"', results.read_text("utf-8"))) == 6


def pulse_response(values, name):
    system = read_system(values.fill(name))
    response = lfilter(system.numerator, system.denominator, np.eye(16)[0])
    return response / np.abs(response).max()


def test_the_responses_to_match_differ_by_half_their_height_somewhere():
    for draft in islice(Space(find_problem(MATCHING)).drafts(0), 60):
        names = ("first", "second", "third", "outer")
        responses = [pulse_response(Values(draft.values), name) for name in names]
        assert min(np.abs(a - b).max() for a, b in combinations(responses, 2)) > 0.5


def test_each_map_is_matched_to_the_response_of_its_own_system():
    plots, keys = find_problem(MATCHING).file.plot, set()
    for seed in range(8):
        variant = zgrade.draw(MATCHING, seed)
        keys.add(tuple(variant.key.values()))
        for part in variant.parts:
            option = variant.options["ABCD".index(part.result.key.text)]
            asked = plots["maps"].of[int(re.search(r"\d", part.ask)[0]) - 1]
            chosen = re.search(r"\]\((\w+)\)", option)[1]
            assert plots[asked].system == plots[chosen].system
    assert len(keys) > 4


def test_topics_come_in_the_order_of_a_course_and_an_instructors_own_last(tmp_path):
    write(tmp_path, "aaa/one.toml", f"{CONCEPT}{OPTIONS}right = 1")
    listed = list(dict.fromkeys(problem.topic for problem in zgrade.problems([tmp_path])))
    assert listed == [*(topic for topic in TOPICS if topic in listed), "aaa"]
