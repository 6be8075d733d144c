"""Who someone from the LMS is on the roster, and a paper for whoever is not on it."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from sqlite3 import Connection

from zgrade.errors import InputError
from zgrade.exams.exam import Exam, Student
from zgrade.grading.record import lms_course
from zgrade.grading.record.entries import HAND_IN, Subject
from zgrade.grading.record.lms_course import Delivery, Link, Member
from zgrade.grading.record.state import State
from zgrade.lms.lti.claims import Launch, Person
from zgrade.workflows.collect import drafts
from zgrade.workflows.collect.classroom import Classroom
from zgrade.workflows.collect.hand_ins import Candidate, hand_ins_of
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.scanned import roster_of, submissions_of

_DEALS_TRIED = 20  # for a paper that nobody else has as a whole


def note_launch(room: Classroom, launch: Launch) -> Member | None:
    """Keep the link's services, and enrol a student. A mark that was refused is tried again."""
    is_student = launch.role == "student"
    offered = launch.link_title, launch.scopes, launch.line_item, launch.line_items, launch.members
    with room.record.writing() as db:
        old = lms_course.find(db, Link, launch.link) or Link(launch.link)
        link = Link(launch.link, *offered, old.wants_members, old.trouble)
        link = replace(link, line_item=link.line_item or old.line_item)
        lms_course.put(db, link if is_student else replace(link, wants_members=bool(link.members)))
        is_new_column = old.line_item not in ("", link.line_item)
        if is_new_column or not is_student:
            _send_again(db, link, is_new_column)
        if not is_student:
            return None
        (member,) = enrol(db, room, link, [launch])
        if candidate_of(room.exam, member) is None:
            member = replace(member, variants=_deal(db, room, member))
            lms_course.put(db, member)
        return member


def _send_again(db: Connection, link: Link, is_new_column: bool) -> None:
    for delivery in lms_course.every(db, Delivery).values():
        if delivery.link == link.id and (delivery.refused or is_new_column):
            arrived = "" if is_new_column else delivery.arrived
            lms_course.put(db, replace(delivery, arrived=arrived, refused=""))


def enrol(db: Connection, room: Classroom, link: Link, people: Iterable[Person]) -> list[Member]:
    """Each gets a place in the link's column. Whoever has begun their work stays who they are.

    Of two who claim one entry of the roster, more details win. In a tie the instructor decides.
    """
    state, members, enrolled = room.record.state(db), lms_course.every(db, Member), []
    roster = roster_for(room.exam, state)
    claims = {person: _on_roster(person, roster.values()) for person in people}
    disputed = _disputed(claims.values())
    for person in sorted(claims, key=lambda each: -claims[each][1]):
        member, found = members.get(person.id), claims[person][0]
        if member is None or _may_be_matched(room.folder, state, member):
            taken = {each.student.id for each in members.values() if each is not member}
            is_disputed = found in disputed
            if found and found.id not in taken and not is_disputed:
                member = Member(person.id, found, is_guest=False)
            elif member is None:
                others = (each.student.id for each in state.submissions)
                taken.update(roster, room.exam.students, others)
                taken.update(x for each in roster.values() for x in (each.login, each.email))
                names = person.student_number, person.login, person.email
                member = Member(person.id, Student(_guest_id(person.id, taken, *names)), True)
            member = replace(member, is_settled=is_disputed)
        if member.is_guest:
            member = replace(member, student=_with_details(member.student, person))
        members[member.id] = member
        lms_course.put(db, member)
        delivery = Delivery(link.id, member.id)
        lms_course.put(
            db, replace(lms_course.find(db, Delivery, delivery.id) or delivery, refused="")
        )
        enrolled.append(member)
    return enrolled


def candidate_of(exam: Exam, member: Member) -> Candidate | None:
    """None if they have no paper, or it is of an exam that has since been generated again."""
    if not (member.is_guest or exam.is_unnamed) and member.student.id in exam.students:
        paper = exam.paper(member.student.id)
        return Candidate(paper.student, paper.variants)
    is_whole = len(member.variants) == len(exam.papers[0].variants)
    if is_whole and all(code in exam.variants for code in member.variants):
        return Candidate(member.student, member.variants, is_guest=True)
    return None


def roster_for(exam: Exam, state: State) -> dict[str, Student]:
    """By id: the exam's students, and those whom scans or downloads have brought in."""
    printed = [] if exam.is_unnamed else [paper.student for paper in exam.papers]
    came = (x.student for x in submissions_of(exam, state) if x.guest and x.channel != HAND_IN)
    return {student.id: student for student in (*came, *roster_of(state), *printed)}


