"""Spreading work over processes, and reporting how far it has come."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

Progress = Callable[[str, int, int], None]  # (stage, done, total)


def no_progress(stage: str, done: int, total: int) -> None:
    """The Progress that shows nothing."""


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, 61)  # Windows allows a pool no more


def parallel_map(
    work: Callable[[Item], Outcome],
    items: Sequence[Item],
    jobs: int | None,
    stage: str = "",
    progress: Progress = no_progress,
) -> Iterator[Outcome]:
    """`map`, in order, on `jobs` processes (None: all cores). `work` and `items` must pickle."""
    workers = min(jobs or core_count(), len(items))
    outcomes = _pooled(work, items, workers) if workers > 1 else map(work, items)
    for done, outcome in enumerate(outcomes, start=1):
        progress(stage, done, len(items))
        yield outcome


def _pooled(
    work: Callable[[Item], Outcome], items: Sequence[Item], workers: int
) -> Iterator[Outcome]:
    from collections import deque
    from concurrent.futures import Future, ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=_start_worker)
    # A short queue keeps memory flat however many items there are.
    pending: deque[Future[Outcome]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 8 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    import multiprocessing
    import signal
    import threading

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def exit_with_parent() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
