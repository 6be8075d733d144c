"""The two steps of a launch: the login that we start, and the signed message that answers it."""

import hmac
import secrets
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import requests
from itsdangerous import BadData, URLSafeTimedSerializer
from pydantic import ValidationError
from pylti1p3.exception import LtiException
from pylti1p3.message_launch import MessageLaunch
from pylti1p3.registration import Registration

from zgrade.errors import InputError, ZgradeError
from zgrade.lms.lti.claims import Launch
from zgrade.lms.lti.platforms import Platform
from zgrade.lms.lti.session import Session, cause_of
from zgrade.lms.lti.tool import Tool

LOGIN_SECONDS = 600  # from the login to its launch, and the greatest age of a message
_AHEAD_SECONDS = 60  # by which a platform's clock may be ahead of ours
_BEHIND_SECONDS = 5
_KEY_SET_SECONDS = 600


class Refused(ZgradeError):
    """A login or a launch that is not let in."""


@dataclass(frozen=True, slots=True)
class Login:
    platform: Platform
    state: str  # goes to the platform and back
    nonce: str
    proof: str  # stays in the browser, to show that the launch comes back to the same one

    @property
    def name(self) -> str:
        """Under which the proof is kept. Several logins may be under way in one browser."""
        return f"zgrade-login-{self.nonce[:12]}"

    def is_proved_by(self, *held: str) -> bool:
        proof = self.proof.encode()
        return any(hmac.compare_digest(each.encode(errors="replace"), proof) for each in held)

    def auth_url(self, asked: Mapping[str, str], launch_url: str) -> str:
        query = {
            "scope": "openid",
            "response_type": "id_token",
            "response_mode": "form_post",
            "prompt": "none",
            "client_id": self.platform.client_id,
            "redirect_uri": launch_url,
            "state": self.state,
            "nonce": self.nonce,
        } | {hint: asked[hint] for hint in ("login_hint", "lti_message_hint") if hint in asked}
        url = self.platform.auth_url
        return f"{url}{'&' if '?' in url else '?'}{urlencode(query)}"


class Gate:
    """Its key lasts as long as its memory of used nonces, so a restart allows no replay."""

    def __init__(self, tool: Tool) -> None:
        self._tool, self._key = tool, secrets.token_bytes(32)
        self._states = URLSafeTimedSerializer(self._key, "state")
        self._used: dict[str, float] = {}  # nonces, oldest first
        self._key_sets: dict[str, tuple[float, Any]] = {}  # by address, with the time of fetching
        self._lock = threading.Lock()

    def begin(self, asked: Mapping[str, str]) -> Login:
        issuer, client_id = asked.get("iss", ""), asked.get("client_id", "")
        if not (issuer and asked.get("login_hint")):
            raise Refused("It does not name an LMS and a user (iss and login_hint).")
        found = [x for x in self._tool.platforms if x.issuer == issuer]
        found = [x for x in found if client_id in ("", x.client_id)]
        if len(found) != 1:
            named = f"issuer {issuer[:200]} and client id {client_id[:200] or '(none)'}"
            raise Refused(f"No single LMS is registered here with {named}.")
        return self.resume(self._states.dumps([*found[0].key, secrets.token_hex(16)]))

    def resume(self, state: str) -> Login:
        try:
            issuer, client_id, nonce = self._states.loads(state, max_age=LOGIN_SECONDS)
        except (BadData, UnicodeError):
            raise Refused("Its login is unknown or too old.") from None
        if not (platform := self._tool.platform(issuer, client_id)):
            raise Refused("Its LMS is no longer registered here.")
        self._check_unused(nonce)
        return Login(
            platform, state, nonce, hmac.new(self._key, nonce.encode(), "sha256").hexdigest()
        )

    def admit(self, login: Login, token: str) -> Launch:
        """The caller has seen the login's proof."""
        platform = login.platform
        claims = self._verified(platform, token)
        _check_parties(claims, platform)
        _check_times(claims)
        if claims.get("nonce") != login.nonce:
            raise Refused("It answers another login.")
        try:
            launch = Launch.model_validate(claims)
        except ValidationError as error:
            raise Refused(f"Its claim {error.errors()[0]['loc'][0]} is faulty.") from None
        _check_place(launch, platform)
        self._use(login.nonce)
        return launch

    def _verified(self, platform: Platform, token: str) -> dict[str, Any]:
        """If the keys that we hold fail, they are fetched again, since platforms change theirs."""
        url = platform.keyset_url
        fetched, key_set = self._key_sets.get(url, (0, None))
        if time.time() - fetched < _KEY_SET_SECONDS:
            with suppress(Refused):
                return _Message(token).verified(key_set)
        key_set = _fetch_key_set(url)
        self._key_sets[url] = time.time(), key_set
        return _Message(token).verified(key_set)

    def _check_unused(self, nonce: str) -> None:
        if nonce in self._used:
            raise Refused("It has been used before, as happens when the page is reloaded.")

    def _use(self, nonce: str) -> None:
        with self._lock:
            self._check_unused(nonce)
            self._used[nonce] = now = time.time()
            while now - self._used[oldest := next(iter(self._used))] > 2 * LOGIN_SECONDS:
                del self._used[oldest]


