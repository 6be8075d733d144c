"""Practice: a fresh variant of a topic and level, with its own link."""

from random import Random

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from zgrade.errors import InputError
from zgrade.web.student.exercise import Exercise
from zgrade.web.student.replies import Notice, asked, carry_out, exercise_page, page, posted_form
from zgrade.web.student.site import current_site
from zgrade.workflows.study.practice import candidates, pick, topic_title, topics

pages = Blueprint("practice", __name__, url_prefix="/practice")

_LARGEST_SEED = 10**18


@pages.get("")
def choose(notice: Notice | None = None) -> ResponseReturnValue:
    offered = topics(list(current_site().problems.values()))
    return page("practice/choose.html", {"topics": offered}, notice)


@pages.get("/new")
def fresh() -> ResponseReturnValue:
    topic, level = request.args.get("topic", ""), request.args.get("level", type=int)
    try:
        choices = candidates(list(current_site().problems.values()), topic, level)
    except InputError:
        return choose(Notice("There is no problem of that topic and level. Try another.", 404))
    problem, seed = pick(choices, Random(), after=request.args.get("after", ""))
    return redirect(url_for(".variant", problem=problem.id, seed=seed), 303)


@pages.route(f"/<path:problem>/<int(max={_LARGEST_SEED}):seed>", methods=["GET", "POST"])
def variant(problem: str, seed: int) -> ResponseReturnValue:
    site = current_site()
    entry = site.problems.get(problem) or abort(404, "This problem is not on offer here.")
    exercises = [Exercise(site.drawn_sheet(problem, seed), posted_form(), site.staff.marking)]
    notice = carry_out(*asked(exercises))
    values = {"problem": entry, "topic": topic_title(entry.topic), "seed": seed}
    return exercise_page("practice/variant.html", values, exercises, notice)
