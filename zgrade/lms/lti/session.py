"""HTTP to a platform: never in the clear, never without a time limit, never sent on elsewhere."""

from typing import Any

import requests
from urllib3.exceptions import ConnectTimeoutError

from zgrade.lms.lti.platforms import check_secure

_SECONDS = 5, 15  # to connect, and between the bytes of the reply


class Session(requests.Session):
    def __init__(self) -> None:
        super().__init__()
        self.headers["User-Agent"] = "zgrade"

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        check_secure(request.url or "")
        is_read = request.method == "GET"
        options |= {"timeout": _SECONDS}
        options["allow_redirects"] = is_read and options.get("allow_redirects", True)
        reply = super().send(request, **options)
        if reply.is_redirect and not is_read:  # such as to a login page, which is no success
            raise requests.HTTPError(f"redirected with status {reply.status_code}", response=reply)
        return reply


def cause_of(error: Exception) -> str:
    """In a few words, where the library's own message is a paragraph."""
    causes: dict[type[Exception], str] = {
        requests.exceptions.SSLError: "its certificate is not trusted",
        requests.Timeout: "it did not answer in time",
        requests.ConnectionError: "the connection failed",
        requests.JSONDecodeError: "its reply is not JSON",
    }
    return next((text for kind, text in causes.items() if isinstance(error, kind)), str(error))


def never_connected(error: requests.RequestException) -> bool:
    reason = getattr(error.args[0], "reason", None) if error.args else None
    return isinstance(reason, ConnectTimeoutError)  # of which a refused connection is a kind
