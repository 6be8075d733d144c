"""My own problem: an exercise typed in for any solver. Its givens are its link."""

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue

from zgrade.errors import CheckError, InputError
from zgrade.web.student.exercise import Exercise
from zgrade.web.student.replies import Notice, asked, carry_out, exercise_page, page, posted_form
from zgrade.web.student.site import current_site
from zgrade.workflows.study.own_problem import example_givens
from zgrade.workflows.study.workers import Overload

pages = Blueprint("own", __name__, url_prefix="/own")

_UNCONFIRMED = "The solution to this problem did not pass our own check, so it is not shown."


@pages.before_request
def _refuse_if_off() -> None:
    if not current_site().solvers:
        abort(403, "Your instructor has switched “My own problem” off for now.")


@pages.get("")
def choose() -> ResponseReturnValue:
    solvers = sorted(current_site().solvers.items(), key=lambda item: item[1].title.casefold())
    return page("own/choose.html", {"solvers": solvers})


@pages.route("/<name>", methods=["GET", "POST"])
def problem(name: str) -> ResponseReturnValue:
    solver = current_site().solvers.get(name) or abort(404, "There is no such kind of problem.")
    givens = {given.name: request.args.get(given.name, "").strip() for given in solver.givens}
    exercises, notice = _worked(name, givens) if request.args else ([], Notice())
    values = {
        "name": name,
        "solver": solver,
        "givens": givens,
        "examples": example_givens(solver),
        "faulty": notice.text.partition(":")[0],
    }
    return exercise_page("own/problem.html", values, exercises, notice)


def _worked(name: str, givens: dict[str, str]) -> tuple[list[Exercise], Notice]:
    site = current_site()
    try:
        sheet = site.own_sheet(name, tuple(givens.items()))
    except InputError as error:
        return [], Notice(str(error), 400)
    except CheckError:
        return [], Notice(_UNCONFIRMED, 422)
    except Overload as error:
        return [], Notice.of(error)
    exercises = [Exercise(sheet, posted_form(), site.staff.marking)]
    return exercises, carry_out(*asked(exercises))
