"""Step 1 of R21: the terms that are accepted, and the cause that the others are given."""

import pytest

from exchange.orders.causes import Cause
from exchange.orders.terms import Side
from exchange.rules.admission.validation import check_locate
from exchange.rules.rulebook import DEFAULT_RULEBOOK
from tests.reference.adapter import Exchange
from tests.reference.examples import OUCH, buy
from tests.reference.national_examples import MAKER, away

ACCEPTED = Cause.ENTERED
ORDERS = {
    "A3 no shares": (buy(1, 0), Cause.BAD_SHARES),
    "A3 one share": (buy(1, 1), ACCEPTED),
    "A3 the most shares": (buy(1, 999_999), ACCEPTED),
    "A3 too many shares": (buy(1, 1_000_000), Cause.TOO_MANY_SHARES),
    "A3 a price of zero": (buy(1, 100, 0), Cause.BAD_PRICE),
    "A3 the lowest price": (buy(1, 100, 0.0001), ACCEPTED),
    "A3 the highest price": (buy(1, 100, 199_999.99), ACCEPTED),
    "A3 too high a price": (buy(1, 100, 200_000), Cause.BAD_PRICE),
    "A1 part of a cent above a dollar": (buy(1, 100, 10.005), Cause.OFF_TICK),
    "A3 a minimum of one lot": (buy(1, 200, type="hidden", min_qty=100), ACCEPTED),
    "A3 a minimum under a lot": (buy(1, 200, port=OUCH, tif="ioc", min_qty=99), Cause.BAD_MINIMUM),
    "A3 a minimum of the whole order": (buy(1, 200, type="hidden", min_qty=200), ACCEPTED),
    "A3 a minimum above it": (buy(1, 200, type="hidden", min_qty=300), Cause.BAD_MINIMUM),
    "A3 a slice of part of a lot": (buy(1, 500, max_floor=150), Cause.BAD_RESERVE),
    "F11 a limit of a dollar": (
        buy(1, 100, 1.00, type="midpoint-post-only"),
        Cause.MIDPOINT_TOO_LOW,
    ),
    "F11 a limit above it": (buy(1, 100, 1.01, type="midpoint-post-only"), ACCEPTED),
    "F12 discretion with a peg": (buy(1, 100, peg="primary", discretion=100), Cause.BAD_DISCRETION),
    "F12 discretion with no limit": (buy(1, 100, None, discretion=100), Cause.BAD_DISCRETION),
    "F13 a routable sweep": (buy(1, 100, route="PSCN", sweep="iso"), Cause.NOT_ROUTABLE),
    "F13 a routable fill-or-kill": (buy(1, 100, route="PSCN", tif="fok"), Cause.NOT_ROUTABLE),
    "F14 a pegged sweep": (buy(1, 100, peg="primary", sweep="iso"), Cause.BAD_PEG),
    "F14 a pegged Post-Only": (buy(1, 100, type="post-only", peg="primary"), Cause.BAD_PEG),
    "F18 anyone's Market Maker Peg": (buy(1, 100, type="market-maker-peg"), Cause.NOT_MARKET_MAKER),
    "F18 one without a limit": (buy(1, 100, None, MAKER, type="market-maker-peg"), Cause.BAD_PEG),
}


@pytest.mark.parametrize("case", ORDERS)
def test_an_order_is_accepted_or_told_why_not(case):
    order, cause = ORDERS[case]
    exchange = Exchange("price-time")
    exchange.apply(away(9.90, 10.10))

    exchange.apply(order)

    assert exchange.events[0].cause is cause


@pytest.mark.parametrize(
    ("side", "cause"),
    [
        (Side.BUY, None),
        (Side.SELL, None),
        (Side.SHORT, Cause.NO_LOCATE),
        (Side.SHORT_EXEMPT, Cause.NO_LOCATE),  # It is exempt from the price test only.
    ],
)
def test_only_a_short_sale_needs_a_locate(side, cause):
    """Regulation SHO 203(b)."""
    assert check_locate(side, False, DEFAULT_RULEBOOK) is cause
    assert check_locate(side, True, DEFAULT_RULEBOOK) is None
