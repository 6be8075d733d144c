"""The rules of a homework, extensions, and how far each mark has come towards the LMS."""

import time
from collections import defaultdict
from dataclasses import replace
from functools import partial
from zoneinfo import available_timezones

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.grading.record import lms_course, log
from zgrade.grading.record.entries import HAND_IN, Author, Subject, Submission
from zgrade.grading.record.lms_course import Delivery, Link, Member
from zgrade.web.instructor.office import now, office, only_for_the_owner, tell, who
from zgrade.workflows.collect import settings
from zgrade.workflows.collect.drafts import all_drafts, load_draft
from zgrade.workflows.collect.enrolment import known_students, match_by_hand, roster_for
from zgrade.workflows.collect.hand_ins import append, hand_ins_of, holds
from zgrade.workflows.collect.parcels import parcels_of
from zgrade.workflows.collect.times import time_text
from zgrade.workflows.grade.decisions import PAGE
from zgrade.workflows.grade.scheme import schedule_of

pages = Blueprint("hand_ins", __name__, url_prefix="/hand-in")
pages.before_request(only_for_the_owner)


@pages.get("")
def hand_ins(fault: str = "") -> str:
    exam, state, folder = now().exam, now().state, office().desk.folder
    schedule = schedule_of(state, office().is_released)
    with folder.record.reading() as db:
        students = known_students(db, exam, state)
        links, members = lms_course.every(db, Link), lms_course.every(db, Member)
        parcels = parcels_of(db, now(), schedule, time.time())
    made: dict[str, list[Submission]] = defaultdict(list)
    sent = defaultdict(list)
    for each in state.submissions:
        made[each.student.id] += [each] if each.channel == HAND_IN else []
    for parcel in parcels:
        sent[parcel.member.student.id].append(parcel)
    drafts = {
        id: draft
        for id, draft in all_drafts(folder.path).items()
        if draft.answers and not (made[id] and holds(made[id][-1], draft.candidate, draft.answers))
    }
    was = settings.fields_of(state)
    course = state.value(Subject("course"))
    return render_template(
        "hand_ins.html",
        fault=fault,
        was={name: request.form.get(f"was-{name}", text) for name, text in was.items()},
        typed=was | request.form.to_dict() if request.endpoint == "hand_ins.set_rules" else was,
        choices=settings.CHOICES,
        zones=sorted(zone for zone in available_timezones() if "/" in zone),
        sentences=settings.rule_sentences(schedule.rules),
        extensions={
            id: settings.extension_text(each, schedule.rules.zone)
            for id, each in schedule.extensions.items()
        },
        students=sorted(students.values(), key=lambda each: who(each.id, each.name).casefold()),
        made=made,
        drafts=drafts,
        at=partial(time_text, zone=schedule.rules.zone),
        course=course,
        links=list(links.values()),
        members=list(members.values()),
        roster=roster_for(exam, state) if course and course.has_roster else {},
        sent=sent,
        missing=sum(x.points is not None and not x.has_arrived for x in parcels),
        sharing=_sharing(list(members.values())),
    )


def _sharing(members: list[Member]) -> int:
    """How many more papers have been dealt than the exam had to spare."""
    exam = now().exam
    spare = len(exam.papers) if exam.is_unnamed else 0
    return max(0, sum(bool(member.variants) for member in members) - spare)


@pages.errorhandler(InputError)
def _refused(error: InputError) -> ResponseReturnValue:
    text = str(error)
    return hand_ins(f"Nothing was changed. {text[:1].upper()}{text[1:].rstrip('.')}."), 422


def _done(message: str) -> ResponseReturnValue:
    tell(message)
    return redirect(url_for(".hand_ins"), 303)


@pages.post("/rules")
def set_rules() -> ResponseReturnValue:
    """Only what was edited, so that others' changes meanwhile are kept."""
    form, record = request.form, office().desk.folder.record
    names = [name for name in settings.fields_of(now().state) if name in form]
    edited = {name for name in names if form[name].strip() != form.get(f"was-{name}")}
    if "zone" in edited:  # the times that are shown are then meant in the new zone
        edited |= {"opens", "due", "late_until"} & set(names)
    with record.writing() as db:
        changes = settings.rule_changes(record.state(db), {name: form[name] for name in edited})
        log.decide(db, Author(g.seat.name, PAGE), "Changed the rules", changes)
    return _done(
        "The rules hold from now. History can undo the change."
        if changes
        else "Nothing was changed."
    )


@pages.post("/extension")
def extend() -> ResponseReturnValue:
    form, record = request.form, office().desk.folder.record
    with record.writing() as db:
        state = record.state(db)
        if form.get("student") not in known_students(db, now().exam, state):
            raise InputError("choose a student")
        due, more = form.get("due", "").strip(), form.get("more", "").strip()
        given = (due or None, more or None) if due or more else ("", "")  # one box keeps the other
        changes = settings.extension_changes(state, form["student"], *given)
        log.decide(db, Author(g.seat.name, PAGE), "Changed an extension", changes)
    return _done("The extension is saved." if due or more else "They have no extension.")


@pages.post("/draft")
def take_draft() -> ResponseReturnValue:
    folder = office().desk.folder
    draft = load_draft(folder.path, request.form.get("student", ""))
    if draft is None or repr(draft.saved) != request.form.get("saved"):
        raise InputError("that draft has been changed since this page was shown")
    with folder.record.writing() as db:
        made = hand_ins_of(folder.record.state(db), draft.candidate.student.id)
        if not (made and holds(made[-1], draft.candidate, draft.answers)):
            append(db, Author(g.seat.name, PAGE), draft.candidate, draft.answers, draft.saved)
    return _done("The draft is handed in, at the time when it was saved.")


@pages.post("/match")
def match() -> ResponseReturnValue:
    folder, course = office().desk.folder, now().state.value(Subject("course"))
    if not (course and course.has_roster):
        raise InputError("the exam's roster is of another course")
    with folder.record.writing() as db:
        member, student = request.form.get("member", ""), request.form.get("student", "").strip()
        match_by_hand(db, folder, member, student)
    return _done("The match is changed.")


@pages.post("/lms")
def ask_again() -> ResponseReturnValue:
    with office().desk.folder.record.writing() as db:
        for link in lms_course.every(db, Link).values():
            lms_course.put(db, replace(link, wants_members=bool(link.members)))
        for delivery in lms_course.every(db, Delivery).values():
            if delivery.trouble or delivery.refused:
                lms_course.put(db, replace(delivery, refused="", trouble=""))
    return _done(
        "The server fetches the class list, and sends what has not arrived. Reload in a moment."
    )
