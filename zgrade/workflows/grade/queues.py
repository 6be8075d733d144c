"""Handing out the answers to one part, so that no two markers get the same one."""

from dataclasses import dataclass

from zgrade.grading.record import log, markers
from zgrade.grading.record.database import Database
from zgrade.workflows.grade.desk import Case, Snapshot

WAITING, WRONG, ALL = "waiting", "wrong", "all"  # any other selection is a diagnosis
_SAYS_TOO_LITTLE = ("", "manual", "damaged", "entries")  # to give many answers one mark


@dataclass(frozen=True, slots=True)
class Seat:
    """One marker at one browser."""

    id: str
    name: str
    is_owner: bool


def queue_of(now: Snapshot, part: str, selection: str) -> list[Case]:
    return [case for case in now.of_part(part) if _is_selected(case, selection)]


def _is_selected(case: Case, selection: str) -> bool:
    if selection == WAITING:
        return case.mark.pending
    if selection == WRONG:
        return case.mark.outcome in ("some", "none")
    return selection == ALL or (selection == case.mark.diagnosis and not case.mark.decided)


def alike(now: Snapshot, case: Case) -> list[Case]:
    """The other answers with its diagnosis, on any variant, that no person has marked."""
    if case.mark.diagnosis in _SAYS_TOO_LITTLE:
        return []
    return [
        other
        for other in now.of_part(case.part)
        if other.mark.diagnosis == case.mark.diagnosis
        if other.ref != case.ref and not other.mark.decided
    ]


def hand_out(record: Database, seat: Seat, candidates: list[Case], now: Snapshot) -> Case | None:
    """Claim the first that nobody else has open, or has decided since `now`."""
    with record.writing() as db:
        decided = log.decided_since(db, max(now.state.actions, default=0))
        taken = markers.claims_of_others(db, seat.id).keys() | decided
        case = next((case for case in candidates if case.ref not in taken), None)
        markers.claim(db, seat.id, seat.name, case.ref if case else None)
    return case


def hold(record: Database, seat: Seat, ref: str) -> str:
    """Claim an answer that the marker has asked for. Returns who has it open, if another does."""
    with record.reading() as db:
        if markers.has_just_claimed(db, seat.id, ref):  # which spares a write to the disk
            return ""
    with record.writing() as db:
        holder = markers.claims_of_others(db, seat.id).get(ref, "")
        markers.claim(db, seat.id, seat.name, None if holder else ref)
    return holder


def release(record: Database, seat: Seat) -> None:
    with record.writing() as db:
        markers.claim(db, seat.id, seat.name, None)
