"""From a marker's keystroke to the next answer's page, in a class of 500.

The class answers as that of `grade_scaling` does. Decisions alternate between the answers that wait
and overruling any answer, and go round the parts. Each is timed over HTTP on loopback, with its
redirects and its write to the disk. No page is cached.
"""

import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from http.cookiejar import CookieJar
from itertools import cycle, islice, product
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import psutil

import zgrade
from benchmarks.classes import sit
from benchmarks.measurements import Row, run_zgrade, timed

STUDENTS = 500
DECISIONS = 300
TARGET = 100  # milliseconds


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = sit(Path(scratch) / "class", STUDENTS)
        run_zgrade("grade", folder, folder / "responses.csv", "--feedback", "none")
        yield measure(folder)


def measure(folder: Path) -> Row:
    command = [sys.executable, "-m", "zgrade", "mark", str(folder), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            link = server.stdout.readline().split()[-1]
            steps = list(_mark(link, zgrade.Exam.load(folder), psutil.Process(server.pid)))
        finally:
            server.terminate()
    times, work = (sorted(column) for column in zip(*steps, strict=True))
    slow, busy = (column[int(0.95 * len(steps))] for column in (times, work))
    return Row(
        f"`mark`, the next answer in a class of {STUDENTS}",
        f"{len(times)} decisions, median {statistics.median(times):.0f} ms, "
        f"longest {times[-1]:.0f} ms; the server's processor time: median "
        f"{statistics.median(work):.0f} ms, 95th percentile {busy:.0f} ms",
        "",
        f"95th percentile {slow:.0f} ms",
        f"{TARGET} ms",
        slow < TARGET,
    )


def _mark(link: str, exam: zgrade.Exam, server: psutil.Process) -> Iterator[tuple[float, float]]:
    """For each decision, the wait and the server's processor time, in milliseconds."""
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def fetch(address: str, form: dict[str, str] | None = None) -> tuple[str, str]:
        with browser.open(address, form and urlencode(form).encode()) as reply:
            return reply.url, reply.read().decode()

    home, _ = fetch(link)
    queues = list(product(exam.points, ("waiting", "all")))
    pages = {queue: fetch(f"{home}part/{queue[0]}?show={queue[1]}") for queue in queues}
    for queue in islice(cycle(queues), DECISIONS):
        address, page = fetch(pages[queue][0])
        if "/answer/" in address:
            form = dict(re.findall(r'name="(form|seen)" value="([^"]*)"', page))
            before = sum(server.cpu_times()[:2])
            pages[queue], milliseconds = timed(fetch, address, form | {"choice": "full"})
            yield milliseconds, 1000 * (sum(server.cpu_times()[:2]) - before)
