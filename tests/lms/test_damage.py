import re

import pytest

from tests.grading.sample_exam import STUDENTS, keys
from tests.lms import downloads
from tests.lms.downloads import Sitting
from tests.lms.test_responses import marks, per_part, per_problem


def pending(graded):
    return [part for part, mark in marks(graded).items() if mark.pending]


@pytest.mark.parametrize(
    ("typed", "touched"),
    [
        ({"1a": "0<K<6"}, ["1a", "1b"]),
        ({"1a": "z/(z-2)^2, |z|<3"}, ["1a", "1b"]),
        ({"1a": "1<z", "1b": "k>0"}, ["1a", "1b"]),
        ({"1b": "0 for k<0, -k*2^k for k>=0"}, ["1b"]),
        ({"1b": "0 für k<0, sonst -k*2^k"}, ["1b"]),
        ({"1b": "0, k <= 0\n-k*2^k, k > 0"}, ["1b"]),
        ({"2a": "K<6 and K>0"}, ["2a"]),
        ({"1a": "z/(z-9)", "1b": "3^k", "3a": "", "3b": "{1, 2}"}, []),
    ],
)
def test_what_moodle_may_have_cut_goes_to_review(run, typed, touched):
    boxes = per_problem(keys(0) | typed)
    stripped = [(ask, re.sub(r"<(?!\s)[^>]*>?", "", text)) for ask, text in boxes]
    assert pending(run(downloads.moodle_csv([Sitting(STUDENTS[0], stripped)]))) == touched


def test_a_missing_label_is_a_blank_where_nothing_is_cut(run):
    boxes = [("Find", "a) z"), *per_problem(keys(0))[1:]]
    assert pending(run(downloads.moodle_html([Sitting(STUDENTS[0], boxes)]))) == []


@pytest.mark.parametrize("typed", ["* k*2^k", "* -k*2^k", "2^k\n* (k+1)*2^k"])
def test_a_minus_sign_that_canvas_made_a_bullet(run, typed):
    graded = run(
        downloads.canvas_classic([Sitting(STUDENTS[0], per_part(keys(0) | {"1b": typed}))])
    )
    assert pending(graded) == ["1b"]
    assert "bullet" in marks(graded)["1b"].feedback


def test_bullets_in_html_are_damage_unless_a_label_follows(run):
    lists = ["<ul><li><p>1/12</p></li></ul>", "<ul><li>a) {1a}</li><li>b) {1b}</li></ul>"]
    row = [text.format_map(keys(0)) for text in lists]
    graded = run([["student", "3a", "Problem 1"], ["41", *row]])
    assert (pending(graded), graded.totals["0041"]) == (["3a"], 10)
