"""Writers of each system's layout. Each takes sittings and gives the bytes of a download."""

import io
import json
import zipfile
from dataclasses import dataclass
from html import escape
from urllib.parse import quote

import openpyxl

from tests.grading.sample_exam import table_bytes
from zgrade.exams.exam import Student


@dataclass
class Sitting:
    student: Student
    boxes: list[tuple[str, str]]  # the wording of each question, and what was typed
    attempt: int = 1

    @property
    def names(self):
        first, _, last = self.student.name.partition(" ")
        return first, last

    @property
    def user(self):
        """The system's own number for the student."""
        return str(9000 + sum(self.student.email.encode()))

    @property
    def text(self):
        return "\n".join(f"Problem {at}\n{typed}" for at, (_, typed) in enumerate(self.boxes, 1))


def xlsx_bytes(rows):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


def zip_bytes(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def paragraphs(text):
    return "".join(f"<p>{escape(line)}</p>" for line in text.splitlines())


def canvas_equation(latex):
    address = quote(quote(latex, safe="()"), safe="()")
    return f"[LaTeX: {latex}] (https://lms.example.org/equation_images/{address}?scale=1)"


def _pool(sittings):
    """Every wording that someone was shown, problem by problem."""
    shown = {(at, wording) for each in sittings for at, (wording, _) in enumerate(each.boxes)}
    return sorted(shown)


def canvas_classic(sittings):
    pool = _pool(sittings)
    header = ["name", "id", "sis_id", "section", "section_id", "submitted", "attempt"]
    for number, (_, wording) in enumerate(pool, start=700):
        header += [f"{number}: {wording}", "10.0"]
    rows = [[*header, "n correct", "n incorrect", "score"]]
    for each in reversed(sittings):
        row = [each.student.name, each.user, each.student.id, "A", "3", "2026-03-02 10:00:00 UTC"]
        row.append(each.attempt)
        for at, wording in pool:
            shown, typed = each.boxes[at]
            row += [typed.replace("\n", "\n\n"), "0.0"] if shown == wording else ["", ""]
        rows.append([*row, 0, 0, 0])
    return table_bytes(rows)


def canvas_new(sittings):
    pool = _pool(sittings)
    header = ["Name", "ID", "SISID", "SectionIDs", "SectionNames", "Submitted", "Attempt"]
    for _, wording in pool:
        header += ["ItemID", "ItemType", wording, "EarnedPoints", "Status"]
    rows = [[*header, "NumberOfCorrect", "NumberOfIncorrect", "OverallScore"]]
    for each in sittings:
        row = [each.student.name, each.user, each.student.id, "3", "A", "", each.attempt]
        for at, wording in pool:
            shown, typed = each.boxes[at]
            row += [at, "essay", paragraphs(typed), 0, "Graded"] if shown == wording else [""] * 5
        rows.append([*row, 0, 0, 0])
    return table_bytes(rows)


def canvas_json(sittings):
    records = [
        {
            "student_data": {"id": int(each.user), "sis_id": each.student.id, "attempt": 1},
            "item_responses": [
                {"item_id": str(90 - at), "item_type": "essay", "answer": paragraphs(typed)}
                for at, (_, typed) in enumerate(each.boxes)
            ],
        }
        for each in sittings
    ]
    return json.dumps(records, indent=1).encode()


def moodle_rows(sittings, line_end="   "):
    header = ["Last name", "First name", "Email address", "Status", "Started", "Completed"]
    header += ["Duration", "Grade/30.00"]
    for number in range(1, len(sittings[0].boxes) + 1):
        header += [f"Question {number}", f"Response {number}", f"Right answer {number}"]
    rows = [header]
    for each in reversed(sittings):
        time = f"{each.attempt + 8} March 2026  7:39 PM"
        row = [*reversed(each.names), each.student.email, "Finished", time, time, "1 min", "-"]
        for wording, typed in each.boxes:
            protected = f"'{typed}" if typed.startswith(("-", "=")) else typed
            row += [wording, protected.replace("\n", line_end) or "-", "-"]
        rows.append(row)
    return rows


def moodle_csv(sittings):
    return table_bytes(moodle_rows(sittings), encoding="utf-8-sig")


def moodle_xlsx(sittings):
    return xlsx_bytes(moodle_rows(sittings))


def moodle_html(sittings):
    header, *rows = moodle_rows(sittings, "\n")
    lines = ["".join(f"<th>{escape(cell)}</th>" for cell in header)]
    lines += ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows]
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<!DOCTYPE html><html><body><table border=1>{body}</table></body></html>".encode()


def moodle_json(sittings):
    header, *rows = moodle_rows(sittings)
    fields = [cell.lower().replace(" ", "").replace("/", "").replace(".", "") for cell in header]
    return json.dumps([[dict(zip(fields, row, strict=True)) for row in rows]]).encode()


def _blackboard_cells(number, wording, typed):
    answer = paragraphs(typed)[3:-4].replace(" ", "&nbsp;") or "<Unanswered>"
    return [f"Question ID {number}", wording, answer, 10, "", ""]


_BLACKBOARD = ["Question ID", "Question", "Answer", "Possible Points", "Auto Score", "Manual Score"]


def blackboard(sittings):
    numbers = range(1, len(sittings[0].boxes) + 1)
    rows = [
        ["Username", "Last Name", "First Name", *(f"{h} {n}" for n in numbers for h in _BLACKBOARD)]
    ]
    for each in sittings:
        cells = [c for n, box in enumerate(each.boxes, 1) for c in _blackboard_cells(n, *box)]
        rows.append([each.student.login, *reversed(each.names), *cells])
    return table_bytes(rows, "\t", "utf-16")


