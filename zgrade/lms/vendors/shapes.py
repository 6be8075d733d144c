"""Recognising a system's table by its shape, since most systems translate their headers.

Each function gives the English keys of the columns, or nothing if the table is not of its kind.
"""

import re
from collections import defaultdict

from zgrade.lms.students.cells import is_email, is_name, mostly
from zgrade.lms.students.hints import hinted_role
from zgrade.lms.students.people import KEYS
from zgrade.lms.tables.table import Table
from zgrade.lms.tables.times import is_timestamp
from zgrade.lms.vendors.download import QUESTION_CODE
from zgrade.lms.vendors.template import number_in

Keys = dict[int, str]

MOODLE_GRADE = re.compile(r"[^\d/]+/ ?(\d[\d.,]*)")  # as in Grade/10.00
BLACKBOARD_ITEM = re.compile(r"(.*?) ?\[[^][]*?[:：][^][\d]*(\d[\d.,]*) ?([^][]*)\] ?\|\w+")
_CANVAS_QUESTION = re.compile(r"\d+:(\s|$)")
_CANVAS_ITEM_TYPES = {"essay", "rich-fill-blank", "numeric", "formula", "choice"}
_PROSE = re.compile(r"\\[(\[]|[^\W\d_]{3,} [^\W\d_]{2,}|[^\x00-\u03ff\u2000-\u2bff]{3}")


def with_vendor_keys(table: Table) -> Table:
    shapes = (
        _canvas_classic,
        _canvas_new_quiz,
        _moodle_responses,
        _moodle_worksheet,
        _moodle_gradebook,
        _blackboard_results,
        _blackboard_gradebook,
        _microsoft_form,
    )
    keys = next((keys for shape in shapes if table.rows and (keys := shape(table))), {})
    return table.with_keys(keys)


def _holds_times(table: Table, at: int) -> bool:
    """Dates with a time of day, or what a spreadsheet has made of them."""
    serial = re.compile(r"[45]\d{4}[.,]\d{3,}")
    return mostly(table.sample(at), lambda cell: is_timestamp(cell) or serial.fullmatch(cell))


def _holds_integers(table: Table, at: int) -> bool:
    return mostly(table.sample(at), lambda cell: cell.removesuffix(".0").isdecimal())


def time_columns(table: Table) -> list[int]:
    return [at for at in range(len(table.keys)) if _holds_times(table, at)]


def _canvas_classic(table: Table) -> Keys:
    """Who, when, then for each question a pair headed "71: wording" and by its points."""
    header = table.header
    pairs = [
        at
        for at, cell in enumerate(header.cells)
        if _CANVAS_QUESTION.match(cell) and number_in(header[at + 1]) is not None
    ]
    if not pairs or table.has("sectionid", "submitted"):
        return {}
    times = [at for at in range(pairs[0]) if _holds_times(table, at)]
    if not times or times[-1] < 2:
        return {}
    submitted = times[-1]
    keys = {submitted - 1: "sectionid", submitted: "submitted"}
    if submitted + 1 < pairs[0]:
        keys[submitted + 1] = "attempt"
    if submitted >= 4:  # with fewer columns it is an anonymous survey
        keys |= dict.fromkeys(range(2, submitted - 1), "section") | {0: "name", 1: "id"}
    if submitted > 5 or (submitted == 5 and not _holds_integers(table, 3)):
        keys[2] = "sisid"
    return keys


def _canvas_new_quiz(table: Table) -> Keys:
    """Five columns for each question, of which the second has Canvas's own word for its type."""
    width = len(table.keys)
    types = [
        at
        for at in range(1, width - 3)
        if mostly(table.sample(at), _CANVAS_ITEM_TYPES.__contains__)
    ]
    if not types or "itemtype" in table.keys[types[0]] or not _holds_integers(table, types[0] - 1):
        return {}
    keys = dict.fromkeys(types, "itemtype")
    if times := [at for at in time_columns(table) if at < types[0]]:
        keys[times[0]] = "submitted"
        if times[0] < types[0] - 2 and _holds_integers(table, types[0] - 2):
            keys[types[0] - 2] = "attempt"
    return keys


def _moodle_responses(table: Table) -> Keys:
    """Who, the state, three times, Grade/10.00, then up to three columns for each question."""
    headers = table.header.cells
    grade = next((at for at, cell in enumerate(headers) if MOODLE_GRADE.fullmatch(cell)), None)
    if grade is None or any(re.fullmatch(r"response\d+", key) for key in table.keys):
        return {}
    numbered: dict[str, list[int]] = defaultdict(list)
    for at in range(grade + 1, len(headers)):
        if found := re.fullmatch(r"[^\d/]*(\d+[a-z]?)[^\d/]*", headers[at]):
            numbered[found[1]].append(at)
    if grade < 6 or not _holds_times(table, grade - 3):
        return {}
    keys = {grade - 4: "state", grade - 3: "started", grade - 2: "completed"}
    if not table.has("firstname") and not any(mostly(table.sample(at), is_email) for at in (0, 1)):
        keys |= {0: "lastname", 1: "firstname"}
    groups = list(numbered.values())
    asks = bool(groups) and _starts_with_question(table, groups, grade - 3)
    for number, columns in numbered.items():
        words = ("question", "response", "rightanswer")[0 if asks else 1 :]
        keys |= {at: word + number for at, word in zip(columns, words, strict=False)}
    return keys


