"""A class launches from an LMS and hands in within a minute, and the server is killed midway.

The LMS is the tests' stand-in, as Canvas. Each student comes at a random moment, launches, and
presses "Hand in" until they have a receipt. The clients and the LMS share the server's cores.
`python -m benchmarks.hand_ins 30` tries a smaller class.
"""

import csv
import html
import math
import re
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import TypeVar
from urllib.parse import parse_qsl, urlsplit

import requests

import zgrade
from benchmarks.classes import A_THIRD_WRONG, write_responses
from benchmarks.measurements import MIDTERM, Row, run_zgrade
from tests.lms.lti.gradebook import Link, User
from tests.lms.lti.stand_in import installed_at
from tests.lms.lti.stand_in_site import Lms, running
from tests.web.course.server_process import Server
from zgrade.grading.record.state import Record
from zgrade.grading.results import load_results

STUDENTS, SECONDS = 300, 60
_PATIENCE_SECONDS = 300
_RESPONSES = "responses.csv"
_PAUSE_SECONDS = 1  # before a student tries again

Value = TypeVar("Value")


@dataclass
class Visit:
    user: User
    answers: dict[str, str]
    due: float  # seconds from the start
    receipt: str = ""
    pressed: float = 0  # first
    receipted: float = 0
    failures: int = 0  # of a launch or a press


def rows(students: int = STUDENTS) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch, running("canvas") as lms:
        folder = Path(scratch) / "midterm"
        link, visits = _prepare(folder, lms, students)
        with closing(Server(folder)) as server, ThreadPoolExecutor(students) as pool:
            lms.tool, start = installed_at(server.url), time.time()
            visiting = [pool.submit(_visit, lms, link, each, start) for each in visits]
            # Not at a quiet moment: someone has pressed the button, and has no receipt yet.
            time.sleep(SECONDS / 2)
            _wait(lambda: any(x.pressed and not x.receipt for x in visits), SECONDS / 4)
            server.close()
            killed, before = time.time(), sum(bool(each.receipt) for each in visits)
            server.start()
            back = time.time()
            for each in visiting:
                each.result()
            _wait(lambda: len(link.column.marks) == students, 2 * SECONDS)
            time.sleep(2)  # for any mark that was sent just before the kill, and is sent again
        marks = _graded(folder)
        on_record = Counter((x.student.id, x.receipt) for x in Record(folder).state().submissions)
    work = f"`serve --collect`, {students} hand-ins in {SECONDS} s"
    outage = f"killed after {before} receipts, and down for {back - killed:.0f} s"
    yield _receipts(work, visits, on_record, outage)
    yield _scores(work, visits, link, marks, start)


def _prepare(folder: Path, lms: Lms, students: int) -> tuple[Link, list[Visit]]:
    roster, ids = folder.with_name("roster.csv"), [f"s{n}" for n in range(students)]
    roster.write_text("\n".join(["id", *ids]), encoding="utf-8")
    run_zgrade("generate", MIDTERM, "--roster", roster, "-o", folder, "--no-pdf")
    run_zgrade(
        *("lti", "add", folder, "--issuer", lms.issuer, "--client-id", lms.client_id),
        *("--deployment", lms.deployment, "--auth-url", lms.auth_url),
        *("--token-url", lms.token_url, "--keyset-url", lms.keyset_url),
    )
    exam, course, chance = zgrade.Exam.load(folder), lms.add_course("Control"), Random(0)
    write_responses(exam, A_THIRD_WRONG, folder.with_name(_RESPONSES))
    with folder.with_name(_RESPONSES).open(encoding="utf-8", newline="") as stream:
        answers = {row.pop("student"): row for row in csv.DictReader(stream)}
    visits = [
        Visit(course.enrol(f"user-{id}", number=id), answers[id], chance.uniform(0, SECONDS))
        for id in ids
    ]
    return lms.add_link(course, "Midterm", {"exam": folder.name}, sum(exam.points.values())), visits


