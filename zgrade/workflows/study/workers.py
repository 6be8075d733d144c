"""Processes that do the algebra, so that a job that takes too long can be killed.

They also keep SymPy, mpmath and FLINT, whose precision is global, away from the server's threads.
"""

import multiprocessing
import os
import queue
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from zgrade.errors import CheckError, InputError, ZgradeError
from zgrade.workflows.parallel import start_worker

Outcome = TypeVar("Outcome")

_START_SECONDS = 120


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


class Workers:
    """A fixed number of processes, which take one job at a time. Safe to share among threads."""

    def __init__(self, capacity: Capacity, warm_up: Callable[[], None] | None = None) -> None:
        self._capacity = capacity
        self._places = threading.BoundedSemaphore(capacity.jobs)
        self._idle: queue.Queue[_Worker] = queue.Queue()
        self._all = [_Worker(capacity.niceness, warm_up) for _ in range(capacity.processes)]
        for worker in self._all:
            self._idle.put(worker)

    def run(self, job: Callable[[], Outcome]) -> Outcome:
        """The result of a job that pickles, such as a `partial`. Raises Busy or TooHeavy."""
        if not self._places.acquire(blocking=False):
            raise Busy
        try:
            worker = self._idle.get(timeout=self._capacity.seconds)
            try:
                return worker.run(job, self._capacity.seconds)
            finally:
                self._idle.put(worker)
        except queue.Empty:
            raise Busy from None
        finally:
            self._places.release()

    def close(self) -> None:
        for worker in self._all:
            worker.close()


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
        context = multiprocessing.get_context("spawn")  # a fork would copy the threads' locks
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
