"""The LMSs that may launch the tool, and the addresses that it will talk to."""

import ipaddress
import re
from dataclasses import dataclass
from typing import ClassVar
from urllib.parse import urlsplit

from zgrade.errors import InputError

HOSTED_CANVAS = "https://canvas.instructure.com"

_HOST_AND_PORT = re.compile(r"([a-z0-9_.-]+|\[[0-9a-f:.]+\])(:\d{1,5})?")


@dataclass(frozen=True, slots=True)
class Platform:
    """One registration. Every school on hosted Canvas has the same issuer, so the id counts too."""

    # A misspelt "courses" in the file would let every course in.
    __pydantic_config__: ClassVar = {"extra": "forbid"}

    issuer: str
    client_id: str
    auth_url: str
    token_url: str
    keyset_url: str
    deployments: tuple[str, ...] = ()  # with none, any that the platform has made
    sites: tuple[str, ...] = ()  # where its pages are, if that is not the issuer
    courses: tuple[str, ...] = ()  # with none, any
    token_audience: str = ""  # if it is not `token_url`

    def __post_init__(self) -> None:
        if not (self.issuer and self.client_id):
            raise InputError("a platform needs an issuer and a client id")
        for url in (self.auth_url, self.token_url, self.keyset_url, *self.sites):
            check_secure(url)

    @property
    def key(self) -> tuple[str, str]:
        return self.issuer, self.client_id

    @property
    def origins(self) -> list[str]:
        """Of the pages that may put the tool in a frame."""
        return list(filter(None, map(origin_of, (self.issuer, self.auth_url, *self.sites))))


def origin_of(url: str) -> str:
    """Empty for anything but a plain web address, so that the result is safe in a header."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return ""
    place = parts.netloc.lower()
    is_plain = parts.scheme in ("http", "https") and _HOST_AND_PORT.fullmatch(place)
    return f"{parts.scheme}://{place}" if is_plain and url.isprintable() else ""


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def check_secure(url: str) -> str:
    """Keys, tokens and marks travel by HTTPS, unless they stay on this computer."""
    if not origin_of(url):
        raise InputError(f"{url[:200]!r} is not a web address such as https://lms.example.org/")
    if urlsplit(url).scheme == "http" and not is_loopback(urlsplit(url).hostname or ""):
        raise InputError(f"{url[:200]} must use https; plain http is allowed on loopback only")
    return url
