"""Putting one student's attempts in the order in which they were made."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from zgrade.lms.tables.times import read_times
from zgrade.lms.vendors.download import Attempt


@dataclass(frozen=True, slots=True)
class Order:
    indices: list[int]
    doubt: str = ""  # why the order is only that of the rows


def with_moments(attempts: Sequence[Attempt]) -> list[Attempt]:
    """The attempts of one download, with its column of times read as a whole."""
    times = read_times(attempt.time for attempt in attempts)
    return [replace(each, moments=times.get(each.time, ())) if times else each for each in attempts]


def chronological(attempts: Sequence[Attempt]) -> Order:
    """By attempt number, else by time, else as the file has them."""
    rows = list(range(len(attempts)))
    numbers = [attempt.number for attempt in attempts]
    if all(number.isdecimal() and len(number) < 9 for number in numbers):
        rows.sort(key=lambda row: int(numbers[row]))
        if len(set(map(int, numbers))) == len(rows):
            return Order(rows)
    if len(rows) == 1:
        return Order(rows)
    if unread := [attempt.time for attempt in attempts if not attempt.moments]:
        if any(unread):
            return Order(rows, f"the time {max(unread)[:40]!r} cannot be read")
        return Order(rows, "a time or an attempt number is missing")
    readings = list(zip(*(attempt.moments for attempt in attempts), strict=True))
    orders = [sorted(rows, key=times.__getitem__) for times in readings]
    if any(order != orders[0] for order in orders):
        return Order(rows, "the dates may have the day or the month first")
    tied = len(set(readings[0])) < len(rows)
    return Order(orders[0], "they have the same time" if tied else "")
