"""What concerns every symbol: first use, market-wide halts, and a clock that is set back."""

import pytest

from exchange.messages.commands import RewindClock, Status, TripBreaker
from exchange.messages.public_events import Phase, PhaseBegan
from exchange.orders.causes import Cause
from tests.exchange.core.driver import END_NS, START_NS, Driver, order

MINUTE, HOUR = 60, 3_600


@pytest.mark.parametrize(
    ("accept_any", "cause"), [(True, Cause.ENTERED), (False, Cause.BAD_SYMBOL)]
)
def test_an_order_lists_an_unknown_symbol_only_under_accept_any(accept_any, cause):
    events = Driver(accept_any=accept_any).enter(order(symbol="ZWZZT"))

    assert [event.cause for event in events if hasattr(event, "cause")] == [cause]


@pytest.mark.parametrize("level", [1, 2])
def test_a_breaker_of_level_1_or_2_halts_trading_for_15_minutes(level):
    """A7."""
    driver = Driver()
    driver.apply(TripBreaker(level))

    driver.advance(15 * MINUTE - 1)
    assert driver.core.status.status is Status.HALTED
    driver.advance(1)
    assert driver.core.status.status is Status.TRADING


def test_the_end_of_a_level_1_halt_does_not_end_the_level_3_halt_that_followed():
    """A7: level 3 ends the day."""
    driver = Driver()
    driver.apply(TripBreaker(1))
    driver.advance(MINUTE)
    driver.apply(TripBreaker(3))

    driver.advance(5 * HOUR)

    assert driver.core.status.status is Status.HALTED


@pytest.mark.parametrize(("hours", "phases"), [(1, []), (8, [Phase.START_OF_DAY])])
def test_a_clock_that_is_set_back_starts_the_day_again_only_if_it_had_ended(hours, phases):
    """The driver starts at 10:00, and system hours end at 17:00."""
    driver = Driver()
    driver.advance(hours * HOUR)

    events = driver.apply(RewindClock(START_NS, END_NS, is_trading_day=True))

    assert [event.phase for event in events if isinstance(event, PhaseBegan)] == phases
