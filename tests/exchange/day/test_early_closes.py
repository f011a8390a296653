"""Rule C15: which days close early, and what moves with the close."""

from datetime import date, time, timedelta

import pytest

from exchange.core.venue import Venue
from exchange.day import calendar
from exchange.day.timers import Step
from exchange.messages import commands
from exchange.rules import circuit_breakers

EARLY_CLOSES = {
    2016: [(11, 25)],  # 3 July was a Sunday, and 24 December a Saturday.
    2018: [(7, 3), (11, 23), (12, 24)],  # Thanksgiving was as early as it can be.
    2024: [(7, 3), (11, 29), (12, 24)],  # And here as late.
    2025: [(7, 3), (11, 28), (12, 24)],
    2026: [(11, 27), (12, 24)],  # Friday 3 July is the holiday itself.
    2027: [(11, 26)],  # So is Friday 24 December.
}
TODAY = date(2026, 11, 27)


def early_day():
    venue, start_ns = Venue(), calendar.at(TODAY, time(7))
    end_ns = calendar.next_at(start_ns, time(0))
    clock = commands.Clock.MANUAL
    venue.apply(commands.StartDay("1", clock, start_ns, end_ns, edition="2026", closes_early=True))
    venue.apply(commands.OpenSystem())
    return venue.day


@pytest.mark.parametrize("year", EARLY_CLOSES)
def test_the_days_that_close_early(year):
    days = [date(year, 1, 1) + timedelta(days) for days in range(365)]

    assert [(d.month, d.day) for d in days if calendar.closes_early(d)] == EARLY_CLOSES[year]


def test_whatever_is_tied_to_the_close_moves_with_it():
    steps = {each.step: calendar.in_new_york(each.due_ns).time() for each in early_day().timers()}

    assert steps == {
        Step.OPEN_SYSTEM: time(8),
        Step.OPEN_MARKET: time(9, 30),
        Step.NARROW_PEGS: time(9, 45),
        Step.WIDEN_PEGS: time(12, 35),
        Step.CLOSE_MARKET: time(13),
        Step.CLOSE_SYSTEM: time(14),
    }


@pytest.mark.parametrize(
    ("level", "now", "halts"),
    [(1, time(12, 24, 59), True), (1, time(12, 25), False), (3, time(12, 30), True)],
)
def test_so_does_the_breakers_cutoff(level, now, halts):
    day = early_day()
    day.now_ns = calendar.at(TODAY, now)

    assert (circuit_breakers.bars(level, 0, day) == "") == halts
