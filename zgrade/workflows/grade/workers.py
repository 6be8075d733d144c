"""Work on many small items: spread over the cores, and done only once for one record."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from zgrade.grading.record import cache
from zgrade.grading.record.database import Database
from zgrade.workflows.parallel import Progress, no_progress, parallel_map

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_FEWEST_CHUNKS = 4  # with less work, starting processes costs more than it saves
_KEPT_AT_ONCE = 2000  # outcomes; a run that is killed does no more than these again


@dataclass(frozen=True)
class WithFallback(Generic[Item, Outcome]):
    """Work that can be done in a lesser way, by workers that have had to stop it."""

    work: Callable[[Item], Outcome]
    fallback: Callable[[Item], Outcome]

    def __call__(self, item: Item) -> Outcome:
        return self.work(item)


@dataclass(frozen=True)
class Workers:
    jobs: int | None = 1
    progress: Progress = no_progress

    def map(
        self, work: Callable[[Item], Outcome], items: Sequence[Item], size: int, stage: str
    ) -> Iterator[Outcome]:
        """`map`, sending `size` items to a process at a time."""
        chunks = [items[start : start + size] for start in range(0, len(items), size)]
        small = len(chunks) < _FEWEST_CHUNKS
        jobs, progress = (1, no_progress) if small else (self.jobs, self.progress)

        def report(stage: str, done: int, total: int) -> None:
            for item in range((done - 1) * size, min(done * size, len(items))):
                progress(stage, item + 1, len(items))

        for outcomes in parallel_map(partial(map_chunk, work), chunks, jobs, stage, report):
            yield from outcomes


def map_chunk(work: Callable[[Item], Outcome], chunk: Sequence[Item]) -> list[Outcome]:
    return [work(item) for item in chunk]


@dataclass(frozen=True)
class CachedWorkers:
    workers: Workers
    record: Database

    def map(
        self,
        work: Callable[[Item], Outcome],
        items: Mapping[str, Item],
        size: int,
        stage: str,
        adapter: TypeAdapter[Outcome],
    ) -> dict[str, Outcome]:
        """`items` and the outcomes are by a digest of all that the outcome depends on."""
        stored = cache.look_up(self.record, items) if items else {}
        outcomes = {digest: adapter.validate_json(text) for digest, text in stored.items()}
        missing = {digest: item for digest, item in items.items() if digest not in stored}
        worked = self.workers.map(work, list(missing.values()), size, stage)
        fresh: dict[str, str] = {}
        for digest, outcome in zip(missing, worked, strict=True):
            outcomes[digest], fresh[digest] = outcome, adapter.dump_json(outcome).decode()
            if len(fresh) == _KEPT_AT_ONCE:
                cache.keep(self.record, fresh)
                fresh = {}
        cache.keep(self.record, fresh)
        return outcomes
