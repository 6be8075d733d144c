"""Where a text names a student."""

import re
from collections.abc import Iterable

from zgrade.exams.exam import Student
from zgrade.lms.students.people import Identity


def labels_of(who: Student | Identity) -> set[str]:
    more = who.other_ids if isinstance(who, Student) else (who.lms_id, who.participant, *who.also)
    return {who.id, who.name, who.email, who.login, *more} - {""}


def mention_of(labels: Iterable[str]) -> re.Pattern[str]:
    """Matches any of them as a whole word, and not as the decimals of a number."""
    longest_first = sorted(filter(None, labels), key=len, reverse=True)
    choice = "|".join(map(re.escape, longest_first)) or "(?!)"
    return re.compile(rf"(?<![^\W_])(?<!\d\.)(?:{choice})(?![^\W_])", re.IGNORECASE)
