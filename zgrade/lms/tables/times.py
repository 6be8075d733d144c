"""A column of dates and times, in any language, read in one date order throughout."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from zgrade.lms.tables.headers import squash

# Seconds since 1970 under each reading that its column allows; empty if the text is no time.
Moments = tuple[float, ...]

_ORDERS = ("dmy", "mdy", "ymd")
_MONTH_STARTS = (
    "jan ene gen янв січ sty led oca tammi ιαν",
    "feb fev фев лют lut unor sub helmi φεβ",
    "mar mrz mrt maa мар бер brez μαρ",
    "apr abr avr апр квіт kwi dub nis huhti απρ",
    "may mai mag mei maj мая маи трав kvet touko μαι",
    "jun juin giu июн черв cze cerven cervn haz kesa ιουν",
    "jul juil lug июл лип lip cervenc cervenec tem heina ιουλ",
    "aug ago aou авг серп sie srp agu elo αυγ",
    "sep set szep сен вер wrz zari eyl syys σεπ",
    "oct okt ott out окт жовт paz rij eki loka οκτ",
    "nov ноя лист lis kas marras νοε",
    "dec dez dic des дек груд gru pro ara joulu δεκ",
)
_MONTHS = {start: at for at, starts in enumerate(_MONTH_STARTS, 1) for start in starts.split()}
_CLOCK = re.compile(r"(?<!\d)(\d\d?) ?[:h時时시] ?(\d\d?)(?:[:分분] ?(\d\d?(?:[.,]\d+)?))?")
_ZONE = re.compile(r"(?:gmt|utc| )([-+])(\d\d?):?(\d\d)?(?: \(.*\))?$")
_AFTERNOON = re.compile(r"(?<![a-z])(p\.? ?m|nachm|ch|os|ös)\b|午後|下午|晚上|오후|μ\.?μ|\sم$")
_MORNING = re.compile(
    r"(?<![a-z])(a\.? ?m|vorm|sa|öö)\.?(?: [a-z]{3,4})?$|午前|上午|凌晨|오전|π\.?μ|\sص$"
)
_SERIAL_OF_1970 = 25_569  # spreadsheets count days from the end of 1899
_DAY = 86_400


def is_timestamp(text: str) -> bool:
    """Whether it has a date and a time of day, as no answer has."""
    timed = _CLOCK.search(text[:80]) or re.search(r"\d{4},? (klo |kl\. )?\d\d?\.\d\d", text[:80])
    return bool(timed) and len(text) < 80 and len(re.findall(r"\d+", text)) >= 4


def read_times(column: Iterable[str]) -> dict[str, Moments]:
    """13/04/2027 anywhere in the column settles what 02/05/2027 means."""
    read = {text: {order: _moment(text, order) for order in _ORDERS} for text in set(column)}
    read = {text: by for text, by in read.items() if any(by.values())}
    orders = [order for order in _ORDERS if all(by[order] for by in read.values())] or [*_ORDERS]
    if len(orders) > 1 and "ymd" in orders:
        orders.remove("ymd")  # 03/04/27 is the year 2003 only if nothing else fits
    swapped = _half_converted(read)
    moments: dict[str, Moments] = {}
    for text, by in read.items():
        fits = [by[order] for order in orders if by[order]] or [max(by.values())]
        moments[text] = (fits[0], fits[-1], swapped.get(text, fits[0]))
    return moments


def _half_converted(read: dict[str, dict[str, float]]) -> dict[str, float]:
    """A spreadsheet of another country swaps day and month where it can, and leaves the rest.

    If the column looks like that, this gives the converted cells with the two swapped back.
    """
    left = {text for text in read if re.match(r"\d\d?/", text)}
    if not left or any(read[text]["dmy"] and read[text]["mdy"] for text in left):
        return {}
    times = {text: datetime.fromtimestamp(read[text]["dmy"], UTC) for text in read.keys() - left}
    if any(time.day > 12 for time in times.values()):
        return {}
    return {text: t.replace(day=t.month, month=t.day).timestamp() for text, t in times.items()}


@lru_cache(maxsize=4096)
def _month(word: str) -> int:
    starts = (squash(word)[:length] for length in range(8, 2, -1))
    return next((_MONTHS[start] for start in starts if start in _MONTHS), 0)


def _moment(cell: str, order: str) -> float:
    """0 if the cell is no time in this order."""
    text = " ".join(unicodedata.normalize("NFKC", cell[:100]).split())
    if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text):
        return (float(text.replace(",", ".")) - _SERIAL_OF_1970) * _DAY
    if re.fullmatch(r"1\d{9}(\d{3}|\.\d+)?", text):
        return float(text) / (1000 if text.isdecimal() and len(text) == 13 else 1)
    with suppress(ValueError, OverflowError):
        time = datetime.fromisoformat(text)
        return max(0, time.replace(tzinfo=time.tzinfo or UTC).timestamp())
    with suppress(ValueError, OverflowError):
        return max(0, _spelled_out(text.casefold(), order).timestamp())
    return 0


def _spelled_out(text: str, order: str) -> datetime:
    offset = timedelta()
    if zone := _ZONE.search(text):
        offset = int(f"{zone[1]}1") * timedelta(hours=int(zone[2]), minutes=int(zone[3] or 0))
        text = text[: zone.start()]
    clock = _CLOCK.search(text)
    date = f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text
    numbers = re.findall(r"\d+", date)
    # A weekday such as "mardi" may pass for a month, and comes before the real one.
    month = next(filter(None, map(_month, reversed(re.findall(r"[^\W\d]{3,}", date)))), 0)
    if month and not (clock and len(numbers) == 3):
        numbers.insert(1, str(month))
        order = "dmy"
    elif re.match(r"\d\d?\. ?\d\d?\.", date):
        order = "dmy"
    if len(numbers) < 3:
        raise ValueError(text)
    fields = dict(zip("ymd" if len(numbers[0]) == 4 else order, map(int, numbers), strict=False))
    of_day = [*(clock.groups("0") if clock else numbers[3:]), "0", "0", "0"]
    hour, minute, second = (float(number.replace(",", ".")) for number in of_day[:3])
    if hour <= 12 and (_AFTERNOON.search(text) or _MORNING.search(text)):
        hour = hour % 12 + (12 if _AFTERNOON.search(text) else 0)
    year = fields["y"] + (2000 if fields["y"] < 100 else 0)
    day = datetime(year, fields["m"], fields["d"], tzinfo=UTC)
    return day + timedelta(hours=hour, minutes=minute, seconds=second) - offset