def _fetch_key_set(url: str) -> Any:
    try:
        with Session() as session:
            reply = session.get(url)
        reply.raise_for_status()
        return {"keys": [dict(key) for key in reply.json()["keys"]]}
    except (requests.RequestException, InputError, KeyError, TypeError, ValueError) as error:
        raise Refused(f"The LMS's keys cannot be had from {url}: {cause_of(error)}.") from None


class _Message(MessageLaunch):
    """The library's checks of a token's form, signature and content, without its sessions."""

    def __init__(self, token: str) -> None:
        nothing: Any = object()
        super().__init__(nothing, nothing, session_service=nothing, cookie_service=nothing)
        self._token = token
        self.set_auto_validation(False)
        # These are checked apart, with an allowance for clocks.
        unchecked: Any = dict.fromkeys(
            ("verify_aud", "verify_exp", "verify_iat", "verify_nbf"), False
        )
        self.set_jwt_verify_options(unchecked)

    def _get_request_param(self, key: str) -> str:
        return self._token

    def verified(self, key_set: Any) -> dict[str, Any]:
        self._registration = Registration().set_key_set(key_set)
        try:
            if self.validate_jwt_format()._jwt["header"].get("alg") == "RS256":
                return dict(self.validate_jwt_signature().validate_message()._jwt["body"])
        except LtiException as error:
            raise Refused(f"It is not valid: {str(error).rstrip('.')}.") from None
        except Exception:  # the library trusts the shapes, and passes on its own libraries' errors
            raise Refused("It is malformed, or the LMS's key is.") from None
        raise Refused("It is not signed with RS256.")


def _check_parties(claims: Mapping[str, Any], platform: Platform) -> None:
    if claims.get("iss") != platform.issuer:
        raise Refused("It comes from another LMS than its login did.")
    is_ours = claims.get("aud") in (platform.client_id, [platform.client_id])
    if not is_ours or claims.get("azp", platform.client_id) != platform.client_id:
        raise Refused("It is not meant for this tool alone.")


def _check_times(claims: Mapping[str, Any]) -> None:
    issued, expires = claims.get("iat"), claims.get("exp")
    starts, now = claims.get("nbf", issued), time.time()
    if not (
        isinstance(issued, int | float)
        and isinstance(expires, int | float)
        and isinstance(starts, int | float)
    ):
        raise Refused("It does not say when it was made and when it expires.")
    if not (now <= expires + _BEHIND_SECONDS and now <= issued + LOGIN_SECONDS):
        raise Refused("It has expired.")
    if not max(issued, starts) <= now + _AHEAD_SECONDS:
        raise Refused("It is dated in the future, so one of the two servers' clocks is wrong.")


def _check_place(launch: Launch, platform: Platform) -> None:
    if not launch.picks_exam and launch.message_type != "LtiResourceLinkRequest":
        raise Refused(f"zgrade does not take messages of the type {launch.message_type}.")
    if launch.deployment not in (platform.deployments or {launch.deployment} - {""}):
        raise Refused(f"Its deployment, {launch.deployment or '(none)'}, is not registered here.")
    if platform.courses and launch.course not in platform.courses:
        raise Refused(f"Its course, whose id is {launch.course}, may not use this server.")
