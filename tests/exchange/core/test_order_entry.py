"""What the owner of an IOC is told of the shares that did not trade."""

import pytest

from exchange.messages.order_events import Canceled
from exchange.orders.causes import Cause
from tests.reference.adapter import Exchange
from tests.reference.examples import bands, buy, sell, units
from tests.reference.national_examples import away

QUOTE = away(9.90, 10.02)

# fmt: off
REMAINDERS = {
    # case: (the market that an IOC to buy 200 at 10.05 meets, why its remainder is cancelled)
    "A3 nothing more is offered": ([sell(1, 100)], Cause.IOC),
    "3100(a)(5)(E)(3) the band is below its limit": (
        [bands(9.00, 10.00), sell(1, 100)], Cause.IOC_AT_BAND,
    ),
    "A1 a sell at its limit is above the away offer": (
        [QUOTE, sell(1, 100, 10.05)], Cause.IOC_TRADE_THROUGH,
    ),
    "A1 the away offer stops it before the band does": (
        [bands(9.00, 10.04), QUOTE, sell(1, 100, 10.03)], Cause.IOC_TRADE_THROUGH,
    ),
    "A1 a sell above its limit is out of reach anyway": (
        [QUOTE, sell(1, 100), sell(2, 100, 10.06)], Cause.IOC,
    ),
    "R16 a sell at the away offer is skipped only for its minimum": (
        [QUOTE, sell(1, 300, 10.02, type="hidden", min_qty=300)], Cause.IOC,
    ),
}
# fmt: on


def cancels(*commands):
    exchange = Exchange("price-time")
    for command in commands:
        exchange.apply(command)
    return [event for event in exchange.events if isinstance(event, Canceled)]


@pytest.mark.parametrize("case", REMAINDERS)
def test_the_cancel_of_an_ioc_names_what_stopped_it(case):
    market, cause = REMAINDERS[case]

    assert [cancel.cause for cancel in cancels(*market, buy(9, 200, 10.05, tif="ioc"))] == [cause]


PRICES = {
    # case: (the market, the IOC's limit, its price: 0 is none)
    "its limit": ([], 10.05, 10.05),
    "3100(a)(5)(E)(2) the band": ([bands(9.00, 10.00)], 10.05, 10.00),
    "R28 a market order with no bands has none": ([], None, 0),
}


@pytest.mark.parametrize("case", PRICES)
def test_the_cancel_of_an_ioc_gives_the_price_that_it_aimed_at(case):
    market, limit, price = PRICES[case]

    (cancel,) = cancels(*market, buy(9, 100, limit, tif="ioc"))

    assert cancel.price == units(price)


@pytest.mark.parametrize(
    ("quotes", "sweep"),
    [([QUOTE], "iso"), ([QUOTE, away(10.03, 10.20, venue="Z")], None)],
    ids=["a sweep", "R20 a crossed market"],
)
def test_an_ioc_that_may_trade_through_is_not_said_to_be_stopped_by_rule_611(quotes, sweep):
    maker = sell(1, 300, 10.04, type="hidden", min_qty=300)

    [cancel] = cancels(*quotes, maker, buy(9, 200, 10.05, tif="ioc", sweep=sweep))

    assert cancel.cause is Cause.IOC
