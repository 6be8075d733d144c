"""The file that an LMS imports, made from the gradebook that it exported."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.exam import Student
from zgrade.grading.results import Results, StudentResult
from zgrade.lms.students.class_list import some_of
from zgrade.lms.students.people import Identity, people_columns, student_rows
from zgrade.lms.tables.headers import squash
from zgrade.lms.tables.sources import Source, read_source
from zgrade.lms.tables.table import Row, Table, parse_table
from zgrade.lms.vendors import blackboard, brightspace, canvas, moodle
from zgrade.lms.vendors.shapes import with_vendor_keys
from zgrade.lms.vendors.template import Item, Line, Template

_SYSTEMS = (
    canvas.gradebook,
    moodle.worksheet,
    brightspace.gradebook,
    blackboard.gradebook,
    moodle.gradebook,
)


@dataclass(frozen=True)
class Gradebook:
    table: Table
    template: Template
    people: dict[Row, Identity]

    @property
    def import_name(self) -> str:
        tabs = self.template.system == "Blackboard" and self.table.delimiter == "\t"
        return "gradebook-import.txt" if tabs else "gradebook-import.csv"


def read_gradebook(path: str | Path | Source, encoding: str | None = None) -> Gradebook:
    advice = (
        "--gradebook takes the gradebook exported from Canvas, Moodle, Blackboard or Brightspace"
    )
    if not isinstance(path, Source) and not Path(path).exists():
        raise InputError(f"{path}: no such file; {advice}")
    table = with_vendor_keys(parse_table(read_source(path, encoding)))
    template = next((found for recognise in _SYSTEMS if (found := recognise(table))), None)
    if template is None:
        raise InputError(f"{table.place(table.header)}: these headers are not known; {advice}")
    columns = people_columns(table)
    return Gradebook(table, template, {row: columns.identity(row) for row in student_rows(table)})


def choose_item(gradebook: Gradebook, wanted: str | None, title: str, out_of: float) -> Item:
    """The column to fill. An import overwrites marks, so a mere likeness is not enough."""
    template, name = gradebook.template, wanted or title
    if template.system == "Moodle worksheet":
        return template.items[0]
    fits = [
        item for item in template.items if squash(name) in map(squash, (item.title, item.header))
    ]
    if wanted and not fits:
        fits = [item for item in template.items if squash(wanted) in squash(item.header)]
    if not wanted and not fits:
        fits = _likely_empty_items(gradebook, title)
    if len(fits) == 1:
        return fits[0]
    if not fits and template.new_item and not (wanted and template.items):
        return template.new_item(name.lstrip("=+-@ "), out_of)
    columns = ", ".join(repr(item.header) for item in fits or template.items) or "none"
    raise InputError(
        f"{gradebook.table.name}: {'several columns fit' if fits else 'no column is called'} "
        f"{name!r}; choose one with --item, or create it in {template.system} and export again. "
        f"Its columns of marks are: {columns}"
    )


def _likely_empty_items(gradebook: Gradebook, title: str) -> list[Item]:
    """Of the columns with no marks to lose, the only column, or "Midterm" for "Midterm exam"."""
    items, words = gradebook.template.items, _words(title)
    return [
        item
        for item in items
        if len(items) == 1 or words <= _words(item.title) or _words(item.title) <= words
        if not item.may_be_total
        if all(row[item.column] in ("", "-", "Needs Grading") for row in gradebook.people)
    ]


def _words(title: str) -> set[str]:
    return set(map(squash, title.split())) - {""}


def with_quiz_maximum(item: Item, maximum: float | None) -> Item:
    """Moodle's gradebook export states no maximum, but the download of the quiz does."""
    return replace(item, maximum=maximum) if item.may_be_quiz and maximum else item


def import_file(
    gradebook: Gradebook,
    item: Item,
    results: Results,
    find: Callable[[Identity], Student | None],
    hold_pending: bool,
) -> tuple[bytes, list[str]]:
    """The file, and warnings. Students without a mark are left out, so theirs stay as they are."""
    graded = {result.student: result for result in results.students if result.total is not None}
    rows: dict[str, list[Row]] = {}
    for row, who in gradebook.people.items():
        if student := find(who):
            rows.setdefault(student.id, []).append(row)
    scale = item.maximum / results.out_of if item.maximum and results.out_of else 1
    lines = [
        Line(rows[student][0], _scaled(result.total or 0, scale, item.maximum), _comment(result))
        for student, result in graded.items()
        if len(rows.get(student, ())) == 1 and not (hold_pending and result.status == "pending")
    ]
    missing = [student for student in graded if len(rows.get(student, ())) != 1]
    if len(missing) == len(graded):
        raise InputError(
            f"{gradebook.table.name}: none of the graded students is in this gradebook"
        )
    pending = [student for student, result in graded.items() if result.status == "pending"]
    treatment = "are left out" if hold_pending else "have their points so far (see --hold-pending)"
    warnings = {
        item.caution: item.caution,
        (fit := _fit(gradebook, item, results.out_of)): fit,
        f"left out, as the gradebook has no row or several for them: {some_of(missing)}": missing,
        f"students with answers still to review {treatment}: {some_of(pending)}": pending,
    }
    notes = [f"{gradebook.import_name}: {text}" for text, applies in warnings.items() if applies]
    return gradebook.template.write(item, lines), [
        *gradebook.table.warnings,
        *moodle.draft_warnings(gradebook.table),
        *notes,
    ]


def _fit(gradebook: Gradebook, item: Item, out_of: float) -> str:
    """How the marks were fitted to the item's maximum, or what to set so that they fit."""
    system = gradebook.template.system
    if item.column is None and item.maximum:
        return f"creates the item {item.header!r}; use --item to fill one that exists"
    if item.column is None:
        default = "; an item that the import makes is out of 100" if system == "Moodle" else ""
        return (
            f"the gradebook has no item {item.title!r}. Make it in {system} first, with a "
            f"maximum grade of {out_of:g}, or use --item to fill one that exists{default}"
        )
    if not item.maximum:
        return (
            f"the marks are out of {out_of:g}, and the export states no maximum for "
            f"{item.title!r}; set its maximum grade to {out_of:g} in {system} before you import"
        )
    if abs(item.maximum - out_of) < 1e-9:
        return ""
    whose = "quiz's maximum of" if item.may_be_quiz else "item's"
    return f"marks are scaled from {out_of:g} to the {whose} {item.maximum:g} points"


def _scaled(total: float, scale: float, maximum: float | None) -> float:
    mark = round(total * scale, 2)
    return min(mark, maximum) if maximum else mark


def _comment(result: StudentResult) -> str:
    marks = (
        f"{part} {'pending' if mark.pending else format(mark.points, 'g')}/{mark.out_of:g}"
        for part, mark in result.parts.items()
        if mark.out_of
    )
    provisional = " The total is provisional." if result.status == "pending" else ""
    late = f" Taken off for lateness: {result.late_penalty:g}." if result.late_penalty else ""
    return f"Marks by part: {', '.join(marks)}.{late}{provisional}"
