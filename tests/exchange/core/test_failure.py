"""A failed core cancels its orders, and leaves nothing on the feed (docs/guides/keep-data.md)."""

from exchange.core import failure
from exchange.messages.commands import ListSymbol
from exchange.messages.public_events import Displayed, Withdrawn
from exchange.orders.terms import OrderType, Side
from tests.exchange.core.driver import Driver, order, told


def withdrawn(events):
    return [(event.reference, event.shares) for event in events if isinstance(event, Withdrawn)]


def test_fills_stand_and_every_order_is_cancelled_for_what_was_left():
    driver, sell = Driver(), order(Side.SELL, 300)
    first, second, hidden = order(), order(shares=400), order(shares=500)
    hidden.terms.type = OrderType.NON_DISPLAYED
    for buy in first, second, hidden:
        driver.enter(buy)
    second.entries[0].ranked += 100  # A level that does not exist, so that its fill fails.

    events = driver.enter(sell)

    assert len(driver.venue.failures) == 1
    assert told(events) == [
        (sell, "accepted", 300),
        (sell, "executed", 100),
        (first, "executed", 100),
        (second, "canceled", 400),
        (hidden, "canceled", 500),
        (sell, "canceled", 200),
    ]
    assert withdrawn(events) == [(second.reference, 400)]


def test_an_order_that_has_had_no_answer_is_rejected():
    state, entering = Driver().core.state, order()
    state.events.clear()

    failure.wind_up(state, entering)

    assert told(state.events) == [(entering, "rejected", 0)]


def test_shares_that_the_feed_has_and_the_book_lacks_are_withdrawn_in_the_failed_symbol_only():
    driver = Driver()
    driver.apply(ListSymbol("ZWZZT"))
    state, other = driver.core.state, driver.venue.cores["ZWZZT"].listing
    state.events[:] = [
        Displayed(other, 7, True, 100, 100_000, 0, ""),
        Displayed(state.listing, 8, True, 200, 100_000, 0, ""),
    ]

    failure.wind_up(state, None)

    assert withdrawn(state.events) == [(8, 200)]
