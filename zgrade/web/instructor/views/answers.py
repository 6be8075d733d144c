"""Marking one part across the class, an answer at a time."""

from collections import Counter

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.grading.record.entries import Subject
from zgrade.grading.scripts import answer_ref
from zgrade.render.verdicts import headline
from zgrade.web.instructor import typeset
from zgrade.web.instructor.handwritten import handwritten
from zgrade.web.instructor.office import afresh, known_part, marker, now, office, tell, who
from zgrade.workflows.grade import queues
from zgrade.workflows.grade.decisions import (
    Award,
    Overtaken,
    mistake_feedback,
    read_comment,
    read_points,
)
from zgrade.workflows.grade.desk import Case, version_of

pages = Blueprint("answers", __name__)

_SHARES = {"full": 1.0, "half": 0.5, "zero": 0.0}


def _selection() -> str:
    return request.args.get("show") or queues.WAITING


def _case(ref: str) -> Case:
    if ref not in now().cases:
        abort(404, "This answer no longer counts: its download or its attempt has been replaced.")
    return now().cases[ref]


@pages.get("/part/<part>")
def next_answer(part: str) -> ResponseReturnValue:
    """The next one after `after`, or before `before`, that nobody else has open."""
    queue = queues.queue_of(now(), known_part(part), _selection())
    after, before = request.args.get("after", ""), request.args.get("before")
    if before:
        candidates = [case for case in reversed(queue) if case.ref < before]
        candidates += [now().cases[before]] if before in now().cases else []
    else:
        candidates = [case for case in queue if case.ref > after]
        if _selection() == queues.WAITING:  # those that were skipped come round again
            candidates += [case for case in queue if case.ref < after]
    case = queues.hand_out(office().desk.folder.record, g.seat, candidates, now())
    if case:
        return redirect(url_for(".answer", ref=case.ref, show=_selection()), 303)
    waiting = Counter[str](case.part for case in now().cases.values() if case.mark.pending)
    parts = list(now().scheme.points)
    onward = parts[parts.index(part) + 1 :] + parts[: parts.index(part)]
    return render_template(
        "finished.html",
        part=part,
        waiting=waiting,
        following=next((other for other in onward if waiting[other]), None),
        last=marker().last_decision(),
        show=_selection(),
    )


@pages.get("/answer/<ref>")
def answer(ref: str, fault: str = "") -> str:
    case, state = _case(ref), now().state
    variant = now().exam.variants.get(case.mark.variant)
    given = state.value(Subject("mark", ref))
    return render_template(
        "answer.html",
        case=case,
        mark=case.mark,
        fault=fault,
        show=_selection(),
        queue=[each.ref for each in queues.queue_of(now(), case.part, _selection())],
        holder=queues.hold(office().desk.folder.record, g.seat, ref),
        seen=version_of(state, ref),
        posed=variant and typeset.posed(variant, case.part),
        is_prose=variant and typeset.part_of(variant, case.part).result.key.kind == "manual",
        paper=handwritten(now(), case),
        fails_at=_place_of_fault(case),
        reading=typeset.reading(variant, case.part, case.mark.read_as),
        items=[
            (id, item, item.comment or mistake_feedback(now(), case, item))
            for id, item in now().rubric(case.part).items()
            if not item.retired
        ],
        given=given,
        decided_by=state.last_action(Subject("mark", ref)) if given else None,
        mended_by=state.last_action(Subject("reading", ref)),
        conflict=state.value(Subject("mark", ref).disputed),
        alike=[
            (other, version_of(state, other.ref), _key(other))
            for other in queues.alike(now(), case)
        ],
        siblings=_siblings(case),
        last=marker().last_decision(),
    )


def _place_of_fault(case: Case) -> int | None:
    if case.mark.status != "unreadable" or case.mark.mended:
        return None
    return marker().try_reading(case, case.mark.answer).position


