"""Finding problems: ours, and those in an instructor's own folders."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from zgrade.bank.problem_file import Problem, read_problem
from zgrade.errors import InputError, did_you_mean
from zgrade.files import bundled

Folders = Iterable[str | Path]

TOPICS = (
    *("transforms", "inverse-z", "difference-equations"),
    *("sampling-effects", "zoh", "sampled-systems", "mason"),
    *("controllable-form", "realizations", "transition-matrix", "state-equations"),
    *("stability", "performance", "classical-design", "polynomial-design", "state-design"),
    *("plots", "concepts", "plants"),
)


def problems(banks: Folders = ()) -> list[Problem]:
    """Every problem, ours and those in the folders `banks`, in the order of a course."""
    found = [_open(path, problem_id) for problem_id, path in _files(banks).items()]
    return sorted(found, key=course_order)


def course_order(problem: Problem) -> tuple[int, str, int, str]:
    """By topic and then level. Topics that are not ours come last."""
    place = TOPICS.index(problem.topic) if problem.topic in TOPICS else len(TOPICS)
    return place, problem.topic, problem.level, problem.id


def find_problem(name: str | Path, banks: Folders = (), beside: Path = Path()) -> Problem:
    """The problem with this id, or in this file if the name ends in `.toml`."""
    if str(name).endswith(".toml"):
        path = beside / name
        return read_problem(path, f"{path.resolve().parent.name}/{path.stem}")
    files = _files(banks)
    if str(name) not in files:
        advice = did_you_mean(str(name), files) or "; `zgrade list` shows them all"
        raise InputError(f"there is no problem {str(name)!r}{advice}")
    return _open(files[str(name)], str(name))


def select(candidates: list[Problem], topic: str = "", level: int | None = None) -> list[Problem]:
    """Those of a topic (or a solver, if no topic has that name) and a level. Never empty."""
    chosen = [problem for problem in candidates if topic in ("", problem.topic)]
    chosen = chosen or [problem for problem in candidates if problem.file.solver == topic]
    if not chosen:
        topics = ", ".join(dict.fromkeys(problem.topic for problem in candidates))
        raise InputError(f"there is no topic {topic!r}; the topics are {topics}")
    chosen = [problem for problem in chosen if level in (None, problem.level)]
    if not chosen:
        raise InputError(f"{topic or 'the bank'} has no problem of level {level}")
    return chosen


def files_in(folder: Path) -> dict[str, Path]:
    """Problem id -> file, for one bank."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such bank folder")
    relative = sorted(path.relative_to(folder) for path in folder.rglob("*.toml"))
    return {
        path.with_suffix("").as_posix(): folder / path
        for path in relative
        if not any(step.startswith(".") for step in path.parts)
    }


def _files(banks: Folders) -> dict[str, Path]:
    """A later bank's problem replaces an earlier one with the same id."""
    files = dict(_our_files())
    for folder in [banks] if isinstance(banks, str | Path) else banks:
        files |= files_in(Path(folder))
    return files


def _open(path: Path, problem_id: str) -> Problem:
    ours = _our_files().get(problem_id) == path
    bank = path.parents[problem_id.count("/")]
    return _our_problem(problem_id) if ours else read_problem(path, problem_id, bank)


@cache
def _our_files() -> dict[str, Path]:
    return files_in(bundled("problem_bank"))


@cache
def _our_problem(problem_id: str) -> Problem:
    return read_problem(_our_files()[problem_id], problem_id)
