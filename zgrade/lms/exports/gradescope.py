"""A Gradescope autograder: its two scripts, the exam, and a copy of zgrade to grade with."""

from importlib import metadata, resources
from pathlib import Path

from zgrade.errors import InputError
from zgrade.exams.storage import FILE_NAME
from zgrade.files import bundled
from zgrade.lms.exports.zip_files import zip_bytes
from zgrade.render.templates import fill_template

_SCRIPTS = ("setup.sh", "run_autograder")
_DATA = ("problem_bank", "templates", "examples")


def gradescope_zip(exam_file: Path) -> bytes:
    """zgrade travels in the zip, so that no package of that name is ever fetched."""
    files = {name: fill_template(f"gradescope/{name}", {}).encode() for name in _SCRIPTS}
    files["requirements.txt"] = "".join(f"{line}\n" for line in _requirements()).encode()
    files[FILE_NAME] = exam_file.read_bytes()
    files |= _contents(Path(str(resources.files("zgrade"))), "zgrade")
    for folder in _DATA:
        files |= _contents(bundled(folder), f"zgrade/_data/{folder}")
    return zip_bytes(files, executable=_SCRIPTS)


def _requirements() -> list[str]:
    try:
        declared = metadata.requires("zgrade") or []
    except metadata.PackageNotFoundError:
        raise InputError("zgrade must be installed with pip to tell what it depends on") from None
    return [line for line in declared if "extra ==" not in line]


def _contents(folder: Path, name: str) -> dict[str, bytes]:
    return {
        f"{name}/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.suffix != ".pyc" and not path.name.startswith(".")
    }
