"""The liquidity flags of a fill, and of one that was prevented (see the pages on OUCH and FIX)."""

import pytest

from exchange.messages.order_events import Executed, Liquidity, SelfMatchCanceled
from tests.reference.adapter import Exchange
from tests.reference.examples import DECREMENT, OWN, PRICE_TIME, PRO_RATA, buy, sell
from tests.reference.national_examples import away


def flags(algorithm, *commands, kind=Executed):
    """Of the last command's events, as (order, liquidity) in order of id."""
    exchange = Exchange(algorithm)
    for command in commands:
        exchange.apply(command)
    return sorted((e.terms.echo, e.liquidity) for e in exchange.events if isinstance(e, kind))


MAKERS = {
    # case: (algorithm, the resting order, its flag)
    "displayed": (PRICE_TIME, sell(1, 100), Liquidity.ADDED),
    "hidden": (PRICE_TIME, sell(1, 100, type="hidden"), Liquidity.ADDED_HIDDEN),
    "2,000 shares in a pro rata symbol": (PRO_RATA, sell(1, 2_000), Liquidity.ADDED_LARGE),
    "one share fewer": (PRO_RATA, sell(1, 1_999), Liquidity.ADDED),
    "2,000 shares of which 100 show": (PRO_RATA, sell(1, 2_000, max_floor=100), Liquidity.ADDED),
    "2,000 shares in a price/time symbol": (PRICE_TIME, sell(1, 2_000), Liquidity.ADDED),
}


@pytest.mark.parametrize("case", MAKERS)
def test_a_makers_flag_says_what_it_showed(case):
    algorithm, maker, flag = MAKERS[case]

    fills = flags(algorithm, away(9.80, 10.10), maker, buy(9, 100))

    assert fills == [(1, flag), (9, Liquidity.REMOVED)]


def test_both_sides_of_a_trade_with_a_midpoint_order_are_flagged_as_at_the_midpoint():
    fills = flags(PRICE_TIME, away(9.90, 10.10), sell(1, 100, peg="midpoint"), buy(9, 100))

    assert fills == [(1, Liquidity.ADDED_MIDPOINT), (9, Liquidity.REMOVED_MIDPOINT)]


def test_in_a_locked_market_a_taker_is_not_flagged_as_at_the_midpoint():
    fills = flags(PRICE_TIME, away(10.00, 10.00), sell(1, 100, peg="midpoint"), buy(9, 100))

    assert fills == [(1, Liquidity.ADDED_MIDPOINT), (9, Liquidity.REMOVED)]


def test_a_prevented_trade_has_the_flags_that_the_trade_would_have_had():
    commands = sell(1, 100, port=OWN), buy(9, 100, port=DECREMENT)

    cancels = flags(PRICE_TIME, *commands, kind=SelfMatchCanceled)

    assert cancels == [(1, Liquidity.ADDED), (9, Liquidity.REMOVED)]
