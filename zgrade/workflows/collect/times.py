"""Deadlines as people type and read them, in the course's time zone."""

import re
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from zgrade.errors import InputError, did_you_mean

_TYPED = re.compile(r"(\d{4}-\d\d-\d\d)[ T]+(\d?\d:\d\d)(:\d\d(?:\.\d+)?)? ?(Z|[+-]\d\d:?\d\d)?")
_REST_OF_MINUTE = 59.999  # seconds


def read_zone(text: str) -> str:
    zones = {zone.casefold(): zone for zone in available_timezones()}
    typed = text.replace(" ", "_").casefold()
    if typed in zones:
        return zones[typed]
    of_city = sorted(zone for name, zone in zones.items() if name.endswith(f"/{typed}"))
    advice = did_you_mean(of_city[0] if of_city else text, sorted(zones.values()))
    advice = advice or "; name one such as Europe/Oslo"
    raise InputError(f"there is no time zone {text[:60]!r}{advice}")


def read_time(text: str, zone: str, is_deadline: bool) -> float:
    """A deadline of 23:59 lasts to the end of that minute."""
    try:
        if not (found := _TYPED.fullmatch(text)):
            raise ValueError
        day, clock, seconds, offset = found.groups("")
        moment = datetime.fromisoformat(f"{day}T{clock:0>5}{seconds}{offset}")
        if not 2000 <= moment.year <= 2200:
            raise ValueError
    except ValueError:
        raise InputError(f"{text[:60]!r} is not a time such as 2027-02-19 23:59") from None
    if not offset:
        if not zone:
            raise InputError(f"{text} needs a time zone, such as Europe/Oslo")
        moment = moment.replace(tzinfo=ZoneInfo(zone))
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(f"the clocks change at {text} in {zone}; choose another time")
    return moment.timestamp() + (_REST_OF_MINUTE if is_deadline and not seconds else 0)


def typed_time(time: float | None, zone: str, is_deadline: bool) -> str:
    """As `read_time` reads it back."""
    if time is None:
        return ""
    moment = datetime.fromtimestamp(time, _zone(zone))
    is_plain = round(time % 60, 3) == (_REST_OF_MINUTE if is_deadline else 0)
    text = f"{moment:%Y-%m-%d %H:%M}" + ("" if is_plain else f":{moment:%S}")
    is_clear = zone and moment.replace(fold=0).utcoffset() == moment.replace(fold=1).utcoffset()
    return text if is_clear else f"{text}{moment:%z}"


def time_text(time: float, zone: str, seconds: bool = False) -> str:
    moment = datetime.fromtimestamp(time, _zone(zone))
    clock = f"{moment:%H:%M:%S}" if seconds else f"{moment:%H:%M}"
    return f"{moment:%a} {moment.day} {moment:%b %Y}, {clock} ({zone or 'UTC'})"


def _zone(name: str) -> tzinfo:
    return ZoneInfo(name) if name else UTC
