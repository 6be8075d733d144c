"""A platform's gradebook and class list."""

import json
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from http import HTTPStatus
from typing import Any, Literal
from urllib.parse import urlsplit

import requests
from pylti1p3.assignments_grades import AssignmentsGradesService
from pylti1p3.exception import LtiException, LtiServiceException
from pylti1p3.lineitem import LineItem
from pylti1p3.names_roles import NamesRolesProvisioningService
from pylti1p3.registration import Registration
from pylti1p3.service_connector import ServiceConnector
from requests.structures import CaseInsensitiveDict
from requests.utils import parse_header_links

from zgrade.errors import InputError, ZgradeError
from zgrade.grading.record.lms_course import Link
from zgrade.lms.lti.claims import Person
from zgrade.lms.lti.session import Session, cause_of, never_connected

SCORE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
LINE_ITEM = "https://purl.imsglobal.org/spec/lti-ags/scope/lineitem"
MEMBERS = "https://purl.imsglobal.org/spec/lti-nrps/scope/contextmembership.readonly"

_CANVAS_SUBMISSION = "https://canvas.instructure.com/lti/submission"
_TOKEN_MARGIN = 30  # seconds before its end at which a token is given up
_FINAL = {
    400: "Moodle says this of someone who is not a student, Canvas if it has a newer mark",
    404: "the activity is gone, or the course has ended",
    410: "the activity is gone",
    422: "Canvas says this if the assignment is unpublished or the user is not a student",
}

# "down" is likely to befall every other message too, and "refused" will not mend by itself.
Kind = Literal["down", "failed", "refused"]


class Trouble(ZgradeError):
    def __init__(self, text: str, kind: Kind, status: int = 0, is_unsent: bool = False) -> None:
        super().__init__(text)
        self.kind, self.status = kind, status
        self.did_nothing = is_unsent or 400 <= status < 500  # otherwise that cannot be known


@dataclass(frozen=True, slots=True)
class Score:
    member: str
    points: float
    out_of: float
    handed_in: float | None
    is_new_attempt: bool
    stamp: float


class Services(ServiceConnector):
    """For one registration, whose tokens it keeps."""

    def __init__(self, registration: Registration) -> None:
        super().__init__(registration, Session())
        self._tokens: dict[str, tuple[str, float]] = {}

    def _get_cached_access_token(self, scope_key: str) -> str | None:
        token, ends = self._tokens.get(scope_key, (None, 0))
        return token if time.time() < ends else None

    def _cache_access_token(self, scope_key: str, access_token: str, expires_in: float) -> None:
        self._tokens[scope_key] = (
            access_token,
            time.time() + float(expires_in or 60) - _TOKEN_MARGIN,
        )

    def sign_in(self, scope: str) -> None:
        """A step of its own, so that its failure is not taken for a message's."""
        try:
            with self._troubles():
                self.get_access_token([scope])
        except Trouble as trouble:
            advice = "Check that it has zgrade's public key, and lets zgrade use this service."
            text = f"The LMS gave no access token. {trouble}" if trouble.status else str(trouble)
            is_refusal = 400 <= trouble.status < 500
            raise Trouble(f"{text} {advice}" if is_refusal else text, "down") from None

    def line_item_of(self, link: Link, title: str, out_of: float) -> str:
        """For an activity that was added by hand, which may have no column yet."""
        self.sign_in(LINE_ITEM)
        endpoint: Any = {"scope": [LINE_ITEM], "lineitems": link.line_items}
        wanted = LineItem().set_label(link.title or title).set_score_maximum(out_of)
        with self._troubles():
            found = AssignmentsGradesService(self, endpoint).find_or_create_lineitem(
                wanted.set_resource_link_id(link.id),
                condition=lambda item: str(item.get("resourceLinkId")) == link.id,
            )
            return str(found.get_id())

    def post_score(self, line_item: str, score: Score) -> None:
        """If Canvas has no attempt left for it, it goes as a regrade."""
        try:
            self._post_score(line_item, score)
        except Trouble as trouble:
            if not (score.is_new_attempt and trouble.status == HTTPStatus.UNPROCESSABLE_ENTITY):
                raise
            self._post_score(line_item, replace(score, is_new_attempt=False))

    def _post_score(self, line_item: str, score: Score) -> None:
        """Only ever a finished mark: in Moodle and Canvas, any other progress erases the last.

        There is no comment, since Canvas would repeat it with each retry.
        """
        when = {"submitted_at": _iso(score.handed_in)} if score.handed_in else {}
        body = {
            "userId": score.member,
            "scoreGiven": score.points,
            "scoreMaximum": score.out_of,
            "activityProgress": "Completed",
            "gradingProgress": "FullyGraded",
            "timestamp": _iso(score.stamp),
            _CANVAS_SUBMISSION: {"new_submission": score.is_new_attempt, **when},
        } | ({"submission": {"submittedAt": when["submitted_at"]}} if when else {})
        parts = urlsplit(line_item)
        url = parts._replace(path=f"{parts.path.rstrip('/')}/scores").geturl()
        with self._troubles():
            self.make_service_request(
                [SCORE],
                url,
                is_post=True,
                data=json.dumps(body),
                content_type="application/vnd.ims.lis.v1.score+json",
            )

    def students(self, link: Link) -> list[Person]:
        self.sign_in(MEMBERS)
        service = NamesRolesProvisioningService(self, {"context_memberships_url": link.members})
        people: list[Person] = []
        pages = [link.members]
        with self._troubles():
            while pages[-1]:
                reply: Any = service.get_nrps_data(pages[-1])
                people += map(Person.model_validate, reply["body"]["members"])
                if (onward := _next_page(reply["headers"])) in pages:
                    raise Trouble("Its pages go round in a circle.", "failed")
                pages.append(onward)
        return [each for each in people if each.role == "student" and each.status in ("", "Active")]

    @contextmanager
    def _troubles(self) -> Iterator[None]:
        try:
            yield
        except LtiServiceException as error:
            if error.response.status_code == HTTPStatus.UNAUTHORIZED:
                self._tokens.clear()
            raise _trouble_in(error.response) from None
        except requests.RequestException as error:
            text = f"The LMS cannot be reached: {cause_of(error)}."
            raise Trouble(text, "down", is_unsent=never_connected(error)) from None
        except InputError as error:
            raise Trouble(f"{error}.", "refused") from None
        except (LtiException, AttributeError, KeyError, TypeError, ValueError) as error:
            raise Trouble(f"The LMS's reply cannot be read: {error!r:.200}.", "failed") from None


def _next_page(headers: Mapping[str, str]) -> str:
    """The library misses a `rel` that is not in quotes, and so would lose most of a class."""
    links = parse_header_links(CaseInsensitiveDict(headers).get("Link", ""))
    return next((link["url"] for link in links if link.get("rel", "").lower() == "next"), "")


def _trouble_in(reply: requests.Response) -> Trouble:
    status = reply.status_code
    is_page = "<html" in reply.text[:500].lower()
    said = "" if is_page or reply.text == "[]" else re.sub(r"\s+", " ", reply.text)[:200]
    text = f"The LMS answered {status} {(reply.reason or '')[:80]}".strip() + (
        f": {said}" if said else ""
    )
    if status in _FINAL and "/scores" in reply.url:
        return Trouble(f"{text} ({_FINAL[status]}).", "refused", status)
    return Trouble(f"{text}.", "down" if status in (429, 502, 503, 504) else "failed", status)


def _iso(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds")
