"""Processes that do the algebra, so that a job that takes too long can be killed.

They also keep SymPy, mpmath and FLINT, whose precision is global, away from the server's threads.
"""

import bisect
import math
import multiprocessing
import os
import sys
import tempfile
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, TypeVar

from zgrade.errors import CheckError, InputError, ZgradeError
from zgrade.workflows.parallel import start_worker

Outcome = TypeVar("Outcome")

_START_SECONDS = 120
_GIVE_WAY_SECONDS = 0.5  # the slow rest of a job lets pass the jobs that come within this time
_LONGEST_SOCKET_FOLDER = 60  # characters; a fork server's socket must have a short path
_MOST_CHORES = 512  # for each process; past it the oldest are dropped


class Overload(ZgradeError):
    """A job was not done, for no fault in what it asked."""


class Busy(Overload):
    def __init__(self) -> None:
        super().__init__("The server is busy with other work. Try again in a few seconds.")


class TooHeavy(Overload):
    def __init__(self, seconds: float) -> None:
        super().__init__(
            f"This is too heavy to work out here: it was stopped after {seconds:g} seconds. "
            "Try a smaller one, or numbers in place of symbols."
        )


@dataclass(frozen=True, slots=True)
class Capacity:
    processes: int
    seconds: float  # that one job may run, and that it may wait for its turn
    jobs: int  # running or waiting; one more is turned away
    niceness: int = 0  # how readily the system puts other processes first


@dataclass(frozen=True)
class Later:
    """What a job returns in place of its result if the rest is slow, to let quick jobs go first."""

    rest: Callable[[], object]


class _Task(NamedTuple):
    due: float  # the earliest is taken first
    job: Callable[[], object]
    future: Future[Any]


class Workers:
    """A fixed number of processes, which take one job at a time. Safe to share among threads.

    Each has a thread that feeds it, so that it never waits for a caller's thread to wake.
    """

    def __init__(self, capacity: Capacity, warm_up: Callable[[], None] | None = None) -> None:
        self._capacity = capacity
        self._places = threading.BoundedSemaphore(capacity.jobs)
        self._changed = threading.Condition()
        self._closed = False
        self._tasks: list[_Task] = []
        self._chores: dict[_Worker, deque[_Task]] = {
            _Worker(capacity.niceness, warm_up): deque(maxlen=_MOST_CHORES)
            for _ in range(capacity.processes)
        }
        for worker in self._chores:
            threading.Thread(target=self._feed, args=(worker,), daemon=True).start()

    def run(self, job: Callable[[], Outcome | Later]) -> Outcome:
        """The result of a job that pickles, such as a `partial`. Raises Busy or TooHeavy."""
        if not self._places.acquire(blocking=False):
            raise Busy
        try:
            outcome = self._outcome(job, time.monotonic())
            while isinstance(outcome, Later):
                outcome = self._outcome(outcome.rest, time.monotonic() + _GIVE_WAY_SECONDS)
            return outcome
        finally:
            self._places.release()

    def when_idle(self, chore: Callable[[], object]) -> None:
        """Have every process do this once no job is waiting. Its result and errors are dropped."""
        with self._changed:
            for chores in self._chores.values():
                chores.append(_Task(math.inf, chore, Future()))
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for worker in self._chores:
            worker.close()

    def _outcome(self, job: Callable[[], object], due: float) -> Any:
        task = _Task(due, job, Future())
        with self._changed:
            if self._closed:
                raise Busy
            bisect.insort(self._tasks, task, key=lambda each: each.due)
            self._changed.notify()
        with suppress(TimeoutError):
            return task.future.result(self._capacity.seconds)
        with self._changed:
            if task in self._tasks:
                self._tasks.remove(task)
                raise Busy
        return task.future.result()

    def _feed(self, worker: "_Worker") -> None:
        while task := self._next(self._chores[worker]):
            try:
                task.future.set_result(worker.run(task.job, self._capacity.seconds))
            except Exception as error:
                task.future.set_exception(error)

    def _next(self, chores: deque[_Task]) -> _Task | None:
        """After closing, the jobs that still wait are taken, so that they fail at once."""
        with self._changed:
            self._changed.wait_for(lambda: self._tasks or chores or self._closed)
            if self._tasks:
                return self._tasks.pop(0)
            return None if self._closed else chores.popleft()


class _Worker:
    def __init__(self, niceness: int, warm_up: Callable[[], None] | None) -> None:
        self._arguments = niceness, warm_up
        self._ready = self._closed = False
        self._changing = threading.Lock()  # closing wakes a running job, which then restarts
        self._start()

    def run(self, job: Callable[[], Outcome], seconds: float) -> Outcome:
        if not self._process.is_alive():
            self._restart()
        try:
            # The time to start is not the job's.
            self._ready = self._ready or self._receive(_START_SECONDS)
            self._pipe.send(job)
            error, outcome = self._receive(seconds)
        except TimeoutError:
            self._restart()
            raise TooHeavy(seconds) from None
        except (EOFError, OSError):
            self._restart()
            raise Overload("The work on this broke off. It may be too large.") from None
        if error is not None:
            raise error
        return outcome

    def close(self) -> None:
        with self._changing:
            self._closed = True
            self._stop()

    def _receive(self, seconds: float) -> Any:
        if not self._pipe.poll(seconds):
            raise TimeoutError
        return self._pipe.recv()

    def _start(self) -> None:
        context = _context()
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(far_end, *self._arguments), daemon=True)
        self._process.start()
        far_end.close()
        self._ready = False

    def _stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _restart(self) -> None:
        with self._changing:
            self._stop()
            if not self._closed:
                self._start()


def import_once(modules: Sequence[str]) -> None:
    """Before the first Workers: where it is safe, processes start with these already imported."""
    _context().set_forkserver_preload(list(modules))


def _context() -> Any:
    """Never a fork of this process, which would copy the locks of its threads."""
    if sys.platform == "linux" and len(tempfile.gettempdir()) <= _LONGEST_SOCKET_FOLDER:
        return multiprocessing.get_context("forkserver")
    return multiprocessing.get_context("spawn")


def _work(pipe: Connection, niceness: int, warm_up: Callable[[], None] | None) -> None:
    start_worker()
    if niceness and hasattr(os, "nice"):
        os.nice(niceness)
    if warm_up:
        warm_up()
    with suppress(EOFError, OSError):  # the server has gone
        pipe.send(True)
        while True:
            pipe.send(_attempt(pipe.recv()))


def _attempt(job: Callable[[], object]) -> tuple[Exception | None, object]:
    """Errors are sent as plain ones, since not every exception survives pickling."""
    try:
        return None, job()
    except InputError as error:
        return InputError(str(error)), None
    except CheckError as error:
        return CheckError(str(error)), None
    except Exception:
        return RuntimeError(traceback.format_exc()), None