def known_students(db: Connection, exam: Exam, state: State) -> dict[str, Student]:
    """By id: all who may be given an extension. A later course does not see the first's roster."""
    course = state.value(Subject("course"))
    listed = [paper.student for paper in exam.papers] if course is None or course.has_roster else []
    came = [each.student for each in submissions_of(exam, state)]
    members = [each.student for each in lms_course.every(db, Member).values()]
    spare = exam.is_unnamed and course is not None
    return {x.id: x for x in (*([] if spare else listed), *roster_of(state), *came, *members)}


def match_by_hand(db: Connection, folder: ExamFolder, member_id: str, student_id: str) -> None:
    """With no `student_id`, the member is taken off the roster."""
    state, members = folder.record.state(db), lms_course.every(db, Member)
    member, roster = members.get(member_id), roster_for(folder.exam, state)
    if member is None or (student_id and student_id not in roster):
        raise InputError(f"Nobody on the roster has the id {student_id[:60]!r}.")
    is_change = bool(student_id) or not member.is_guest
    if is_change and hand_ins_of(state, member.student.id):
        raise InputError("They have handed in on another paper. Undo that in History first.")
    if is_change and state.value(Subject("extension", member.student.id)):
        raise InputError("They have an extension. Take it away first, and give it again after.")
    taken = {each.student.id for each in members.values()}
    if student_id in taken:
        raise InputError(f"{student_id} is someone else in the LMS. Take that match away first.")
    if is_change:
        # It answers a paper that is no longer theirs, and that someone else may be given.
        drafts.path_of(folder.path, member.student.id).unlink(missing_ok=True)
        student = roster.get(student_id) or Student(_guest_id(member.id, taken))
        member = Member(member.id, student, is_guest=not student_id)
    lms_course.put(db, replace(member, is_settled=True))


def _may_be_matched(folder: ExamFolder, state: State, member: Member) -> bool:
    if member.is_settled or not member.is_guest:
        return False
    has_draft = drafts.path_of(folder.path, member.student.id).exists()
    return not (has_draft or hand_ins_of(state, member.student.id))


def _on_roster(person: Person, roster: Collection[Student]) -> tuple[Student | None, int]:
    """With how many details agree. Those that match must all be of one student.

    Never by name, which anyone can change.
    """
    number, login, email = map(_fold, (person.student_number, person.login, person.email))
    found = Counter(
        student
        for student in roster
        for own in [_fold(student.id)]
        for agrees in (
            number and number in (own, *map(_fold, student.other_ids)),
            login and login in (own, _fold(student.login)),
            email and email in (own, _fold(student.email), _fold(student.login)),
        )
        if agrees
    )
    return found.popitem() if len(found) == 1 else (None, 0)


def _disputed(claims: Collection[tuple[Student | None, int]]) -> set[Student]:
    """The entries whose best claim is made twice."""
    best, made = dict(sorted(claims, key=lambda claim: claim[1])), Counter(claims)
    return {student for student, details in best.items() if student and made[student, details] > 1}


def _fold(text: str) -> str:
    """A spreadsheet drops the zeros in front of a number."""
    return text.lstrip("0") or "0" if text.isdecimal() else text.casefold()


def _guest_id(member: str, taken: Collection[str], *names: str) -> str:
    names = *names, f"lms-{member}"
    folded = set(map(_fold, taken))
    unique = f"lms-{hashlib.sha256(member.encode(errors='replace')).hexdigest()[:12]}"
    return next((x for x in names if x and x.isprintable() and _fold(x) not in folded), unique)


def _with_details(student: Student, person: Person) -> Student:
    details = {"name": person.full_name, "email": person.email, "login": person.login}
    return replace(student, **{name: text for name, text in details.items() if text})  # type: ignore[arg-type]


def _deal(db: Connection, room: Classroom, member: Member) -> tuple[str, ...]:
    """An unnamed paper that is free, or else the least used variant of each problem.

    Nothing is drawn afresh: the frozen exam is all that the server has.
    """
    exam, state = room.exam, room.record.state(db)
    held = {each.id: each.variants for each in lms_course.every(db, Member).values()}
    held |= {f"sat {x.student.id}": x.script.variants for x in state.submissions if not x.guest}
    printed = [paper.variants for paper in exam.papers]
    in_use = [*held.values(), *([] if exam.is_unnamed else printed)]
    taken, uses = set(in_use), Counter(code for variants in in_use for code in variants)

    def order(*what: object) -> bytes:
        return hashlib.sha256(repr((exam.secret, room.slot, member.id, what)).encode()).digest()

    if free := [variants for variants in printed if variants not in taken]:
        return min(free, key=order)
    for deal in range(_DEALS_TRIED):
        dealt = tuple(
            min(set(pool), key=lambda code: (0 if deal else uses[code], order(deal, code)))
            for pool in zip(*printed, strict=True)
        )
        if dealt not in taken:
            break
    return dealt
