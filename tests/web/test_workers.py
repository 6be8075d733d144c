import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from types import SimpleNamespace

import pytest

from tests.web.pages import Visitor
from tests.web.small_jobs import note, put_off, sign, until
from zgrade.errors import InputError
from zgrade.notation.reader import parse
from zgrade.web.student.app import create_app
from zgrade.web.student.site import Site
from zgrade.workflows.study.throttle import Rate, Throttle
from zgrade.workflows.study.workers import Busy, Capacity, Overload, TooHeavy, Workers

ENDLESS = partial(time.sleep, 3600)


class Announced:
    """A job that says when it has its worker, which is when it is pickled."""

    def __init__(self, job):
        self.job, self.started = job, threading.Event()

    def __reduce__(self):
        self.started.set()
        return self.job.__reduce__()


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


def test_every_process_does_a_chore_and_outlives_one_that_fails(tmp_path):
    with closing(Workers(Capacity(2, seconds=60, jobs=1))) as workers:
        workers.when_idle(partial(divmod, 1, 0))
        workers.when_idle(partial(sign, tmp_path))
        until(lambda: len(list(tmp_path.iterdir())) == 2)
        assert (tmp_path / str(workers.run(os.getpid))).exists()


def test_a_waiting_job_goes_before_chores_and_the_slow_rest_of_an_older_job(tmp_path):
    gate, log = tmp_path / "gate", tmp_path / "log"
    first = Announced(partial(put_off, gate, partial(note, log, "rest")))
    with ThreadPoolExecutor(2) as threads, closing(Workers(Capacity(1, 120, jobs=2))) as workers:
        slow = threads.submit(workers.run, first)
        assert first.started.wait(120)
        workers.when_idle(partial(note, log, "chore"))
        quick = threads.submit(workers.run, partial(note, log, "quick"))
        until(lambda: workers._tasks)
        gate.touch()
        assert (slow.result(), quick.result()) == ("rest", "quick")
        until(lambda: "chore" in log.read_text())
    assert log.read_text().split()[0] == "quick"


def is_served(workers):
    """On a busy machine, a worker that is still starting turns the next jobs away too."""
    with suppress(Overload):
        return workers.run(partial(divmod, 7, 2)) == (3, 1)


def test_a_job_that_waits_too_long_is_turned_away_and_never_run(tmp_path):
    gate = tmp_path / "gate"
    warm_up = partial(until, gate.exists)
    with closing(Workers(Capacity(1, seconds=0.5, jobs=1), warm_up)) as workers:
        workers.when_idle(os.getpid)
        until(lambda: not any(workers._chores.values()))
        with pytest.raises(Busy):
            workers.run(partial(note, tmp_path / "log", "late"))
        gate.touch()
        until(lambda: is_served(workers))
    assert not (tmp_path / "log").exists()


def test_closing_ends_the_running_job_and_those_that_wait():
    workers, endless = Workers(Capacity(1, seconds=3600, jobs=2)), Announced(ENDLESS)
    with ThreadPoolExecutor(2) as threads, closing(workers):
        running = threads.submit(workers.run, endless)
        assert endless.started.wait(120)
        waiting = threads.submit(workers.run, ENDLESS)
        until(lambda: workers._tasks)
    assert all(isinstance(job.exception(), Overload) for job in (running, waiting))
    with pytest.raises(Busy):
        workers.run(os.getpid)


def test_a_heavy_problem_turns_others_away_but_does_not_stall_marking(staff):
    solving = Workers(Capacity(1, seconds=3600, jobs=1))
    site = Site(SimpleNamespace(marking=staff.marking, solving=solving))
    visitor = Visitor(create_app(site).test_client())
    endless = Announced(ENDLESS)
    with ThreadPoolExecutor(1) as threads, closing(solving):
        heavy = threads.submit(solving.run, endless)
        assert endless.started.wait(120)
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
