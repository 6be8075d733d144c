"""From a generated exam to the file that an LMS imports, or to fragments of LaTeX."""

from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.storage import FILE_NAME, load_exam
from zgrade.files import write_atomically
from zgrade.lms.exports.canvas_qti import canvas_qti
from zgrade.lms.exports.gradescope import gradescope_zip
from zgrade.lms.exports.moodle_xml import moodle_xml
from zgrade.lms.exports.zip_files import zip_bytes
from zgrade.render.fragments.exam_files import exam_fragments

_FILE_NAMES = {
    "moodle": "moodle-questions.xml",
    "canvas": "canvas-quiz.zip",
    "gradescope": "gradescope-autograder.zip",
    "latex": "latex-fragments.zip",
    "latex-exam": "latex-exam-fragments.zip",
}


def export(exam_dir: str | Path, format: str, output: str | Path | None = None) -> Path:
    """Write an exam in a format of `zgrade export`, such as "moodle", and return the file's path.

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
    elif format.startswith("latex"):
        files = exam_fragments(exam, "exam" if format == "latex-exam" else "plain")
        write_atomically(path, zip_bytes({name: text.encode() for name, text in files.items()}))
    else:
        write_atomically(path, moodle_xml(exam) if format == "moodle" else canvas_qti(exam))
    return path
