"""The rules of 2026 that are little more than a number in the rulebook."""

import pytest

from exchange.day.carry_over import next_listing
from exchange.messages import commands
from exchange.orders.terms import Peg, Side
from exchange.rules.allocation.reserve import random_slice
from exchange.rules.halts import Halt
from exchange.rules.repricing import update_limit
from exchange.rules.rulebook import EDITIONS
from exchange.securities.prices import parse_price
from tests.exchange.core.driver import FIX, SYMBOL, Driver, order

RULES_2016, RULES_2026 = EDITIONS["2016"], EDITIONS["2026"]


@pytest.mark.parametrize(
    ("close", "lot"),
    [
        *[("0", 100), ("250.00", 100), ("250.01", 40), ("1000.00", 40)],
        *[("1000.01", 10), ("10000.00", 10), ("10000.01", 1)],
    ],
)
def test_c8_the_round_lot_goes_by_the_prior_close(close, lot):
    assert RULES_2026.round_lot(parse_price(close)) == lot
    assert RULES_2016.round_lot(parse_price(close)) == 100


@pytest.mark.parametrize(("edition", "quote"), [("2026", (200_200, 110)), ("2016", (200_100, 100))])
def test_c9_the_size_of_our_quote_is_all_that_makes_it_up(edition, quote):
    driver = Driver(edition)
    for shares, price in (70, 200_300), (40, 200_200), (100, 200_100):
        driver.enter(order(Side.BUY, shares, price))

    bids = driver.core.state.book.bids.shown

    assert (bids.best_lot, bids.quoted_shares()) == quote


def test_c12_and_c26_are_for_2026_alone():
    assert RULES_2016.doubles_bands_at_open
    assert not RULES_2026.doubles_bands_at_open
    assert not RULES_2016.first_reference_is_prior_close
    assert RULES_2026.first_reference_is_prior_close


def test_c13_the_exchange_never_ends_a_pause():
    halt, an_hour_ns = Halt(), 3_600 * 10**9
    halt.follow(commands.SetStatus(SYMBOL, commands.Status.PAUSED), 0, has_bands=False)

    assert "only the listing market" in halt.bars_resuming(an_hour_ns, RULES_2026)


def test_c13_the_band_rule_has_a_new_number():
    assert RULES_2026.cite("3100(a)(5)(E)(2)") == "3100(a)(2)(E)(2)"
    assert RULES_2026.cite("3100(a)(4)") == "3100(a)(4)"
    assert RULES_2016.cite("3100(a)(5)(E)(2)") == "3100(a)(5)(E)(2)"


@pytest.mark.parametrize(
    ("edition", "close", "group"),
    [("2026", "10.00", 0), ("2016", "1.00", 3), ("2016", "0.9999", 0), ("2016", "0", 3)],
)
def test_c14_a_symbol_leaves_its_test_group_in_2026_or_below_a_dollar(edition, close, group):
    listed = commands.ListSymbol(SYMBOL, pilot_group=3)

    assert next_listing(listed, parse_price(close), EDITIONS[edition]).pilot_group == group


def test_c16_slices_are_drawn_evenly_from_the_range_with_its_ends():
    terms = order(shares=9_000).terms
    terms.max_floor, terms.reserve_range = 500, 100

    slices = [random_slice(terms, 7, draw, round_lot=100) for draw in range(900)]

    assert set(slices) == {400, 500, 600}
    assert all(250 < slices.count(size) < 350 for size in set(slices))


@pytest.mark.parametrize(
    ("peg", "limit"),
    [(Peg.PRIMARY, 1_000), (Peg.MARKET_MAKER, 1_000), (Peg.MARKET, 10_000), (None, 10_000)],
)
def test_c24_the_update_after_the_limit_is_refused(peg, limit):
    updated = order(port=FIX)
    updated.terms.peg, updated.updates = peg, limit - 1
    assert not update_limit.is_reached(updated, RULES_2026)

    updated.updates = limit
    assert update_limit.is_reached(updated, RULES_2026)
    assert not update_limit.is_reached(updated, RULES_2016)


@pytest.mark.parametrize(
    ("edition", "algorithm"), [("2026", "pro-rata-price-setter"), ("2016", "price-time")]
)
def test_c25_a_symbol_that_an_order_lists_has_the_default_algorithm(edition, algorithm):
    driver = Driver(edition, accept_any=True)

    driver.enter(order(symbol="NEW"))

    assert driver.venue.cores["NEW"].listing.algorithm == algorithm
