"""A small exam built by hand, so that grading is tested without any solver."""

import csv
import io

from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.key import Key, Mistake, Policy
from zgrade.exams.exam import Exam, Heading, Paper, Student
from zgrade.exams.storage import save_exam
from zgrade.solvers.core.derivation import Result, Step

PARTS = ["1a", "1b", "2a", "3a", "3b"]  # worth 4, 6, 10, 5 and 5
STUDENTS = [
    Student("0041", "Student One", "one@example.org", "sone"),
    Student("0042", "Démo Élève", "two@example.org", "deleve"),
    Student("0043", "Student Three", "three@example.org", "sthree"),
    Student("0044", "Student Four", "four@example.org", "sfour"),
]


def keys(n):
    """The right answers on the paper of STUDENTS[n]."""
    return {
        "1a": f"z/(z-{n + 2})^2",
        "1b": f"-k*{n + 2}^k",
        "2a": f"[[0,1],[-{n + 2},-{n + 7}]]",
        "3a": f"1/{n + 12}",
        "3b": f"{{0,{n + 3}}}",
    }


def code(problem, n):
    return f"ZG{problem}-AB{n:04d}"


def _variant(problem, n):
    kinds = ["transfer-function", "sequence", "expression", "expression", "set"]
    parts = []
    for name, kind, points in zip(PARTS, kinds, [4, 6, 10, 5, 5], strict=True):
        slips = (Mistake("missing-z", f"1/(z-{n + 2})^2", "The factor z is missing."),)
        key = Key(keys(n)[name], kind, mistakes=slips if name == "1a" else ())
        if name[0] == str(problem):
            parts.append(Part(name[1], "Find it.", points, name, Result(key, "x", "x_0"), 20))
    step = Step(f"Work of variant {n}.", ("x = y",), reaches=tuple(part.answer for part in parts))
    return Variant("test/p", f"Topic {problem}", "", {}, "Given $y$.", None, tuple(parts), (step,))


def make_exam(folder, students=STUDENTS):
    papers = tuple(
        Paper(student, f"PAPER-{n:05d}", f"paper-{n}", tuple(code(p, n) for p in (1, 2, 3)))
        for n, student in enumerate(students)
    )
    variants = {code(p, n): _variant(p, n) for n in range(len(students)) for p in (1, 2, 3)}
    exam = Exam(Heading("Midterm", "Control"), Policy(), "secret", "print", papers, variants)
    save_exam(exam, folder)
    return folder


def make_numbered_exam(folder):
    return make_exam(folder, [Student(str(number)) for number in range(1, 5)])


def table_bytes(rows, delimiter=",", encoding="utf-8"):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(rows)
    return buffer.getvalue().encode(encoding)


def write_table(path, rows, delimiter=",", encoding="utf-8"):
    path.write_bytes(table_bytes(rows, delimiter, encoding))
    return path


def write_wide(path, *answers):
    """From pairs of an id and its answers by part."""
    rows = [[student, *(given.get(part, "") for part in PARTS)] for student, given in answers]
    return write_table(path, [["student", *PARTS], *rows])


def read_dicts(path, encoding="utf-8-sig", delimiter=","):
    with path.open(encoding=encoding, newline="") as stream:
        return list(csv.DictReader(stream, delimiter=delimiter))
