"""How often each student has checked each problem."""

from collections.abc import Iterable
from sqlite3 import Connection


def checks_made(db: Connection, student: str) -> dict[str, int]:
    """By the problem's number."""
    return dict(db.execute("SELECT problem, count FROM checks WHERE student = ?", (student,)))


def add_checks(db: Connection, student: str, problems: Iterable[str], count: int = 1) -> None:
    db.executemany(
        "INSERT INTO checks VALUES (?1, ?2, ?3) "
        "ON CONFLICT (student, problem) DO UPDATE SET count = count + ?3",
        [(student, problem, count) for problem in problems],
    )
