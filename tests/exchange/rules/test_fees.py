"""Rules C19 and C20: the price list, in dollars for 1,000 shares."""

from decimal import Decimal

import pytest

from exchange.messages.order_events import Liquidity
from exchange.orders.terms import Route
from exchange.rules.fees import FEE_DOLLAR, FeeSchedule, format_fee
from exchange.rules.rulebook import EDITIONS
from exchange.securities.prices import parse_price

ON_OUR_BOOK = [
    # (liquidity, price, 2026, 2016)
    ("removed", "1.00", "3.00", "3.00"),
    ("removed-midpoint", "20.05", "3.00", "3.00"),
    ("added", "1.00", "-2.00", "-2.30"),
    ("added-large", "20.05", "-2.00", "-2.30"),
    ("added-reserve", "20.05", "-2.00", "0"),
    ("added-midpoint", "20.05", "-1.80", "-2.30"),
    ("added-hidden", "20.05", "-0.50", "0"),
    ("removed", "0.9999", "2.9997", "1.9998"),
    ("removed-midpoint", "0.50", "1.50", "1.00"),
    ("added", "0.9999", "0", "0"),
]
ROUTED = {
    # strategies: at Nasdaq, BX, NYSE and another venue
    "PSTG PSCN PSKN PSKP PCRT SCAR": ["3.00", "0", "3.00", "3.00"],
    "PTFY TFYX XDRK XCST": ["3.00", "0", "3.00", "0.70"],
    "PMOP ISNQ ISBX": ["3.50", "3.50", "3.50", "3.50"],
}


def dollars(text):
    return Decimal(text) * FEE_DOLLAR


def schedule(edition="2026", **changes):
    return FeeSchedule(EDITIONS[edition], changes)


@pytest.mark.parametrize(("liquidity", "price", "in_2026", "in_2016"), ON_OUR_BOOK)
def test_a_fill_on_our_book(liquidity, price, in_2026, in_2016):
    fill = (Liquidity(liquidity), 1_000, parse_price(price))

    assert schedule("2026").on_our_book(*fill) == dollars(in_2026)
    assert schedule("2016").on_our_book(*fill) == dollars(in_2016)


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("strategies", ROUTED)
def test_a_routed_fill_at_a_dollar(edition, strategies):
    for route in map(Route, strategies.split()):
        fees = [
            schedule(edition).routed(route, venue, 1_000, parse_price("1.00"))
            for venue in ("XNAS", "B", "N", "P")
        ]

        assert fees == [dollars(fee) for fee in ROUTED[strategies]], route


def test_below_a_dollar_a_routed_fill_pays_by_its_value():
    assert schedule().routed(Route.PSCN, "B", 1_000, parse_price("0.9999")) == dollars("2.9997")


def test_a_changed_rate_replaces_the_editions():
    changed = schedule(added=-330_000)

    assert changed.on_our_book(Liquidity.ADDED, 1_000, parse_price("20.05")) == dollars("-3.30")


@pytest.mark.parametrize("text", ["0.00", "0.90", "-0.60", "12.003", "-0.00000001"])
def test_a_fee_is_written_in_full(text):
    assert format_fee(int(dollars(text))) == text
