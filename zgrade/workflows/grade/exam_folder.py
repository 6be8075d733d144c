"""An exam, the record of its class, and the folder that the marks are written to."""

from collections.abc import Iterable
from pathlib import Path
from sqlite3 import Connection

from zgrade.errors import InputError, NewerFormatError
from zgrade.exams import storage
from zgrade.grading import overrides
from zgrade.grading import results as results_file
from zgrade.grading.record import log
from zgrade.grading.record.database import recall, remember
from zgrade.grading.record.entries import Author, Reading, Subject
from zgrade.grading.record.state import Record
from zgrade.grading.results import Results, load_results
from zgrade.grading.scripts import answer_ref
from zgrade.lms.intake import review
from zgrade.lms.students.people import Identity
from zgrade.workflows.grade import file_edits
from zgrade.workflows.grade.downloads import arrival_from_results, class_list, put_on_record


class ExamFolder:
    def __init__(
        self, exam_dir: str | Path, output: str | Path | None = None, pack_steps: bool = False
    ) -> None:
        given = Path(exam_dir)
        self._exam_file = given if given.is_file() else given / storage.FILE_NAME
        self._exam_time = self._time_of_exam()
        self.exam = storage.load_exam(exam_dir, pack_steps)
        self.exam_path = self._exam_file.parent
        self.path = Path(output or self.exam_path)
        self.record = Record(self.path)

    def _time_of_exam(self) -> int | None:
        try:
            return self._exam_file.stat().st_mtime_ns
        except OSError:
            return None

    def reload_exam(self) -> None:
        """If `generate` has added students, or made the papers again."""
        if (time := self._time_of_exam()) not in (None, self._exam_time):
            self.exam, self._exam_time = storage.load_exam(self._exam_file), time

    def previous_results(self, warnings: list[str] | None = None) -> Results | None:
        """What the last run wrote."""
        if not (self.path / results_file.FILE_NAME).exists():
            return None
        try:
            return load_results(self.path)
        except NewerFormatError:
            raise
        except InputError as error:
            if warnings is not None:
                warnings.append(
                    f"{error}; it is written afresh, and changes of marks cannot be shown"
                )
            return None

    def has_edits(self, db: Connection) -> bool:
        """Whether a file that takes edits has changed since it was last read or written."""
        known = recall(db, "files", {})
        return any(known.get(name) != x for name, x in file_edits.contents_of(self.path).items())

    def take_edits(self, gradebook: Iterable[Identity] = ()) -> None:
        """Bring the record up to date with the files. A folder without one is taken over."""
        with self.record.reading() as db:
            is_new = recall(db, "files") is None and (self.path / results_file.FILE_NAME).exists()
            if not (is_new or self.has_edits(db)):
                return
        previous = self.previous_results()
        with self.record.writing() as db:
            contents, known = file_edits.contents_of(self.path), recall(db, "files")
            if known is None:
                known = self._take_over(db, previous, contents)
            for name in (name for name in contents if contents[name] != known.get(name)):
                state = self.record.state(db)
                if name == overrides.FILE_NAME:
                    file_edits.take_overrides(db, state, self.exam, self.path)
                else:
                    find = class_list(self.exam, state.values("alias"), gradebook, state).find
                    file_edits.take_review(db, state, self.path / name, previous, find)
            remember(db, "files", contents)

    def _take_over(
        self, db: Connection, previous: Results | None, contents: dict[str, str]
    ) -> dict[str, str]:
        """Returns the files whose edits are in `previous` already."""
        state = self.record.state(db)
        if previous and previous.present and not state.downloads:
            author = Author.at_this_computer(results_file.FILE_NAME)
            put_on_record(db, state, arrival_from_results(self.exam, previous), author)
            values: dict[Subject, object] = {
                Subject("reading", answer_ref(each.student, part, mark.variant, mark.answer)): (
                    Reading(each.student, part, mark.mended)
                )
                for each in previous.present
                for part, mark in each.parts.items()
                if mark.mended
            }
            if previous.attempt != "last":
                values[Subject("attempt")] = previous.attempt
            log.decide(db, author, f"Took over {results_file.FILE_NAME}", values)
        sheets = [self.path / name for name in (review.FILE_NAME, review.WORKBOOK)]
        if previous and all(sheet.name in contents for sheet in sheets):
            table, workbook = (sheet.stat().st_mtime_ns for sheet in sheets)
            if workbook < table:  # so a run has read it, and then written review.csv
                return {review.WORKBOOK: contents[review.WORKBOOK]}
        return {}