def _key(case: Case) -> str:
    return now().exam.variants[case.mark.variant].key[case.part.letter]


def _siblings(case: Case) -> list[Case]:
    """The student's answers to the other parts of this problem."""
    return [
        now().cases[answer_ref(case.result.student, part, mark.variant, mark.answer)]
        for part, mark in (case.result.problems[case.part.problem].items() if case.counts else ())
        if part != case.part
    ]


@pages.post("/answer/<ref>")
def decide(ref: str) -> ResponseReturnValue:
    case, seen, choice = _case(ref), request.form.get("seen", ""), request.form.get("choice", "")
    count, also = 1, _also()
    try:
        if choice == "mend":
            marker().mend(case, seen, request.form.get("reading", ""))
        elif choice.startswith("slip "):
            slip = choice.removeprefix("slip ")
            marker().mend(case, seen, _answer_with(case, slip), slip)
        elif choice == "blank":
            if not marker().confirm_blanks({ref: seen}):
                raise Overtaken("Someone has changed this answer's mark, so yours is not saved.")
        elif choice == "clear":
            marker().clear(case, seen)
        else:
            count = marker().give(case, seen, _award(case, choice), also)
    except InputError as error:
        afresh()
        return answer(ref, str(error)), 409 if isinstance(error, Overtaken) else 422
    after = afresh().cases.get(ref)
    tell(_outcome(case, after, count, len(also) + 1 - count))
    if after and (after.mark.pending or choice == "clear"):
        return redirect(url_for(".answer", ref=ref, show=_selection()), 303)
    return redirect(url_for(".next_answer", part=case.part, show=_selection(), after=ref), 303)


def _answer_with(case: Case, slip: str) -> str:
    variant = now().exam.variants.get(case.mark.variant)
    for mistake in typeset.part_of(variant, case.part).result.key.mistakes if variant else ():
        if mistake.name == slip:
            return mistake.answer
    raise InputError("This student's numbers do not allow that slip.")


def _also() -> dict[str, str]:
    pairs = request.form.getlist("also") if "together" in request.form else []
    return {ref: seen for ref, _, seen in (pair.partition(" ") for pair in pairs)}


def _award(case: Case, choice: str) -> Award:
    comment, typed = read_comment(request.form.get("comment", "")), request.form.get("points", "")
    if choice.startswith("item "):
        return Award(None, comment, item=choice.removeprefix("item "))
    if choice in _SHARES:
        points = round(_SHARES[choice] * case.mark.out_of, 6)
    elif typed.strip():
        points = read_points(typed, case.mark.out_of)
    elif comment:
        points = None
    else:
        raise InputError("Type the points, or a comment.")
    return Award(points, comment, keep_as_item="keep" in request.form)


def _outcome(before: Case, after: Case | None, count: int, left_out: int) -> str:
    name = who(before.result.student, before.result.name)
    if after is None:
        return f"Saved. Another attempt by {name} counts."
    mark = after.mark
    points = "still waits for a mark" if mark.pending else f"has {mark.points:g} of {mark.out_of:g}"
    sentences = [f"{name} {points} for {after.part}."]
    sentences += [
        f"Their {part} goes from {old.points:g} to {new.points:g}."
        for part, old in before.result.parts.items()
        if part != after.part and (new := after.result.parts[part]).points != old.points
    ]
    if count > 1:
        sentences.append(f"The same goes for {count - 1} more.")
    if left_out:
        sentences.append(f"Left to other markers, who have them open or were first: {left_out}.")
    return " ".join(sentences)


@pages.post("/answer/<ref>/reading")
def try_reading(ref: str) -> str:
    case = _case(ref)
    verdict = marker().try_reading(case, request.form.get("reading", ""))
    variant = now().exam.variants[case.mark.variant]
    shown = typeset.reading(variant, case.part, verdict.read_as)
    return render_template("reading.html", verdict=verdict, shown=shown, said=headline(verdict))
