"""A7: when a market-wide circuit breaker may halt trading."""

from datetime import date, time

import pytest

from exchange.day import calendar
from exchange.day.state import DayState
from exchange.messages.commands import Clock
from exchange.rules import circuit_breakers

BREAKERS = {
    # case: (level, highest level so far, clock, time, whether it halts)
    "level 1": (1, 0, Clock.MANUAL, time(10), True),
    "once a day per level": (1, 1, Clock.MANUAL, time(10), False),
    "level 2 after level 1": (2, 1, Clock.MANUAL, time(10), True),
    "not level 1 after level 2": (1, 2, Clock.MANUAL, time(10), False),
    "just before 15:25": (2, 0, Clock.MANUAL, time(15, 24, 59), True),
    "not at 15:25": (2, 0, Clock.MANUAL, time(15, 25), False),
    "level 3 at any time": (3, 0, Clock.MANUAL, time(15, 59), True),
    "a market that never closes has no cutoff": (1, 0, Clock.OPEN, time(15, 30), True),
}


@pytest.mark.parametrize("case", BREAKERS)
def test_a_breaker_halts_once_and_not_late(case):
    level, highest_level, clock, now, halts = BREAKERS[case]
    day = DayState()
    day.clock, day.now_ns = clock, calendar.at(date(2016, 12, 12), now)

    assert (circuit_breakers.bars(level, highest_level, day) == "") == halts


@pytest.mark.parametrize(
    ("level", "end"), [(0, None), (1, time(10, 15)), (2, time(10, 15)), (3, None)]
)
def test_only_levels_1_and_2_set_a_time_to_resume(level, end):
    """Level 0 is no halt, and level 3 ends the day."""
    day, today = DayState(), date(2016, 12, 12)
    day.now_ns = calendar.at(today, time(10))

    assert circuit_breakers.ends_ns(level, day) == (calendar.at(today, end) if end else 0)
