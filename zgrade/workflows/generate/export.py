"""From a generated exam to the file that an LMS imports."""

from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.storage import FILE_NAME, load_exam
from zgrade.files import write_atomically
from zgrade.lms.exports.canvas_qti import canvas_qti
from zgrade.lms.exports.gradescope import gradescope_zip
from zgrade.lms.exports.moodle_xml import moodle_xml

_FILE_NAMES = {
    "moodle": "moodle-questions.xml",
    "canvas": "canvas-quiz.zip",
    "gradescope": "gradescope-autograder.zip",
}


def export(exam_dir: str | Path, format: str, output: str | Path | None = None) -> Path:
    """Write an exam for "moodle", "canvas" or "gradescope", and return the file's path.

    `output` is a file or an existing folder; by default the file goes beside `exam.json`.
    """
    if format not in _FILE_NAMES:
        raise InputError(f"there is no format {format!r}; choose {', '.join(_FILE_NAMES)}")
    exam = load_exam(exam_dir)
    exam_file = Path(exam_dir) if Path(exam_dir).is_file() else Path(exam_dir) / FILE_NAME
    path = Path(output or exam_file.parent)
    if path.is_dir():
        path /= _FILE_NAMES[format]
    if path.exists() and path.samefile(exam_file):
        raise InputError(f"{path}: this is the exam itself; name another file to write")
    if format == "gradescope":
        write_atomically(path, gradescope_zip(exam_file))
    else:
        write_atomically(path, moodle_xml(exam) if format == "moodle" else canvas_qti(exam))
    return path
