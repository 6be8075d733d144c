"""`POST /api/compare`, for scripts."""

from functools import partial

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue
from pydantic import BaseModel, ConfigDict, ValidationError

from zgrade.equivalence.judge import compare
from zgrade.equivalence.key import Policy
from zgrade.errors import InputError
from zgrade.web.student.site import current_site

pages = Blueprint("api", __name__, url_prefix="/api")


class _Comparison(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    key: str
    answer: str
    kind: str = "expression"
    tolerance: float = Policy().tolerance
    hint: bool = False


@pages.post("/compare")
def compare_answer() -> ResponseReturnValue:
    try:
        asked = _Comparison.model_validate_json(request.get_data())
    except ValidationError as error:
        first = error.errors()[0]
        abort(400, f"{'.'.join(map(str, first['loc'])) or 'body'}: {first['msg']}")
    hint = asked.hint or bool(current_site().withheld())  # or it would work out any formula
    job = partial(compare, asked.key, asked.answer, asked.kind, asked.tolerance, hint=hint)
    try:
        return current_site().staff.marking.run(job).as_json()
    except InputError as error:
        abort(400, str(error))
