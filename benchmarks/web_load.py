"""How long 50 students wait for a check.

It starts `zgrade serve` on 127.0.0.1. In each round, every student opens a new variant of a
different problem and checks all its parts once, as the page's script does. A wait is counted from
the moment at which the check is due. The clients run on the same cores as the server.
"""

import asyncio
import math
import re
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from random import Random
from urllib.parse import urlencode, urlsplit

from benchmarks.measurements import Row
from benchmarks.web_answers import Submission, submissions

TARGET_MS = 250
STUDENTS, ROUNDS, SECONDS_APART = 50, 8, 3.0
_PATIENCE_SECONDS = 60

Wait = tuple[float, bool]  # seconds, and whether the reply was sound


@dataclass(frozen=True)
class _Browser:
    """One kept-alive connection. It is bare, to take little processor time from the server."""

    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter

    async def fetch(self, method: str, path: str, body: str = "") -> str:
        self.writer.write(
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: {len(body)}\r\n"
            f"Content-Type: application/x-www-form-urlencoded\r\n\r\n{body}".encode()
        )
        async with asyncio.timeout(_PATIENCE_SECONDS):
            head = (await self.reader.readuntil(b"\r\n\r\n")).decode()
            page = await self.reader.readexactly(int(re.search(r"Content-Length: (\d+)", head)[1]))
        if head.split()[1] != "200":
            raise ConnectionError(f"{path} gave status {head.split()[1]}")
        return page.decode()


@contextmanager
def _server() -> Iterator[int]:
    command = [sys.executable, "-m", "zgrade", "serve", "--host", "127.0.0.1", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield urlsplit(server.stdout.readline().split()[-1]).port
        finally:
            server.terminate()


async def _round(port: int, group: Sequence[Submission], delays: Sequence[float]) -> list[Wait]:
    browsers = [_Browser(*await asyncio.open_connection("127.0.0.1", port)) for _ in group]
    for browser, submission in zip(browsers, group, strict=True):
        await browser.fetch("GET", submission.path)
    forms = [urlencode({**each.answers, "action": "check", "scripted": "1"}) for each in group]
    start = time.perf_counter()
    dues = [start + delay for delay in delays]
    replies = await asyncio.gather(*map(_post, browsers, group, forms, dues))
    for browser in browsers:
        browser.writer.close()
    return [
        (seconds, _is_sound(reply, submission))
        for (seconds, reply), submission in zip(replies, group, strict=True)
    ]


async def _post(
    browser: _Browser, submission: Submission, form: str, due: float
) -> tuple[float, str]:
    await asyncio.sleep(due - time.perf_counter())
    try:
        reply = await browser.fetch("POST", submission.path, form)
    except (OSError, EOFError):
        reply = ""
    return time.perf_counter() - due, reply


def _is_sound(reply: str, submission: Submission) -> bool:
    """Every part has a verdict, and every right answer is marked correct."""
    statuses = re.findall(r'class="verdict (\w+)', reply)
    if len(statuses) != len(submission.answers):
        return False
    marked = dict(zip(submission.answers, statuses, strict=True))
    return all(marked[name] == "correct" for name in submission.right)


def _row(description: str, waits: Sequence[Wait]) -> Row:
    times = sorted(1000 * seconds for seconds, _ in waits)
    median, p95 = (times[math.ceil(share * len(times)) - 1] for share in (0.5, 0.95))
    errors = sum(not sound for _, sound in waits)
    return Row(
        f"`serve`, {STUDENTS} students{description}",
        f"{len(times)} checks, {errors} errors, median {median:.0f} ms, longest {times[-1]:.0f} ms",
        "",
        f"95th percentile {p95:.0f} ms",
        f"{TARGET_MS} ms",
        not errors and p95 < TARGET_MS,
    )


def rows() -> Iterator[Row]:
    chance = Random(0)
    spreads = {" in the same instant": 0.0, f", each once in {SECONDS_APART:g} s": SECONDS_APART}
    with _server() as port:
        for description, spread in spreads.items():
            waits = []
            for group in [submissions(STUDENTS, chance) for _ in range(ROUNDS)]:
                delays = [chance.uniform(0, spread) for _ in group]
                waits += asyncio.run(_round(port, group, delays))
            yield _row(description, waits)
