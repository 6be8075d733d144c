from datetime import UTC, datetime

import pytest

from tests.grading.sample_exam import keys
from zgrade.lms.tables.times import read_times


@pytest.mark.parametrize(
    "text",
    [
        "19 December 2026  6:00 PM",
        "Samstag, 19. Dezember 2026, 18:00",
        "mardi 19 déc. 2026 à 18h00",
        "19 декабря 2026 г. 18:00",
        "19. joulukuuta 2026, 18.00",
        "2026年 12月 19日 18:00",
        "2026. 12. 19. 오후 6:00:00",
        "2026/12/19 3:00:00 p. m. GMT-3",
        "2026-12-19 11:00:00 -0700",
        "Dec 19, 2026 6:00 PM",
        "12/19/26 18:00",
        "46375,75",
        "1797703200",
    ],
)
def test_spellings(text):
    assert set(read_times([text])[text]) == {datetime(2026, 12, 19, 18, tzinfo=UTC).timestamp()}


def attempts(run, right, wrong, other, **options):
    """0041 sends the right answer in the first row and a wrong one in the second."""
    rows = [["41", keys(0)["3a"], right], ["41", "7", wrong], ["42", "7", other]]
    graded = run([["student", "3a", "timestamp"], *rows], **options)
    return graded.totals["0041"], [text for text in graded.results.warnings if "be told" in text]


@pytest.mark.parametrize(("other", "total"), [("13/04/2027 9:00", 5), ("04/13/2027 9:00", 0)])
def test_another_row_settles_the_order_of_day_and_month(run, other, total):
    assert attempts(run, "02/05/2027 10:00", "05/04/2027 10:00", other) == (total, [])


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (("02/05/2027 10:00", "05/04/2027 10:00", ""), "day or the month"),
        (("2027-02-05 10:00", "13/04/2027 10:00", ""), "day or the month"),
        (("2027-02-05 10:00", "2027-02-05 10:00", ""), "same time"),
        (("late", "early", ""), "'late' cannot be read"),
        (("", "", ""), "missing"),
    ],
)
def test_an_order_that_cannot_be_told_is_reported(run, times, cause):
    _, (warning,) = attempts(run, *times)
    assert cause in warning
    assert warning.endswith(": 0041")
    assert attempts(run, *times, attempt="best") == (5, [])
