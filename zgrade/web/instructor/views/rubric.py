"""A part's rubric items."""

import secrets
from collections import Counter
from dataclasses import replace

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.grading.record.entries import Subject
from zgrade.grading.results import changes_between
from zgrade.grading.rubric import RubricItem
from zgrade.web.instructor.office import afresh, known_part, marker, now, tell
from zgrade.workflows.grade.decisions import read_comment, read_points

pages = Blueprint("rubric", __name__)


@pages.get("/rubric/<part>")
def rubric(part: str, fault: str = "") -> str:
    state, items = now().state, now().rubric(known_part(part))
    actions = {id: state.last_action(Subject("rubric", id)) for id in items}
    return render_template(
        "rubric.html",
        part=part,
        worth=now().scheme.points[part],
        items=items,
        seen={id: action.id if action else 0 for id, action in actions.items()},
        uses=Counter(x.item for ref, x in state.values("mark").items() if ref in now().cases),
        back=now().cases.get(request.args.get("answer", "")),
        fault=fault,
    )


@pages.post("/rubric/<part>")
def change(part: str) -> ResponseReturnValue:
    form, worth, before = request.form, now().scheme.points[known_part(part)], now().results
    old = now().rubric(part).get(form.get("id", ""))
    try:
        if old and form.get("choice") == "retire":
            item = replace(old, retired=not old.retired)
        else:
            item = _typed_item(part, worth, old)
        marker().change_item(form["id"] if old else secrets.token_hex(4), item, form["seen"])
    except InputError as error:
        afresh()
        return rubric(part, str(error)), 422
    moved = len(changes_between(before, afresh().results))
    tell(f"Saved. Students whose marks moved: {moved}.")
    answer, show = request.args.get("answer"), request.args.get("show")
    return redirect(url_for(".rubric", part=part, answer=answer, show=show), 303)


def _typed_item(part: str, worth: float, old: RubricItem | None) -> RubricItem:
    if not worth:
        raise InputError(f"Part {part} is dropped, so it has no points to give.")
    points, comment = (
        read_points(request.form["points"], worth),
        read_comment(request.form["comment"]),
    )
    if not (comment or (old and old.mistake)):
        raise InputError("A rubric item needs a comment.")
    if old:
        return replace(old, points=points, out_of=worth, comment=comment)
    return RubricItem(part, points, worth, comment)
