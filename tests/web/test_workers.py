import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from types import SimpleNamespace

import pytest

from tests.web.pages import Visitor
from zgrade.errors import InputError
from zgrade.notation.reader import parse
from zgrade.web.app import create_app
from zgrade.web.site import Site
from zgrade.workflows.study.throttle import Rate, Throttle
from zgrade.workflows.study.workers import Busy, Capacity, Overload, TooHeavy, Workers

ENDLESS = partial(time.sleep, 3600)


def test_a_job_that_runs_too_long_is_killed_and_its_worker_replaced():
    with closing(Workers(Capacity(1, seconds=2, jobs=1))) as workers:
        first = workers.run(os.getpid)
        assert workers.run(os.getpid) == first != os.getpid()
        with pytest.raises(TooHeavy, match="after 2 seconds"):
            workers.run(ENDLESS)
        assert workers.run(os.getpid) != first


def test_errors_and_crashes_leave_the_workers_usable():
    with closing(Workers(Capacity(1, seconds=60, jobs=1))) as workers:
        with pytest.raises(InputError, match="never closed"):
            workers.run(partial(parse, "(1"))
        with pytest.raises(RuntimeError, match="ZeroDivisionError"):
            workers.run(partial(divmod, 1, 0))
        with pytest.raises(Overload, match="broke off"):
            workers.run(partial(os._exit, 1))
        assert workers.run(partial(divmod, 7, 2)) == (3, 1)


def test_a_heavy_problem_turns_others_away_but_does_not_stall_marking(staff):
    solving = Workers(Capacity(1, seconds=3600, jobs=1))
    site = Site(SimpleNamespace(marking=staff.marking, solving=solving))
    visitor = Visitor(create_app(site).test_client())
    started = threading.Event()

    class Heavy:
        def __reduce__(self):  # called once the job has its worker
            started.set()
            return ENDLESS.__reduce__()

    with ThreadPoolExecutor(1) as threads, closing(solving):
        heavy = threads.submit(solving.run, Heavy())
        assert started.wait(120)
        with pytest.raises(Busy):
            solving.run(os.getpid)
        refused = visitor.get("/own/zoh", {"G": "1/s", "T": "1"})
        assert refused.status == 503 and "busy" in refused.text("#notice")
        assert refused.fields()["G"] == "1/s" and refused.response.headers["Retry-After"]
        checked = visitor.get("/practice/inverse-z/double-pole/7").press("Check", {"b": "k"})
        assert checked.all(".verdict.incorrect") and not heavy.done()


def test_a_job_that_was_stopped_is_explained_and_the_typing_kept():
    def stop(job):
        raise TooHeavy(10)

    stopping = SimpleNamespace(run=stop)
    client = create_app(Site(SimpleNamespace(marking=stopping, solving=stopping))).test_client()
    page = Visitor(client).get("/own/zoh", {"G": "1/s", "T": "1"})
    assert page.status == 422 and "too heavy" in page.text("#notice")
    assert page.fields()["G"] == "1/s"
    reply = client.post("/api/compare", json={"key": "1", "answer": "1"})
    assert reply.status_code == 422 and "too heavy" in reply.json["error"]


def test_a_throttle_refills_and_forgets_the_longest_idle():
    now = [0.0]
    throttle = Throttle(Rate(2, 10), lambda: now[0], most=2)
    assert [throttle.take("a") for _ in range(3)] == [0, 0, 5]
    now[0] = 1000
    assert [throttle.take("a") for _ in range(3)] == [0, 0, 5]
    assert throttle.take("b", 9) == 0, "more than a full bucket costs a full bucket"
    assert throttle.take("a") == 5
    throttle.take("c")
    assert (throttle.take("a"), throttle.take("b")) == (5, 0)
