"""Serving the application with Waitress."""

import errno
import logging
import socket
from typing import Any
from wsgiref.types import WSGIApplication

import waitress

from zgrade.errors import InputError

# Up to this size a body is taken in, so that the application can refuse it with its own message.
LARGEST_BODY = 16 * 1024 * 1024
_LARGEST_HEADER = 64 * 1024  # the givens of an own problem are in its address
_CONNECTIONS = 500  # browsers keep several open each; Windows can watch no more than 512
_IDLE_SECONDS = 20
_SENT_AT_ONCE = 1024 * 1024  # bytes of a reply


def listen(host: str, port: int) -> socket.socket:
    """Port 0 takes any free one."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # the second for a name that cannot be encoded
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(
                f"port {port} on {host} is in use; stop what is using it, or choose another "
                "with --port"
            ) from None
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port}: {cause}") from None


def address_of(listener: socket.socket) -> str:
    """The address to open. For a server on all interfaces, it has this machine's name."""
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname()
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def create_server(
    app: WSGIApplication,
    listener: socket.socket,
    threads: int,
    largest_body: int = LARGEST_BODY,
    proxy: str = "",
) -> Any:
    """Its `run()` serves until Ctrl-C. From `proxy` alone, X-Forwarded-For is believed."""
    trust = {"trusted_proxy": proxy, "trusted_proxy_headers": "x-forwarded-for"} if proxy else {}
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a queue is normal in a class
    server = waitress.create_server(
        app,
        sockets=[listener],
        threads=threads,
        ident="zgrade",
        max_request_body_size=largest_body,
        max_request_header_size=_LARGEST_HEADER,
        connection_limit=_CONNECTIONS,
        channel_timeout=_IDLE_SECONDS,
        cleanup_interval=_IDLE_SECONDS // 4,
        asyncore_use_poll=True,
        **trust,
    )
    # Waitress's loop spins for as long as a thread is sending, so let the loop do the sending.
    server.adj.send_bytes = _SENT_AT_ONCE
    return server
