"""Describing the tool to a platform: by dynamic registration, or as Canvas's configuration."""

from typing import Any
from urllib.parse import urlsplit

import requests

from zgrade.errors import InputError
from zgrade.lms.lti.platforms import Platform, origin_of
from zgrade.lms.lti.services import LINE_ITEM, MEMBERS, SCORE
from zgrade.lms.lti.session import Session, cause_of
from zgrade.lms.lti.tool import Tool

_NAME = "zgrade"
_DESCRIPTION = "Homework in digital control, with each student's own numbers and instant feedback."
_SCOPES = [LINE_ITEM, SCORE, MEMBERS]
_PLACEMENTS = ["assignment_selection", "link_selection"]
_TOOL = "https://purl.imsglobal.org/spec/lti-tool-configuration"
_PLATFORM = "https://purl.imsglobal.org/spec/lti-platform-configuration"


def canvas_configuration(tool: Tool, url: str) -> dict[str, object]:
    """For a developer key. `url` is the server's, with no slash at its end."""
    launch = f"{url}/lti/launch"
    picker = {"message_type": "LtiDeepLinkingRequest", "target_link_uri": launch, "text": _NAME}
    placements = [{"placement": name, **picker} for name in _PLACEMENTS]
    return {
        "title": _NAME,
        "description": _DESCRIPTION,
        "oidc_initiation_url": f"{url}/lti/login",
        "target_link_uri": launch,
        "public_jwk": tool.public_jwk,
        "scopes": _SCOPES,
        "extensions": [
            {
                "platform": "canvas.instructure.com",
                "domain": urlsplit(url).hostname,
                "tool_id": _NAME,
                "privacy_level": "public",  # or nobody could be matched to the roster
                "settings": {"text": _NAME, "placements": placements},
            }
        ],
    }


def register(tool: Tool, url: str, configuration_url: str, token: str) -> Platform:
    """The library's own flow sends no token with its first request, which Canvas needs."""
    headers = {"Accept": "application/json"} | (
        {"Authorization": f"Bearer {token}"} if token else {}
    )
    try:
        with Session() as session:
            offer = _json(session.get(configuration_url, headers=headers))
            is_canvas = offer.get(_PLATFORM, {}).get("product_family_code") == "canvas"
            request = _registration(url, is_canvas)
            reply = _json(
                session.post(offer["registration_endpoint"], json=request, headers=headers)
            )
        deployment = reply.get(_TOOL, {}).get("deployment_id") or reply.get("deployment_id")
        platform = Platform(
            str(offer["issuer"]),
            str(reply["client_id"]),
            str(offer["authorization_endpoint"]),
            str(offer["token_endpoint"]),
            str(offer["jwks_uri"]),
            # An administrator of Canvas deploys one registration in many places.
            deployments=(str(deployment),) if deployment and not is_canvas else (),
            sites=(origin_of(configuration_url),),
        )
    except requests.RequestException as error:
        raise InputError(f"The LMS did not complete the registration: {cause_of(error)}.") from None
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"The LMS's reply is incomplete: {error!r:.100}.") from None
    if tool.platform(*platform.key):
        raise InputError("An LMS with this issuer and client id is registered already.")
    tool.save(platform)
    return platform


def _json(reply: requests.Response) -> Any:
    reply.raise_for_status()
    return reply.json()


def _registration(url: str, is_canvas: bool) -> dict[str, Any]:
    launch = f"{url}/lti/launch"
    picker = {"type": "LtiDeepLinkingRequest", "target_link_uri": launch, "label": _NAME}
    return {
        "application_type": "web",
        "response_types": ["id_token"],
        "grant_types": ["client_credentials", "implicit"],
        "token_endpoint_auth_method": "private_key_jwt",
        "client_name": _NAME,
        "initiate_login_uri": f"{url}/lti/login",
        "redirect_uris": [launch],
        "jwks_uri": f"{url}/lti/jwks",
        "scope": " ".join(_SCOPES),
        _TOOL: {
            "domain": urlsplit(url).netloc,
            "description": _DESCRIPTION,
            "target_link_uri": launch,
            "claims": ["iss", "sub", "name", "given_name", "family_name", "email"],
            "messages": [picker | {"placements": _PLACEMENTS if is_canvas else ["ContentArea"]}],
            "https://canvas.instructure.com/lti/privacy_level": "public",
        },
    }