def blackboard_long(sittings):
    rows = [
        [each.student.login, *reversed(each.names), *_blackboard_cells(number, *box)]
        for each in sittings
        for number, box in enumerate(each.boxes, 1)
    ]
    return table_bytes([["Username", "Last Name", "First Name", *_BLACKBOARD], *rows])


BRIGHTSPACE = (
    "Org Defined ID,Username,FirstName,LastName,Attempt #,Attempt Start,Attempt End,Section #,Q #,"
    "Q Type,Q Title,Q Text,Bonus?,Difficulty,Answer,Answer Match,Score,Out Of"
)


def brightspace(sittings):
    rows = [BRIGHTSPACE.split(",")]
    for each in sittings:
        who = [each.student.id.lstrip("0"), each.student.login, *each.names, each.attempt, "", ""]
        for number, (wording, typed) in enumerate(each.boxes, 1):
            rows.append(
                [*who, "", number, "WR", "", wording, "FALSE", 1, paragraphs(typed), "", 0, 10]
            )
    return table_bytes(rows)


def google(sittings):
    titles = [
        f"{w}{tail}" for w, _ in sittings[0].boxes for tail in ("", " [Score]", " [Feedback]")
    ]
    rows = [["Timestamp", "Username", "Total score", *titles]]
    for each in reversed(sittings):
        cells = [cell for _, typed in each.boxes for cell in (typed, "-- / 0", "")]
        time = f"2026/03/0{each.attempt} 9:05:11 AM GMT+1"
        rows.append([time, each.student.email.upper(), "0.00 / 0", *cells])
    return zip_bytes({"Quiz.csv": table_bytes(rows)})


def microsoft(sittings):
    titles = [
        f"{lead}{w}" for w, _ in sittings[0].boxes for lead in ("", "Points - ", "Feedback - ")
    ]
    rows = [["ID", "Start time", "Completion time", "Email", "Name", "Total points", *titles]]
    for number, each in enumerate(sittings, start=42):  # which is also someone's id
        cells = [cell for _, typed in each.boxes for cell in (typed, 0, None)]
        time = f"3/{each.attempt}/26 9:05:11"
        rows.append([number, time, time, each.student.email, each.student.name, 0, *cells])
    return xlsx_bytes(rows)


def canvas_zip(sittings):
    files = {}
    for each in sittings:
        name = "".join(reversed(each.names)).lower()
        page = (
            f"<html><body><h1>Quiz 1: {name}</h1><div>{paragraphs(each.text)}</div></body></html>"
        )
        files[f"{name}_LATE_{each.user}_text.html"] = page
    return zip_bytes(files)


def moodle_zip(sittings):
    folder = "{0.student.name}_{0.user}_assignsubmission_file/my_answers.txt"
    return zip_bytes({folder.format(each): each.text.encode("utf-16") for each in sittings})


SHOWING_WORDING = [
    canvas_classic,
    canvas_new,
    moodle_csv,
    moodle_xlsx,
    moodle_html,
    moodle_json,
    blackboard,
    blackboard_long,
    brightspace,
]
QUIZZES = [*SHOWING_WORDING, canvas_json, google, microsoft]
ASSIGNMENTS = [canvas_zip, moodle_zip]


def canvas_gradebook(students):
    header = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
    rows = [
        [*header, "Homework (11)", "Midterm (12)", "Current Score"],
        ["", "", "", "", "", "Manual Posting", "", ""],
        ["    Points Possible", "", "", "", "", "10,00", "60,00", "(read only)"],
    ]
    for student in students:
        each = Sitting(student, [])
        name = ", ".join(reversed(each.names))
        rows.append([name, each.user, student.id, student.login, "A", "7,50", "", "75,00"])
    rows.append(["Student, Test", "5", "", "0a1b2c", "A", "", "", ""])
    return table_bytes(rows, ";", "utf-8-sig")


def moodle_gradebook(students):
    header = ["First name", "Last name", "ID number", "Institution", "Department", "Email address"]
    header += ["Quiz: Midterm (Real)", "Course total (Real)", "Last downloaded from this course"]
    rows = [[*Sitting(s, []).names, s.id, "", "", s.email, "-", "-", 1770000000] for s in students]
    return table_bytes([header, *rows])


def moodle_worksheet(students):
    header = ["Identifier", "Full name", "Email address", "Status", "Grade", "Maximum grade"]
    header += ["Last modified (grade)", "Feedback comments"]
    rows = [
        [
            f"Participant {Sitting(s, []).user}",
            s.name,
            s.email,
            "Submitted",
            "",
            "100.00",
            "-",
            "Hi",
        ]
        for s in students
    ]
    return table_bytes([header, *rows], encoding="utf-8-sig")


def blackboard_gradebook(students):
    header = ["Last Name", "First Name", "Username", "Student ID", "Last Access", "Availability"]
    header += ["Total [Total Pts: up to 30 Score] |70", "Midterm [Total Pts: 30 Score] |71"]
    rows = [[*reversed(Sitting(s, []).names), s.login, s.id, "", "Yes", "", ""] for s in students]
    return table_bytes([header, *rows], "\t", "utf-16")


def brightspace_gradebook(students):
    header = ["OrgDefinedId", "Username", "Last Name", "First Name", "Email"]
    header += ["Midterm Points Grade <Numeric MaxPoints:30 Weight:10>", "End-of-Line Indicator"]
    rows = [
        [f"#{s.id}", f"#{s.login}", *reversed(Sitting(s, []).names), s.email, "", "#"]
        for s in students
    ]
    return table_bytes([header, *rows])


GRADEBOOKS = [
    canvas_gradebook,
    moodle_gradebook,
    moodle_worksheet,
    blackboard_gradebook,
    brightspace_gradebook,
]
