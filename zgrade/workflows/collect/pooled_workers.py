"""Grading inside a server, in its worker processes: a process that has threads must not fork."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from zgrade.workflows.grade.workers import Item, Outcome, WithFallback, Workers, map_chunk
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
            chunk = items[start : start + _CHUNK]
            try:
                yield from self._pool.run(partial(map_chunk, work, chunk))
            except workers.Overload as trouble:
                if isinstance(trouble, workers.Busy) or not isinstance(work, WithFallback):
                    raise
                yield from (self._alone(work, item) for item in chunk)

    def _alone(self, work: WithFallback[Item, Outcome], item: Item) -> Outcome:
        """One answer that hangs or kills its worker twice must not hold up the class."""
        try:
            return self._pool.run(partial(work, item))
        except workers.Busy:
            raise
        except workers.Overload:
            return self._pool.run(partial(work.fallback, item))