def _visit(lms: Lms, link: Link, visit: Visit, start: float) -> None:
    def until_it_works(step: Callable[[], Value]) -> Value:
        while time.time() < start + _PATIENCE_SECONDS:
            with suppress(requests.RequestException):
                if done := step():
                    return done
            visit.failures += 1
            time.sleep(_PAUSE_SECONDS)
        raise TimeoutError(f"{visit.user.number} got no receipt")

    def post(url: str, fields: dict[str, str]) -> requests.Response:
        reply = browser.post(url, fields, allow_redirects=False, timeout=SECONDS)
        reply.raise_for_status()
        return reply

    def launch() -> dict[str, str]:
        onward = post(lms.tool.login_url, lms.login_fields(visit.user, link)).headers["Location"]
        asked = dict(parse_qsl(urlsplit(onward).query))
        return _hidden_fields(post(asked["redirect_uri"], lms.authorize(asked)).text)

    def press() -> str:
        page = post(lms.tool.login_url.replace("/lti/login", "/homework"), form).text
        form.update(_hidden_fields(page))  # so that the next press overrules a query
        found = re.search(r'id="receipt".*?(R-\w{4}-\w{4})', page)
        return found[1] if found else ""

    time.sleep(max(0, start + visit.due - time.time()))
    with requests.Session() as browser:
        browser.trust_env = False
        form = until_it_works(launch) | visit.answers | {"action": "hand-in"}
        form |= {f"{part}-mode": "text" for part in visit.answers}
        visit.pressed = time.time()
        visit.receipt, visit.receipted = until_it_works(press), time.time()


def _hidden_fields(page: str) -> dict[str, str]:
    found = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page)
    return {name: html.unescape(value) for name, value in found}


def _wait(condition: Callable[[], object], seconds: float) -> None:
    end = time.time() + seconds
    while not condition() and time.time() < end:
        time.sleep(0.02)


def _graded(folder: Path) -> dict[str, float]:
    """The totals that await no review, if the record and a download of the same answers agree.

    The download is graded in a folder of its own, and so uses none of the server's verdicts.
    """
    apart = folder.with_name("apart")
    run_zgrade("grade", folder, "--feedback", "none")
    run_zgrade("grade", folder, folder.with_name(_RESPONSES), "-o", apart, "--feedback", "none")
    kept, fresh = (
        {x.student: x.total for x in load_results(place).present if x.status != "pending"}
        for place in (folder, apart)
    )
    return {id: total if kept.get(id) == total else math.nan for id, total in fresh.items()}


def _receipts(work: str, visits: list[Visit], on_record: Counter, outage: str) -> Row:
    given = Counter((each.user.number, each.receipt) for each in visits)
    lost, extra = (given - on_record).total(), (on_record - given).total()
    waits = sorted(each.receipted - each.pressed for each in visits)
    median, p95 = (waits[math.ceil(share * len(waits)) - 1] for share in (0.5, 0.95))
    return Row(
        work,
        f"{outage}; {sum(bool(each.failures) for each in visits)} students tried again; a receipt "
        f"took: median {median:.2f} s, 95th percentile {p95:.1f} s, longest {waits[-1]:.1f} s",
        "",
        f"{given.total()} receipts, {lost} lost, {extra} extra on record",
        "each on record once",
        not (lost or extra),
    )


def _scores(
    work: str, visits: list[Visit], link: Link, marks: dict[str, float], start: float
) -> Row:
    sent = {link.course.users[id].number: points for id, points in link.column.marks.items()}
    wrong = sum(
        not abs(sent.get(id, math.nan) - marks.get(id, math.nan)) < 1e-4 for id in sent | marks
    )
    extra = sum(cell.attempts > 1 for cell in link.column.cells.values())
    last = max((cell.stamp for cell in link.column.cells.values()), default=math.nan)
    last_receipt = max(each.receipted for each in visits)
    return Row(
        work,
        f"the last receipt at {last_receipt - start:.0f} s, the last score at {last - start:.0f} s",
        f"`zgrade grade`: {len(marks)} totals, {len(visits) - len(marks)} awaiting review",
        f"{len(sent)} scores, {wrong} missing or different, {extra} extra attempts",
        "all arrive, once",
        bool(marks) and not (wrong or extra),
    )


if __name__ == "__main__":
    for row in rows(int(sys.argv[1])):
        print(row)
