"""Marks on their way to the stand-in LMS's gradebook."""

from tests.grading.sample_exam import keys
from tests.web.course.linked_school import Tab, in_both, press

RIGHT = keys(0)  # 30 points


@in_both
def test_from_choosing_the_exam_to_a_mark_in_the_gradebook(linked, lms):
    course = lms.add_course("Another")
    picked = press(Tab(linked).launch(course.enrol("t2", "teacher"), course), "Choose")
    assert "Added Midterm" in press(picked, "Go back").text
    (link,) = course.links.values()
    assert (link.custom, link.column.label, link.column.out_of) == (
        {"exam": "midterm"},
        "Midterm",
        30,
    )
    linked.hand_in(course.enrol("u7", number="0041"), RIGHT | {"3a": "7"}, link)
    linked.wait(0)
    assert link.column.marks == {"u7": 25}
    linked.wait(600)
    assert lms.requests.count("scores") == lms.requests.count("token") == 1