def _starts_with_question(table: Table, groups: list[list[int]], started: int) -> bool:
    """Two columns are the question and the response, or the response and the right answer."""
    if (size := min(map(len, groups))) != 2:
        return size > 2
    rows = [row for row in table.sampled_rows if row[started] != "-"]
    first, second = ([row[group[place]] for row in rows for group in groups] for place in (0, 1))
    if mostly(first, QUESTION_CODE.search):
        return True
    if "-" in first or set(second) == {"-"}:  # an essay has no right answer
        return False
    return "-" in second or mostly(first, _PROSE.search) or len(set(first)) < len(set(second))


def _moodle_worksheet(table: Table) -> Keys:
    """Participant 3, who, the status, the grade, its maximum, yes or no, and two times."""
    labels = {re.sub(r"\d+$", "#", cell) for cell in table.sample(0)}
    if table.has("lastmodifiedgrade") or len(labels) != 1 or not re.fullmatch(r"\D+#", min(labels)):
        return {}
    width = len(table.keys)
    times = [
        at
        for at in range(5, width)
        if all(cell == "-" or is_timestamp(cell) for cell in table.sample(at))
    ]
    maxima = [
        at
        for at in range(3, times[0] - 1 if times else 0)
        if len(set(table.sample(at))) == 1 and number_in(table.rows[0][at])
    ]
    if not maxima or times[0] != maxima[-1] + 2:
        return {}
    keys = {0: "identifier", maxima[-1] - 1: "grade", maxima[-1]: "maximumgrade"}
    if maxima[-1] > 3:  # blind marking leaves out who it is
        keys[1] = "fullname"
    keys |= {
        at: "emailaddress" for at in range(2, maxima[-1]) if mostly(table.sample(at), is_email)
    }
    keys[times[-1]] = "lastmodifiedgrade"
    if len(times) > 1 and times[-1] - 1 not in times:
        keys[times[-1] - 1] = "onlinetext"
    if times[-1] + 1 < width:
        keys[times[-1] + 1] = "feedbackcomments"
    return keys


def _moodle_gradebook(table: Table) -> Keys:
    """Who, items headed "Name (display)", and the time of the export in seconds."""
    headers = table.header.cells
    if table.has("lastdownloadedfromthiscourse") or not any(
        h.endswith((")", "）")) for h in headers
    ):
        return {}
    emails = [at for at in range(len(headers)) if mostly(table.sample(at), is_email)]
    stamps = [at for at in range(len(headers)) if emails and _is_one_moment(table.sample(at))]
    if not stamps or hinted_role(headers[stamps[-1]]) == "id" or "time" in table.keys[stamps[-1]]:
        return {}
    keys = {stamps[-1]: "lastdownloadedfromthiscourse"} | dict.fromkeys(emails[-1:], "emailaddress")
    has_names = all(mostly(table.sample(at), lambda cell: is_name(cell.upper())) for at in (0, 1))
    if has_names and not {"first", "last"} & set(map(hinted_role, headers[2:])):
        keys |= (
            {0: "lastname", 1: "firstname"}
            if hinted_role(headers[0]) == "last"
            else {0: "firstname", 1: "lastname"}
        )
    return keys | ({2: "idnumber"} if has_names and emails == [5] else {})


def _is_one_moment(cells: list[str]) -> bool:
    """Seconds since 1970 that all fall within a few minutes."""
    digits = [re.sub(r"[.,]0+$|[.,\s]", "", cell) for cell in cells]
    seconds = sorted(int(cell) for cell in digits if re.fullmatch(r"1[3-9]\d{8}|2\d{9}", cell))
    repeats = len(set(seconds)) <= max(1, len(seconds) // 2)  # as ten-digit ids do not
    return 2 * len(seconds) > len(cells) and repeats and seconds[-1] - seconds[0] < 600


def _blackboard_results(table: Table) -> Keys:
    """Who, then six columns for each question, the first of which only repeats its header."""
    numbers = [re.sub(r"\D", "", cell) for cell in table.header.cells]
    starts = [
        at
        for at, number in enumerate(numbers)
        if at >= 3 and number and numbers[at : at + 6] == [number] * 6
        if mostly(table.sample(at), re.compile(rf"\D+{number}\D*").fullmatch)
    ]
    if not starts or table.has("questionid1"):
        return {}
    keys = {0: "username", 1: "lastname", 2: "firstname"}
    for at in starts:
        words = enumerate(("questionid", "question", "answer"), start=at)
        keys |= {column: word + numbers[at] for column, word in words}
    return keys


def _blackboard_gradebook(table: Table) -> Keys:
    """Who, then items whose headers end with their points and a number."""
    items = [at for at, cell in enumerate(table.header.cells) if BLACKBOARD_ITEM.fullmatch(cell)]
    if not items or items[0] < 3 or table.has("username"):
        return {}
    keys = ("lastname", "firstname", "username", "studentid", "lastaccess", "availability")
    return dict(enumerate(keys[: items[0]]))


def _microsoft_form(table: Table) -> Keys:
    """A count of the responses, two times, an address or "anonymous", and a name."""
    if table.has("starttime", "completiontime") or len(table.keys) < 6:
        return {}
    if not (_holds_integers(table, 0) and _holds_times(table, 1) and _holds_times(table, 2)):
        return {}
    if not mostly(table.sample(3), is_email) and not re.fullmatch(r"\D+", table.rows[0][3]):
        return {}
    if min(len(cell.removesuffix(".0")) for cell in table.sample(0)) > 3:
        return {}  # these are students' numbers
    keys = {0: KEYS["nothing"], 1: "starttime", 2: "completiontime"}
    if mostly(table.sample(3), is_email):
        return keys | {3: "email"}
    anonymous = len(set(table.sample(3))) == 1 and not any(table.sample(4))
    return keys | {3: KEYS["nothing"], 4: KEYS["nothing"]} if anonymous else {}
