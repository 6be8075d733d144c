"""Everything that was done, by whom and when, and undoing it."""

from collections import defaultdict

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.grading.record.entries import Entry
from zgrade.web.instructor.office import afresh, marker, names_are_hidden, now, tell, who
from zgrade.workflows.collect.settings import extension_text, rule_sentences
from zgrade.workflows.grade.scheme import schedule_of

pages = Blueprint("history", __name__)

_ON_A_PAGE = 50


@pages.get("/history")
def history() -> str:
    state = now().state
    before = request.args.get("before", len(state.actions) + 1, type=int)
    actions = [action for action in reversed(state.actions.values()) if action.id < before]
    shown = {action.id for action in actions[:_ON_A_PAGE]}
    details = defaultdict(list)
    for entry in state.history:
        if entry.action in shown:
            details[entry.action].append((_worded(entry), now().cases.get(entry.subject.name)))
    return render_template(
        "history.html",
        actions=actions[:_ON_A_PAGE],
        has_more=len(actions) > _ON_A_PAGE,
        details=details,
        undone=state.undone,
        may_undo=marker().may_undo,
    )


def _worded(entry: Entry) -> str:
    (kind, name), value = entry.subject, entry.value
    case = now().cases.get(name)
    subject = f"{who(case.result.student, case.result.name)}, {case.part}" if case else "An answer"
    match kind:
        case "mark" if value:
            given = value.decision
            points = "" if given.points is None else f"{given.points:g} of {given.out_of:g}"
            by_rubric = "by a rubric item" if value.item else ""
            return f"{subject}: {', '.join(filter(None, (points, by_rubric, given.comment)))}"
        case "reading" if value:
            return f"{subject}: read as {value.text or 'blank'}"
        case "page" | "placement" | "writer" | "roster":
            return _of_scans(entry)
        case "mark" | "reading":
            return f"{subject}: {kind} cleared"
        case "rubric":
            what = "Retired item" if value.retired else "Item"
            return f"{what}: {value.points:g} of {value.out_of:g}, {value.comment or value.mistake}"
        case "rules":
            return " ".join(rule_sentences(value))
        case "extension":
            zone = schedule_of(now().state).rules.zone
            return f"{who(name)}: {extension_text(value, zone) if value else 'no extension'}"
        case "course":
            return f"Course {value.context} of {value.issuer}" if value else "No course"
        case "conflict":
            return f"Conflict: {value}"
        case "alias" if names_are_hidden():
            return "An alias"
    return f"{kind.capitalize()} {name}".strip() + f": {'the default' if value is None else value}"


def _of_scans(entry: Entry) -> str:
    (kind, name), value = entry.subject, entry.value
    if kind == "roster":
        return f"{len(value)} students"
    if kind == "writer":
        return f"Paper {name}: {who(value.id, value.name) if value else 'nobody'}"
    if kind == "page":
        return f"Page {value.number}" if names_are_hidden() else value.source
    place = f"Page {value.page}" if value.page else "An extra sheet"
    return f"{place} of paper {value.paper}" if value.paper else "Set aside"


@pages.post("/undo/<int:id>")
def undo(id: int) -> ResponseReturnValue:
    action = marker().undo(id)
    state = afresh().state
    tell(f"{state.actions[max(state.actions)].summary}.")
    refs = (entry.subject.name for entry in state.history if entry.action == action.id)
    ref = next((ref for ref in refs if ref in now().cases), None)
    if ref and "show" in request.args:
        return redirect(url_for("answers.answer", ref=ref, show=request.args["show"]), 303)
    return redirect(url_for(".history"), 303)
