"""A sweep or a mass cancellation removes its entries from their tiers in one pass."""

import pytest

from exchange.book.side import MANY_REMOVALS
from exchange.messages.commands import CancelOrders, ListSymbol
from exchange.orders.causes import Cause
from exchange.orders.terms import Side
from exchange.securities.listing import Algorithm
from tests.exchange.core.driver import FIX, OUCH, Driver, order


def deep_book(algorithm):
    """Offers of 100 and 200 shares in turn, from OUCH and FIX in turn."""
    driver = Driver()
    driver.apply(ListSymbol("DEEP", algorithm=algorithm))
    offers = [
        order(Side.SELL, 100 + 100 * (i % 2), port=(OUCH, FIX)[i % 2], symbol="DEEP")
        for i in range(4 * MANY_REMOVALS)
    ]
    for offer in offers:
        driver.enter(offer)
    return driver, offers


def check_holds_just_the_live(driver, offers):
    (level,) = driver.venue.cores["DEEP"].state.book.asks.levels
    live = {offer for offer in offers if offer.open_shares}
    assert 0 < len(live) < len(offers) - MANY_REMOVALS
    assert {entry.order for tier in level.tiers for entry in tier.entries} == live
    assert level.shares == sum(offer.open_shares for offer in live)
    for tier in level.tiers:
        assert tier.shares == sum(entry.shares for entry in tier.entries)
        assert tier.entries == sorted(tier.entries, key=lambda entry: entry.key)


@pytest.mark.parametrize("algorithm", Algorithm)
def test_after_a_sweep(algorithm):
    driver, offers = deep_book(algorithm)

    driver.enter(order(Side.BUY, 550 * MANY_REMOVALS + 50, symbol="DEEP"))

    check_holds_just_the_live(driver, offers)


@pytest.mark.parametrize("algorithm", Algorithm)
def test_after_a_cancellation(algorithm):
    driver, offers = deep_book(algorithm)

    driver.apply(CancelOrders(Cause.SUPERVISOR, port="FIX"))

    check_holds_just_the_live(driver, offers)
