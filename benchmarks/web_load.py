"""How long 50 students wait for a check.

It starts `zgrade serve` on 127.0.0.1. Each student has a different problem of the bank open, and
every check sends all its parts, as the page's script does. The server caches no verdict.
The clients run on the same cores as the server.
"""

import math
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from random import Random
from urllib.parse import urlencode, urlsplit

import zgrade
from benchmarks.measuring import Row
from zgrade.problems.variant import Part

TARGET_MS = 250
_HEADERS = {"Content-Type": "application/x-www-form-urlencoded"}
# Of the answers to single parts. "Other" is the key of another variant: wrong in no known way.
_MIX = {"right": 60, "typical mistake": 20, "other": 15, "unreadable": 5}


@dataclass(frozen=True)
class Timing:
    description: str
    checks: int
    errors: int
    median_ms: float
    p95_ms: float


@dataclass(frozen=True)
class Load:
    burst: Timing  # all students press Check in the same instant
    paced: Timing  # each checks at a moment of their own, once in every `seconds_apart`


@dataclass(frozen=True)
class _Student:
    path: str
    bodies: list[str]
    parts: int


def measure(students: int = 50, rounds: int = 8, seconds_apart: float = 3.0) -> Load:
    """Each student checks `rounds` times in each of the two ways."""
    chance = Random(0)
    bank = [problem.id for problem in zgrade.problems()]
    chance.shuffle(bank)
    group = [_student(bank[at % len(bank)], at, 2 * rounds, chance) for at in range(students)]
    together = threading.Barrier(students)
    moments = [[chance.random() for _ in range(rounds)] for _ in group]
    with _server() as port:
        for student in group:
            _open_page(port, student)
        burst = _run(port, group, range(rounds), lambda who, turn: together.wait())
        start = time.perf_counter()

        def own_moment(who: int, turn: int) -> None:
            due = start + (turn - rounds + moments[who][turn - rounds]) * seconds_apart
            time.sleep(max(0.0, due - time.perf_counter()))

        paced = _run(port, group, range(rounds, 2 * rounds), own_moment)
    return Load(
        _timing(f"{students} students in the same instant", burst),
        _timing(f"{students} students, each once in {seconds_apart:g} s", paced),
    )


def _student(problem: str, seed: int, checks: int, chance: Random) -> _Student:
    variant, other = zgrade.draw(problem, seed), zgrade.draw(problem, seed + 1000).key
    forms = [
        {part.name: _answer(part, other[part.name], chance) for part in variant.parts}
        for _ in range(checks)
    ]
    bodies = [urlencode({**form, "action": "check", "scripted": "1"}) for form in forms]
    return _Student(f"/practice/{problem}/{seed}", bodies, len(variant.parts))


def _answer(part: Part, other: str, chance: Random) -> str:
    key = part.result.key
    (sort,) = chance.choices(list(_MIX), list(_MIX.values()))
    if sort == "typical mistake" and key.mistakes:
        return chance.choice(key.mistakes).answer
    return {"right": key.text, "unreadable": key.text + "*("}.get(sort, other)


@contextmanager
def _server() -> Iterator[int]:
    command = [sys.executable, "-m", "zgrade", "serve", "--host", "127.0.0.1", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield urlsplit(server.stdout.readline().split()[-1]).port
        finally:
            server.terminate()


def _open_page(port: int, student: _Student) -> None:
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("GET", student.path)
        if (status := connection.getresponse().status) != 200:
            raise RuntimeError(f"{student.path} gave status {status}")


def _run(
    port: int, group: list[_Student], turns: range, wait: Callable[[int, int], object]
) -> list[tuple[float, bool]]:
    """Seconds, and whether every part got a verdict, for each check."""

    def study(who: int) -> list[tuple[float, bool]]:
        results = []
        with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            for turn in turns:
                wait(who, turn)
                start = time.perf_counter()
                answered = _check(connection, group[who], turn)
                results.append((time.perf_counter() - start, answered))
        return results

    with ThreadPoolExecutor(len(group)) as pool:
        return [result for results in pool.map(study, range(len(group))) for result in results]


def _check(connection: HTTPConnection, student: _Student, turn: int) -> bool:
    try:
        connection.request("POST", student.path, student.bodies[turn].encode(), _HEADERS)
        reply = connection.getresponse()
        return reply.read().count(b'class="verdict ') == student.parts and reply.status == 200
    except (OSError, HTTPException):
        connection.close()
        return False


def _timing(description: str, results: list[tuple[float, bool]]) -> Timing:
    waits = sorted(1000 * seconds for seconds, _ in results)
    median, p95 = (waits[math.ceil(share * len(waits)) - 1] for share in (0.5, 0.95))
    errors = sum(not answered for _, answered in results)
    return Timing(description, len(waits), errors, median, p95)


def rows() -> Iterator[Row]:
    load = measure()
    for timing in (load.paced, load.burst):
        yield Row(
            f"`serve`, {timing.description}",
            f"{timing.checks} checks, {timing.errors} errors, median {timing.median_ms:.0f} ms",
            "",
            f"95th percentile {timing.p95_ms:.0f} ms",
            f"{TARGET_MS} ms",
            not timing.errors and timing.p95_ms < TARGET_MS,
        )
