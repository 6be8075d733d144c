"""Spreading work over processes, and reporting how far it has come."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from zgrade.errors import ZgradeError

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
    import multiprocessing
    from collections import deque
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

    # Forking starts fastest, but a fork would wait for ever on Typst's threads, which it lacks.
    can_fork = sys.platform == "linux" and "typst" not in sys.modules
    context = multiprocessing.get_context("fork" if can_fork else "spawn")
    pool = ProcessPoolExecutor(workers, context, initializer=start_worker)
    # A short queue keeps memory flat however many items there are.
    pending: deque[Future[Outcome]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 8 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor:
        raise ZgradeError(
            "a worker process died: memory ran out, or a script lacks its "
            '`if __name__ == "__main__":` guard; try one job'
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    import gc
    import multiprocessing
    import signal
    import threading

    gc.freeze()  # collecting would copy every page that a fork shares with its parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def exit_with_parent() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
