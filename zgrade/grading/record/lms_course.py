"""What the record knows of its course in an LMS: the links, the people, and the marks sent."""

from dataclasses import dataclass
from sqlite3 import Connection
from typing import TypeVar

from pydantic import TypeAdapter

from zgrade.exams.exam import Student


@dataclass(frozen=True, slots=True)
class Link:
    """One activity in the course, and the services that its last launch offered."""

    id: str
    title: str = ""
    scopes: tuple[str, ...] = ()
    line_item: str = ""  # the address of its column in the gradebook
    line_items: str = ""  # where one can be found or made
    members: str = ""  # the address of the class list
    wants_members: bool = False  # the class list is to be fetched
    trouble: str = ""  # with the class list


@dataclass(frozen=True, slots=True)
class Member:
    """A student of the course."""

    id: str  # the LMS's own
    student: Student  # whose marks are theirs
    is_guest: bool  # they are on no roster, so `student` is what the LMS says of them
    variants: tuple[str, ...] = ()  # of the paper dealt to them, if they had none
    is_settled: bool = False  # only the instructor may match them to the roster


@dataclass(frozen=True, slots=True)
class Delivery:
    """How far one member's mark has come towards one link's column."""

    link: str
    member: str
    arrived: str = ""  # the mark that the LMS is known to have
    refused: str = ""  # the mark that it has turned down for good
    attempts: int = 0  # how many of the student's it may have counted
    stamp: float = 0  # the time in the last message
    trouble: str = ""

    @property
    def id(self) -> str:
        return f"{self.link}\n{self.member}"


Row = TypeVar("Row", Link, Member, Delivery)

_TABLES: dict[type, str] = {Link: "links", Member: "members", Delivery: "deliveries"}
_ADAPTERS: dict[type, TypeAdapter] = {kind: TypeAdapter(kind) for kind in _TABLES}


def every(db: Connection, kind: type[Row]) -> dict[str, Row]:
    rows = db.execute(f"SELECT id, content FROM {_TABLES[kind]} ORDER BY rowid")
    return {id: _ADAPTERS[kind].validate_json(content) for id, content in rows}


def find(db: Connection, kind: type[Row], id: str) -> Row | None:
    row = db.execute(f"SELECT content FROM {_TABLES[kind]} WHERE id = ?", (id,)).fetchone()
    return _ADAPTERS[kind].validate_json(row[0]) if row else None


def put(db: Connection, row: Row) -> None:
    content = _ADAPTERS[type(row)].dump_json(row).decode()
    db.execute(f"INSERT OR REPLACE INTO {_TABLES[type(row)]} VALUES (?, ?)", (row.id, content))


def forget_link(db: Connection, link: str) -> None:
    db.execute("DELETE FROM links WHERE id = ?", (link,))
    gone = [(id,) for id, each in every(db, Delivery).items() if each.link == link]
    db.executemany("DELETE FROM deliveries WHERE id = ?", gone)


def forget_all(db: Connection) -> None:
    for table in _TABLES.values():
        db.execute(f"DELETE FROM {table}")
