"""The invariants can fail: each is told of a market that the core has not heard of."""

import pytest

from tests.reference.adapter import Exchange
from tests.reference.examples import bands, buy, sell
from tests.reference.national_examples import away

HIDDEN_SELL = sell(1, 100, type="hidden")
BREACHES = {
    # the complaint: (pilot group, the news, the orders)
    "a trade outside the bands": (0, bands(9.00, 9.99), [HIDDEN_SELL, buy(2, 100)]),
    "shown beyond a band": (0, bands(9.00, 9.99), [buy(1, 100)]),
    "trade-through": (0, away(9.90, 9.99), [HIDDEN_SELL, buy(2, 100)]),
    "trade-at without an exception": (3, away(9.90, 10.00), [HIDDEN_SELL, buy(2, 100)]),
    "a newly displayed lock or cross": (0, away(9.90, 10.00), [buy(1, 100)]),
}


@pytest.mark.parametrize("complaint", BREACHES)
def test_a_breach_is_caught(complaint):
    group, news, (*lawful, last) = BREACHES[complaint]
    exchange = Exchange("price-time", pilot_group=group)
    exchange.mislead_invariants(news)
    for order in lawful:
        exchange.apply(order)

    with pytest.raises(AssertionError, match=complaint):
        exchange.apply(last)
