"""Putting one student's attempts in the order in which they were made."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

from zgrade.lms.vendors.download import Attempt

_DATES = ("%d %B %Y", "%d %b %Y", "%B %d %Y", "%b %d %Y", "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y")
_AMBIGUOUS_DATES = ("%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d/%m/%y")
_CLOCKS = (" %H:%M:%S", " %H:%M", " %I:%M:%S %p", " %I:%M %p", "")


def chronological(attempts: Sequence[Attempt]) -> list[int]:
    """Their indices by attempt number, else by time, else as the file has them."""
    indices = list(range(len(attempts)))
    if len(attempts) == 1:
        return indices
    numbers = [attempt.number for attempt in attempts]
    if all(number.isdecimal() and len(number) < 9 for number in numbers):
        return sorted(indices, key=lambda index: int(numbers[index]))
    orders = set()
    for date in ("ISO", *_DATES, *_AMBIGUOUS_DATES):
        times = [time for attempt in attempts if (time := _parse(attempt.time, date))]
        if len(times) == len(attempts):
            orders.add(tuple(sorted(indices, key=times.__getitem__)))
            if date not in _AMBIGUOUS_DATES:
                break
    # 1/2 and 2/1 come in either order, depending on the country.
    return list(orders.pop()) if len(orders) == 1 else indices


def _parse(text: str, date: str) -> datetime | None:
    text = re.sub(r"^\w+day,? | (UTC|GMT\S*|[A-Z]{2,3}T)$", "", " ".join(text.split()))
    if date == "ISO":
        with suppress(ValueError):
            time = datetime.fromisoformat(text)
            return time if time.tzinfo else time.replace(tzinfo=UTC)
    elif text:
        for clock in _CLOCKS:
            with suppress(ValueError):
                return datetime.strptime(text.replace(",", ""), date + clock)
    return None
