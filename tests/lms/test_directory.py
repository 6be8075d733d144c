import pytest

from tests.grading.sample_exam import STUDENTS
from zgrade.exams.exam import Student
from zgrade.lms.students.directory import Directory
from zgrade.lms.students.people import Identity

OTHERS = [Student("07", "Twin Name"), Student("007", "Twin Name"), Student("s55", "Plain Five")]


@pytest.mark.parametrize(
    ("who", "found"),
    [
        (Identity("41"), "0041"),
        (Identity("0,041"), "0041"),
        (Identity("SONE"), "0041"),
        (Identity(email="TWO@example.org"), "0042"),
        (Identity("007"), "007"),
        (Identity("7"), None),
        (Identity("0041", email="two@example.org"), None),
        (Identity(name="eleve, demo"), "0042"),
        (Identity(name="Twin Name"), None),
        (Identity("999", name="Student One"), None),
        (Identity(email="other@example.org", name="Student One"), None),
        (Identity(email="S55@example.org"), "s55"),
        (Identity(lms_id="41"), "0041"),
        (Identity(lms_id="41", name="Student Three"), "0043"),
        (Identity("999", lms_id="41"), None),
        (Identity(file="class/0043/answers.txt"), "0043"),
        (Identity(file="hw 1_sfour_attempt_2026.txt"), "0044"),
        (Identity(file="0041_and_0042.txt"), None),
        (Identity(), None),
    ],
)
def test_matching_never_guesses(who, found):
    student = Directory([*STUDENTS, *OTHERS]).find(who).student
    assert (student and student.id) == found
