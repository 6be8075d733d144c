import pytest

from tests.grading.sample_exam import STUDENTS
from tests.lms import downloads
from zgrade.errors import InputError
from zgrade.exams.exam import Student
from zgrade.lms.students.roster import read_roster


@pytest.fixture
def roster(tmp_path):
    def read(content):
        (tmp_path / "roster").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_roster(tmp_path / "roster")

    return read


@pytest.mark.parametrize(
    ("text", "student"),
    [
        ("id,name\n007,Student One", Student("007", "Student One")),
        ("student,name\n007,Student One", Student("007", "Student One")),
        ("Student;Student No.\nStudent One;007", Student("007", "Student One")),
        ("STUDENT_ID, First Name, Surname\n7, Student, One", Student("7", "Student One")),
        ("Student #\tE-mail\n7\ta@example.org", Student("7", "", "a@example.org")),
        ("Name;Vorname;Matrikelnummer\nOne;Student;7", Student("7", "Student One")),
        ("id,name\n7,One\n,Total", Student("7", "One")),
        ("login,name\nsone,One", Student("sone", "One", login="sone")),
        ("name\nStudent One", Student("Student One", "Student One")),
        ("name\nOne, Student", Student("One, Student", "One, Student")),
        ("a@example.org", Student("a@example.org", email="a@example.org")),
    ],
)
def test_plain_tables(roster, text, student):
    assert roster(text) == [student]


@pytest.mark.parametrize("write", downloads.GRADEBOOKS)
def test_gradebook_exports(roster, write):
    students = roster(write(STUDENTS))
    by_email = write is downloads.moodle_worksheet
    assert [s.id for s in students] == [s.email if by_email else s.id for s in STUDENTS]
    assert students[1].name in ("Démo Élève", "Élève, Démo")


def test_canvas_keeps_its_own_number_and_falls_back_to_the_login(roster):
    (student,) = roster(downloads.canvas_gradebook([Student("", "Student One", "", "sone")]))
    assert (student.id, student.other_ids) == ("sone", ("9000",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,name\na1,One\n\nA1,Two", "row 4: duplicate student: A1 is also in row 2"),
        ("id,name\n1,One\n,Two", "row 3: the id is empty for Two"),
        ("id,name\n1,One, Student", "row 2: more cells"),
        ("id,name\n1.23E+11,One", "row 2: a spreadsheet has rounded"),
        ("id,name\n", "no students"),
        ("colour,size\nred,1", "row 1: no column says who"),
    ],
)
def test_faults_name_the_row(roster, text, message):
    with pytest.raises(InputError, match=message):
        roster(text)
