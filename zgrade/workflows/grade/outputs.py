"""The files that grading writes. They replace those of the last run all together or not at all."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.exam import Exam
from zgrade.files import moving_together, write_atomically
from zgrade.grading import overrides
from zgrade.grading import results as results_file
from zgrade.grading.record import database
from zgrade.grading.results import Results, StudentResult, save_results
from zgrade.lms.intake import review
from zgrade.lms.tables.table import csv_bytes
from zgrade.lms.tables.workbooks import is_own_workbook, workbook_bytes
from zgrade.lms.vendors.moodle import write_feedback_zip
from zgrade.lms.vendors.template import Cell
from zgrade.render.report import report_html
from zgrade.scanning.page_places import Filing
from zgrade.workflows.grade.feedback import FOLDER, FeedbackFormat, write_feedback
from zgrade.workflows.grade.workers import CachedWorkers

GRADES = "grades.csv"
WORKBOOK = "grades.xlsx"
REPORT = "report.html"
MOODLE_ZIP = "moodle-feedback.zip"
_WRITTEN = (
    GRADES,
    REPORT,
    MOODLE_ZIP,
    results_file.FILE_NAME,
    review.FILE_NAME,
    overrides.FILE_NAME,
    database.FILE_NAME,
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
    participants: Mapping[str, str]  # Moodle's numbers, by student
    conflicts: Mapping[str, str]  # by ref
    filing: Filing
    gradebook: tuple[str, bytes] | None = None  # the import file's name and contents

    def write(
        self, results: Results, previous: Results | None, draft: Path, workers: CachedWorkers
    ) -> tuple[Results, dict[str, Path]]:
        """Returns the results with any further warnings, and where each file is going to be."""
        warnings = write_feedback(self.exam, results, draft, self.feedback, workers, self.filing)
        warnings += self._outdated_uploads(results, previous)
        contents = self._tables(results, warnings)
        results = replace(results, warnings=(*results.warnings, *warnings))
        contents["report"] = (REPORT, report_html(self.exam, results))
        if self.gradebook:
            contents["gradebook"] = self.gradebook
        for name, content in contents.values():
            write_atomically(draft / name, content)
        save_results(results, draft)
        names = {role: name for role, (name, _) in contents.items()}
        names |= {"results": results_file.FILE_NAME} | self._feedback_files(results, draft)
        return results, {role: self.folder / name for role, name in names.items()}

    def move_into_place(self, draft: Path) -> None:
        """The files that take edits go first, straight after they were last read.

        results.json goes last, so that after a kill the next run still reports the changes.
        """
        ranks = {review.FILE_NAME: -2, overrides.FILE_NAME: -1, results_file.FILE_NAME: 1}
        files = sorted(path for path in draft.rglob("*") if path.is_file())
        with moving_together(self.folder) as move:
            for path in sorted(files, key=lambda path: ranks.get(path.name, 0)):
                move(path, self.folder / path.relative_to(draft))

    def _tables(self, results: Results, warnings: list[str]) -> dict[str, tuple[str, str | bytes]]:
        rows = _grade_rows(results)
        tables: dict[str, tuple[str, str | bytes]] = {"grades": (GRADES, csv_bytes(rows))}
        if (path := self.folder / WORKBOOK).exists() and not is_own_workbook(path):
            warnings.append(
                f"{path} was not made by zgrade, so it is left as it is; "
                "rename it to get the marks as a workbook"
            )
        else:
            tables["workbook"] = (WORKBOOK, workbook_bytes("Grades", rows))
        to_review = review.review_csv(self.exam, results, self.conflicts)
        return tables | {"review": (review.FILE_NAME, to_review)}

    def _feedback_files(self, results: Results, draft: Path) -> dict[str, str]:
        if self.feedback == "none":
            return {}
        files = {"feedback": FOLDER}
        uploads = [
            (
                result.name or result.student,
                self.participants[result.student],
                (draft if (draft / result.feedback_file).exists() else self.folder)
                / result.feedback_file,
            )
            for result in results.present
            if result.student in self.participants
        ]
        if uploads:
            files["moodle_feedback"] = MOODLE_ZIP
            write_feedback_zip(draft / MOODLE_ZIP, uploads)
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


def _grade_rows(results: Results) -> list[list[Cell]]:
    is_any_late = any(result.late_penalty for result in results.students)

    def row(result: StudentResult) -> list[Cell]:
        marks = [result.parts[part].points if result.parts else None for part in results.points]
        marks += [result.late_penalty or None] if is_any_late else []
        return [result.student, result.name, *marks, result.total, results.out_of]

    penalty = ["late_penalty"] if is_any_late else []
    header: list[Cell] = ["student", "name", *results.points, *penalty, "total", "out_of"]
    return [header, *map(row, results.students)]
