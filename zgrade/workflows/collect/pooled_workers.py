"""Grading inside a server, in its worker processes: a process that has threads must not fork."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from zgrade.workflows.grade.workers import Item, Outcome, Workers, map_chunk
from zgrade.workflows.study import workers

_CHUNK = 4  # items in a job, which has a time limit


class PooledWorkers(Workers):
    def __init__(self, pool: workers.Workers) -> None:
        super().__init__()
        self._pool = pool

    def map(
        self, work: Callable[[Item], Outcome], items: Sequence[Item], size: int, stage: str
    ) -> Iterator[Outcome]:
        """Raises Overload."""
        for start in range(0, len(items), _CHUNK):
            yield from self._pool.run(partial(map_chunk, work, items[start : start + _CHUNK]))
