"""Who has been invited to mark, and which answer each is looking at."""

import hashlib
import secrets
import time
from dataclasses import dataclass
from sqlite3 import Connection

from zgrade.errors import InputError

CLAIM_SECONDS = 600  # after which an answer left on someone's screen goes to the others
_LONGEST_NAME = 60


@dataclass(frozen=True, slots=True)
class Marker:
    id: int
    name: str
    invited: float
    revoked: float | None


def new_secret() -> str:
    return secrets.token_urlsafe(24)


def invite(db: Connection, name: str, taken: str = "") -> str:
    """Returns the secret of the marker's link. Only its digest is kept."""
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"A marker needs a name, of at most {_LONGEST_NAME} characters.")
    names = [taken, *(marker.name for marker in markers(db) if not marker.revoked)]
    if name.casefold() in map(str.casefold, names):
        raise InputError(f"{name} has a link already. Revoke it, or choose another name.")
    secret = new_secret()
    row = (name, _digest(secret), time.time())
    db.execute("INSERT INTO markers VALUES (NULL, ?, ?, ?, NULL)", row)
    return secret


def revoke(db: Connection, id: int) -> None:
    db.execute("DELETE FROM claims WHERE marker = (SELECT name FROM markers WHERE id = ?)", (id,))
    db.execute("UPDATE markers SET revoked = ? WHERE id = ? AND revoked IS NULL", (time.time(), id))


def markers(db: Connection) -> list[Marker]:
    return [Marker(*row) for row in db.execute("SELECT id, name, invited, revoked FROM markers")]


def name_with_secret(db: Connection, secret: str) -> str | None:
    query = "SELECT name FROM markers WHERE secret_digest = ? AND revoked IS NULL"
    row = db.execute(query, (_digest(secret),)).fetchone()
    return row[0] if row else None


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def claims_of_others(db: Connection, seat: str) -> dict[str, str]:
    """Ref -> the name of whoever has it open. A seat is one browser."""
    query = "SELECT ref, marker FROM claims WHERE seat != ? AND until > ?"
    return dict(db.execute(query, (seat, time.time())).fetchall())


def has_just_claimed(db: Connection, seat: str, ref: str) -> bool:
    query = "SELECT 1 FROM claims WHERE seat = ? AND ref = ? AND until > ?"
    return bool(db.execute(query, (seat, ref, time.time() + 0.9 * CLAIM_SECONDS)).fetchone())


def claim(db: Connection, seat: str, marker: str, ref: str | None) -> None:
    """A seat holds one answer at a time, or with None, none."""
    db.execute("DELETE FROM claims WHERE seat = ? OR until <= ?", (seat, time.time()))
    if ref:
        row = (seat, marker, ref, time.time() + CLAIM_SECONDS)
        db.execute("INSERT INTO claims VALUES (?, ?, ?, ?)", row)


def release_claims(db: Connection, marker: str) -> None:
    db.execute("DELETE FROM claims WHERE marker = ?", (marker,))
