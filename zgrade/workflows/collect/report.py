"""How a homework stands, in lines for a terminal."""

from collections.abc import Iterator

from zgrade.grading.record.entries import HAND_IN, Subject
from zgrade.workflows.collect.parcels import parcels_of
from zgrade.workflows.collect.settings import extension_text, rule_sentences
from zgrade.workflows.grade.desk import Desk
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.scheme import attempt_rule, schedule_of


def homework_report(folder: ExamFolder, time: float) -> Iterator[str]:
    state = folder.record.state()
    schedule = schedule_of(state)
    yield folder.exam.heading.title
    yield from rule_sentences(schedule.rules)
    yield f"The {attempt_rule(state)} attempt counts."
    for student, extension in schedule.extensions.items():
        yield f"Extension for {student}: {extension_text(extension, schedule.rules.zone)}."
    made = [each.student.id for each in state.submissions if each.channel == HAND_IN]
    yield f"Students who have handed in: {len(set(made))}. Hand-ins in all: {len(made)}."
    if course := state.value(Subject("course")):
        now = Desk(folder).now()
        with folder.record.reading() as db:
            parcels = [each for each in parcels_of(db, now, schedule, time) if each.account]
        arrived = sum(parcel.has_arrived for parcel in parcels)
        yield f"Marks that arrived in {course.title or 'the LMS'}: {arrived} of {len(parcels)}."
        yield from (f"  {x.member.student.id}: {x.account}" for x in parcels if not x.has_arrived)
