"""Serving under the address that users see, which behind a proxy is not the server's own."""

import ipaddress
import re
from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from zgrade.errors import InputError
from zgrade.lms.lti.platforms import origin_of


def public_url(text: str) -> str:
    """With no slash at its end, and no port that a browser would leave out."""
    origin = origin_of(text)
    path = text.partition("://")[2].partition("/")[2].strip("/")
    if not origin or not re.fullmatch(r"[A-Za-z0-9_.~/-]*", path) or re.search("[?#]", text):
        raise InputError(f"--url: {text!r} is not an address such as https://example.org/zgrade")
    origin = origin.removesuffix(":443" if origin.startswith("https") else ":80")
    return f"{origin}/{path}" if path else origin


def proxy_address(text: str) -> str:
    try:
        return str(ipaddress.ip_address(text))
    except ValueError:
        raise InputError(f"--trusted-proxy: {text!r} is not an IP address") from None


def published_at(url: str, app: WSGIApplication) -> WSGIApplication:
    """The proxy may pass the path's prefix on, or strip it."""
    scheme, host, prefix, *_ = urlsplit(url)

    def published(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        # With the prefix /homework stripped, /homework is the page of that name.
        if path.startswith(f"{prefix}/") or path == prefix != "/homework":
            path = path.removeprefix(prefix) or "/"
        environ.update(HTTP_HOST=host, SCRIPT_NAME=prefix, PATH_INFO=path)
        environ["wsgi.url_scheme"] = scheme
        return app(environ, start_response)

    return published
