"""The answer to "choose the exam": a link, and its column in the gradebook."""

from typing import Any

from pylti1p3.deep_link import DeepLink
from pylti1p3.deep_link_resource import DeepLinkResource
from pylti1p3.lineitem import LineItem
from pylti1p3.registration import Registration


def link_message(
    registration: Registration,
    deployment: str,
    data: object,
    *,
    url: str,
    exam: str,
    title: str,
    out_of: float,
) -> str:
    """Signed, for the browser to post. `data` is what the platform asked to have back."""
    column = LineItem().set_score_maximum(out_of).set_label(title).set_resource_id(exam)
    link = DeepLinkResource().set_url(url).set_title(title).set_custom_params({"exam": exam})
    settings: Any = {"data": data}
    answer = DeepLink(registration, deployment, settings)
    claims = answer.get_message_jwt([link.set_lineitem(column)])
    return str(answer.encode_jwt({name: x for name, x in claims.items() if x is not None}))
