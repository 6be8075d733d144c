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
        ("Perm,name\n1.23E+11,One", "row 2: a spreadsheet has rounded"),
        ("id,name\n#N/A,One", "row 2: a spreadsheet has left #N/A"),
        ("id,name\n", "no students"),
        ("colour,size\nred,1", "row 1: no column says who"),
    ],
)
def test_faults_name_the_row(roster, text, message):
    with pytest.raises(InputError, match=message):
        roster(text)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (
            "REG_NUMBER;STUDY_CODE;FAMILY_NAME_OF_STUDENT;FIRST_NAME_OF_STUDENT\n0101;16;One;Ann\n0102;16;Two;Bo",
            ("0101", "Ann One"),
        ),
        (
            "Class Cd,Perm #,Student Last,Student First Middle\n8235,101,One,Ann\n8235,102,Two,Bo",
            ("101", "Ann One"),
        ),
        ("UID,UIN,Name\na@example.org,101,Ann One\nb@example.org,102,Bo Two", ("101", "Ann One")),
        ("序号,学号,姓名,性别\n1,20101,学生一,男\n2,20102,学生二,女", ("20101", "学生一")),
        (
            "Lp.;Nazwisko;Imię;Telefon;Album\n1;One;Ann;6001;3012\n2;Two;Bo;6002;3013",
            ("3012", "Ann One"),
        ),
        (
            "DNI,Apellido 1,Apellido 2,Nombre\n1234Z,Uno,Dos,Ana\n2234X,Tres,Seis,Eva",
            ("1234Z", "Ana Uno Dos"),
        ),
        ("id,Voornaam,Tussenvoegsel,Achternaam\n7,Ann,van,One\n9,Bo,,Two", ("7", "Ann van One")),
        ("ID,Matr.-Nr.,Name,Surname\n1,4001,Ann,One\n2,4002,Bo,Two", ("4001", "Ann One")),
        ("ა,ბ,გ,დ\nStudent,Ann,One,K1234\nStudent,Bo,Two,K1235", ("K1234", "Ann One")),
        ("1001,Ann One,a@example.org\n1002,Bo Two,b@example.org", ("1001", "Ann One")),
    ],
)
def test_columns_are_found_by_their_cells(roster, text, first):
    one, _ = roster(text)
    assert (one.id, one.name) == first


def test_a_bare_list_of_names_does_not_lose_its_first(roster):
    with pytest.raises(InputError, match="needs a header"):
        roster("Ann One\nBo Two")


def test_the_columns_used_and_left_out_are_named(tmp_path):
    (path := tmp_path / "r").write_text("Number,Surname,Given,Seat\n1001,One,Ann,A1", "utf-8")
    said = []
    read_roster(path, said.append)
    assert said == [f"{path}: id from 'Number'; name from 'Given', 'Surname'. Left out: 'Seat'"]
