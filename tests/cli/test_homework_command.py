from datetime import UTC, datetime

import pytest

from tests.grading.sample_exam import make_exam
from zgrade.grading.hand_in_rules import Rules
from zgrade.grading.record.state import Record
from zgrade.workflows.collect.settings import fields_of, rule_changes
from zgrade.workflows.grade.scheme import schedule_of

OSLO = ("--zone", "europe/oslo")
DUE = (*OSLO, "--due", "2027-02-19 23:59")


@pytest.fixture
def folder(tmp_path):
    return make_exam(tmp_path)


@pytest.mark.parametrize(
    ("typed", "utc"),
    [
        ("2027-02-19 23:59", (2027, 2, 19, 22, 59, 59, 999000)),
        ("2027-07-01T9:00", (2027, 7, 1, 7, 0, 59, 999000)),
        ("2027-07-01 09:00:00", (2027, 7, 1, 7, 0)),
        ("2027-10-31 02:30:00+01:00", (2027, 10, 31, 1, 30)),
        ("2027-07-01 09:00:15Z", (2027, 7, 1, 9, 0, 15)),
    ],
)
def test_a_deadline_is_in_the_zone_and_reads_back_as_shown(cli, folder, typed, utc):
    assert "Europe/Oslo" in cli("homework", folder, *OSLO, "--due", typed).out
    state = Record(folder).state()
    assert schedule_of(state).rules.due == pytest.approx(
        datetime(*utc, tzinfo=UTC).timestamp(), abs=1e-4
    )
    assert rule_changes(state, fields_of(state)) == {}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--due", "2027-02-19 23:59"), "time zone"),
        (("--zone", "Europe/Olso"), "Europe/Oslo"),
        (("--zone", "new york"), "America/New_York"),
        (("--zone", "../../etc/passwd"), "no time zone"),
        ((*OSLO, "--due", "2027-02-19"), "2027-02-19 23:59"),
        ((*OSLO, "--due", "02/03/2027 10:00"), "not a time"),
        ((*OSLO, "--due", "2027-02-30 10:00"), "not a time"),
        ((*OSLO, "--due", "2027-03-28 02:30"), "clocks change"),
        ((*OSLO, "--due", "2027-10-31 02:30"), "clocks change"),
        ((*DUE, "--opens", "2027-03-01 08:00"), "before it opens"),
        ((*DUE, "--late-until", "2027-02-01 08:00"), "before the due"),
        ((*DUE, "--late-penalty", "0.1"), "write 10 or 0.1%"),
        ((*DUE, "--late-penalty", "nan"), "percentage"),
        ((*DUE, "--late-penalty", "10", "--per", "once"), "until which"),
        (("--late-penalty", "10"), "needs a due time"),
        (("--solutions", "after-deadline"), "needs a due time"),
        (("--checks", "-1"), "whole number"),
        (("--attempt", "mean"), "best"),
        (("--student", "41", "--hand-ins", "1"), "0041"),
        (("--student", "0041", "--checks", "1"), "--student goes with"),
        (("--student", "0041", "--due", "2027-02-19 23:59Z"), "due time for the class"),
    ],
)
def test_faulty_rules_are_refused_and_change_nothing(cli, folder, arguments, cause):
    run = cli("homework", folder, *arguments)
    assert run.code == 2 and cause in run.err
    assert not Record(folder).state().actions


@pytest.mark.parametrize(
    ("hours", "percent"), [(0, 0), (0.001, 30), (24, 30), (24.001, 60), (72, 90), (73, 100)]
)
def test_the_penalty_grows_with_each_day_that_begins(hours, percent):
    rules = Rules(due=1e9, late_penalty=30)
    assert rules.penalty_at(1e9 + 3600 * hours) == percent
    assert rules.closes == 1e9 + 72 * 3600


@pytest.mark.parametrize(
    ("due", "first_day_ends", "closes"),
    [
        ("2027-03-27T23:59+01:00", "2027-03-28T23:59+02:00", "2027-03-30T23:59+02:00"),
        ("2027-10-30T23:59+02:00", "2027-10-31T23:59+01:00", "2027-11-02T23:59+01:00"),
        ("2027-03-27T02:30+01:00", "2027-03-28T03:30+02:00", "2027-03-30T02:30+02:00"),
        ("2027-10-30T02:30+02:00", "2027-10-31T02:30+01:00", "2027-11-02T02:30+01:00"),
    ],
)
def test_a_late_day_ends_at_the_due_time_after_the_clocks_change(due, first_day_ends, closes):
    due, end, closes = (
        datetime.fromisoformat(text).timestamp() for text in (due, first_day_ends, closes)
    )
    rules = Rules("Europe/Oslo", due=due, late_penalty=30)
    assert [rules.penalty_at(time) for time in (due + 1, end, end + 1)] == [30, 30, 60]
    assert rules.closes == closes
    assert [rules.penalty_at(time) for time in (closes, closes + 1)] == [90, 100]
