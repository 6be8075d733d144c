"""The files that grading writes. Each takes the place of the last only when it is complete."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Student
from zgrade.files import write_atomically
from zgrade.grading import overrides
from zgrade.grading import results as results_file
from zgrade.grading.results import Results, StudentResult, save_results
from zgrade.lms.intake import review
from zgrade.lms.tables.table import csv_bytes
from zgrade.lms.vendors.moodle import write_feedback_zip
from zgrade.lms.vendors.template import Cell
from zgrade.render.report import report_html
from zgrade.workflows.feedback import (
    FOLDER,
    FeedbackFormat,
    remove_outdated_feedback,
    write_feedback,
)
from zgrade.workflows.judging import Workers

GRADES = "grades.csv"
REPORT = "report.html"
MOODLE_ZIP = "moodle-feedback.zip"
_WRITTEN = (
    GRADES,
    REPORT,
    MOODLE_ZIP,
    results_file.FILE_NAME,
    review.FILE_NAME,
    overrides.FILE_NAME,
)


def refuse_overwriting(folder: Path, inputs: Iterable[str | Path | None]) -> None:
    """Moodle calls its export "Grades.csv", which on Windows and macOS is our grades.csv."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: the output must be a folder, and this is a file")
    outputs = [path for name in _WRITTEN if (path := folder / name).exists()]
    for given in (Path(path) for path in inputs if path and Path(path).exists()):
        if any(given.samefile(path) for path in outputs):
            raise InputError(f"{given}: grading writes a file of this name; rename it or use -o")


@dataclass(frozen=True)
class Outputs:
    exam: Exam
    folder: Path
    feedback: FeedbackFormat
    participants: Mapping[Student, str]  # Moodle's numbers
    gradebook: tuple[str, bytes] | None = None  # the import file's name and contents

    def write(
        self, results: Results, previous: Results | None, workers: Workers
    ) -> tuple[Results, dict[str, Path]]:
        """Returns the results with any further warnings, and where each file is.

        The bulky files go first, so that a full disk is met before any mark is replaced.
        results.json goes last, so that a run after an interrupted one still reports the changes.
        """
        warnings = write_feedback(self.exam, results, self.folder, self.feedback, workers)
        warnings += self._outdated_uploads(results, previous)
        results = replace(results, warnings=(*results.warnings, *warnings))
        extras = self._feedback_files(results)
        contents: dict[str, tuple[str, str | bytes]] = {
            "grades": (GRADES, grades_csv(results)),
            "review": (review.FILE_NAME, review.review_csv(self.exam, results)),
            "report": (REPORT, report_html(self.exam, results)),
        }
        if self.gradebook:
            contents["gradebook"] = self.gradebook
        for name, content in reversed(contents.values()):
            write_atomically(self.folder / name, content)
        save_results(results, self.folder)
        if previous and self.feedback != "none":
            remove_outdated_feedback(previous, results, self.folder)
        files = {role: self.folder / name for role, (name, _) in contents.items()}
        return results, files | {"results": self.folder / results_file.FILE_NAME} | extras

    def _feedback_files(self, results: Results) -> dict[str, Path]:
        if self.feedback == "none":
            return {}
        files = {"feedback": self.folder / FOLDER}
        numbers = {student.id: number for student, number in self.participants.items()}
        uploads = [
            (
                result.name or result.student,
                numbers[result.student],
                self.folder / result.feedback_file,
            )
            for result in results.present
            if result.student in numbers
        ]
        if uploads:
            files["moodle_feedback"] = self.folder / MOODLE_ZIP
            write_feedback_zip(files["moodle_feedback"], uploads)
        return files

    def _outdated_uploads(self, results: Results, previous: Results | None) -> list[str]:
        """Files of an earlier run that this one was not asked for, and whose marks are now old."""
        if not previous or not results_file.changes_between(previous, results):
            return []
        stale = [] if self.gradebook else sorted(self.folder.glob("gradebook-import.*"))
        if self.feedback == "none":
            stale += [
                path for name in (FOLDER, MOODLE_ZIP) if (path := self.folder / name).exists()
            ]
        return [f"{path} is from an earlier run, and marks have changed since" for path in stale]


def grades_csv(results: Results) -> bytes:
    def row(result: StudentResult) -> list[Cell]:
        marks = [result.parts[part].points if result.parts else None for part in results.points]
        return [result.student, result.name, *marks, result.total, results.out_of]

    header: list[Cell] = ["student", "name", *results.points, "total", "out_of"]
    return csv_bytes([header, *map(row, results.students)])
