"""Each rule exactly at its boundary: where "above" and "at or above" part."""

import pytest

from tests.reference.agreement import check, with_mirrors
from tests.reference.examples import (
    OUCH,
    OUCH_CANCEL,
    bands,
    buy,
    hidden,
    modify,
    repriced,
    sell,
    shown,
    trade,
)
from tests.reference.national_examples import (
    BID_CANCEL,
    LOCK_CANCEL,
    MAKER,
    RE_ENTER,
    SHORT_SALE_TEST,
    advance,
    away,
    cancelled,
    example,
    rejected,
    routed,
    short,
    slid,
)


def market_maker_peg(limit):
    return buy(1, 100, limit, MAKER, type="market-maker-peg")


# fmt: off
TWO_SIDED = {
    "F4 a sell ranked at the away bid trades there, off the tick too": example(
        away(10.025, 10.025), sell(1, 100, 9.95, peg="midpoint"),
        buy(9, 100, 10.05), trade(1, 9, 100, 10.025),
        group=1,
    ),
    "F5 showing our own offer's price is locking it": example(
        away(9.90, 10.00), sell(1, 500, 10.00, max_floor=100),
        buy(9, 300, 10.00, sweep="iso"), trade(1, 9, 100, 10.00), cancelled(9, 200),
        group=3,
    ),
    "F6 exactly 5,000 shares are a block": example(
        away(9.90, 10.10), sell(1, 5_000, 10.10, type="hidden"),
        buy(8, 4_999, 10.10, tif="ioc"), cancelled(8, 4_999),
        buy(9, 5_000, 10.10, tif="ioc"), trade(1, 9, 5_000, 10.10),
        group=3,
    ),
    "F13 an away offer at the limit is routed to": example(
        away(9.90, 10.00), buy(1, 100, 10.00, route="PSCN"), routed(1, 100, 10.00),
    ),
    "F13 PSKP passes over an odd lot and PSCN does not": example(
        away(9.90, 10.00, size=50), buy(1, 50, route="PSKP"), buy(2, 50, route="PSKN"),
        buy(3, 50, route="PSCN"), routed(3, 50, 10.00),
    ),
    "F14 a displayed peg goes on as its own type, not as a Market Maker Peg's": example(
        away(9.90, 10.00), buy(1, 100, None, peg="market"),
        buy=[slid(1, 100, 10.00, 9.99)],
    ),
    "F16 an aim at the collar is not above it": example(
        away(9.90, 10.00), buy(1, 100, 10.50, type="hidden", peg="market"),  # 5% of 10.00 is 0.50.
        away(9.90, 10.60), repriced(1, 10.50),
        buy=[hidden(1, 100, 10.50)],
    ),
    "F16 an away offer at the collar is not above it": example(
        away(9.90, 10.00), buy(1, 100, None, type="hidden", peg="market", peg_offset=100),
        away(9.90, 10.50), repriced(1, 10.50), away(9.90, 10.51), cancelled(1, 100),
    ),
    "F17 a Market Maker Peg outlives market hours": example(
        away(10.00, 10.00), buy(1, 100, 9.50, MAKER, type="market-maker-peg"),
        buy(2, 100, 9.50, peg="primary"), advance(60), cancelled(2, 100),
        start=(15, 59),
    ),
    "F21 no slice is cut at the away offer": example(
        buy(1, 300, max_floor=100), away(9.90, 10.00),
        sell(9, 100), trade(1, 9, 100), repriced(1, 10.00),
        buy=[slid(1, 100, 10.00, 9.99), hidden(1, 100)],
    ),
    "F22 a midpoint at the rank does not cancel": example(
        away(9.90, 10.10), buy(1, 100, 10.05, OUCH, peg="midpoint"), away(9.95, 10.05),
        buy=[hidden(1, 100)],
    ),
    "F22 a price is not free while our sell is at it": example(
        sell(1, 100, type="hidden"), buy(2, 100, 10.00, LOCK_CANCEL, type="post-only"),
        away(9.90, 10.10),
        buy=[shown(2, 100, 9.99)],
    ),
    "F22 an adjustment may go to the band": example(
        bands(9.00, 10.00), away(9.90, 10.00), buy(1, 100, 10.00, RE_ENTER),
        away(9.90, 10.01), repriced(1, 10.00),
        buy=[shown(1, 100)],
    ),
    "F22 a hidden order does not follow the midpoint to the away offer": example(
        away(9.90, 10.10), buy(1, 100, 10.10, OUCH, type="hidden"), away(10.10, 10.10),
        group=3, buy=[hidden(1, 100, 10.05)],
    ),
    "F22 a midpoint at the rank does not save a hidden order that is locked": example(
        away(9.90, 10.10), buy(1, 100, 10.10, OUCH, type="hidden"),
        away(10.05, 10.05), cancelled(1, 100),
        group=3,
    ),
    "R5 room for exactly a lot is room": example(
        sell(1, 250), sell(2, 100), buy(9, 300), trade(1, 9, 200), trade(2, 9, 100),
    )._replace(algorithm="pro-rata"),
    "R16 a minimum lasts while a lot is left": example(
        sell(1, 300, type="hidden", min_qty=200), buy(8, 200), trade(1, 8, 200),
        buy(9, 50, tif="ioc"), cancelled(9, 50),
    ),
    "R20 a crossed NBBO has no midpoint to rank at": example(
        away(10.15, 10.10), buy(1, 100, 10.10),
        group=3, buy=[shown(1, 100, 10.05)],
    ),
    "R20 a midpoint at the away offer is not below it": example(
        away(10.10, 10.10), buy(1, 100, 10.10),
        group=3, buy=[shown(1, 100, 10.05)],
    ),
    "R20 a hidden order with no midpoint ranks a tick below the away offer": example(
        away(None, 10.20), sell(1, 100, 10.10, OUCH), buy(2, 50, 10.20, type="hidden", tif="fok"),
        trade(1, 2, 50, 10.10), buy(3, 200, 10.20, type="hidden", min_qty=200),
        group=3, buy=[hidden(3, 200, 10.15)],
    ),
    "R25 a shown price stands at its own peg and at the band": example(
        bands(9.00, 10.00), away(10.00, 10.10), buy(1, 100, None, peg="primary"),
        away(10.00, 10.00),
        buy=[shown(1, 100)],
    ),
    "R26 an order at the lower band is not below it": example(
        bands(9.50, 10.00), buy(1, 100, 10.10, OUCH_CANCEL), bands(10.00, 10.50),
        bands(10.01, 10.50), cancelled(1, 100),
    ),
    "R26 an order entered at the band was not slid": example(
        bands(9.50, 10.00), buy(1, 100, 10.00, OUCH_CANCEL, type="hidden"), bands(10.10, 10.50),
        buy=[hidden(1, 100)],
    ),
    "R27 a band at the rank does not cancel": example(
        buy(1, 100, 10.00, OUCH, type="hidden"), bands(9.50, 10.00), away(9.90, 10.00),
        bands(9.50, 9.99), cancelled(1, 100),
    ),
}
ONE_SIDED = {
    "R20 with no bid at all, a market short sale is not restricted": example(
        SHORT_SALE_TEST, buy(1, 100, type="hidden"),
        short(9, 100, None, tif="ioc"), trade(1, 9, 100),
    ),
    "F10 at $1.00 a Post-Only wants a whole cent": example(
        sell(1, 100, 0.995), buy(2, 100, 1.00, type="post-only"),
        buy=[shown(2, 100, 0.9949)],
    ),
    "F11 a midpoint of $1.00 is too low": example(
        away(0.99, 1.01), buy(1, 100, 1.05, type="midpoint-post-only"), rejected(1),
    ),
    "F11 a limit of $1.00 is too low, whatever the midpoint": example(
        away(9.90, 10.10), sell(1, 100, 1.00, type="midpoint-post-only"), rejected(1),
    ),
    "F16 a peg at its collar stays": example(
        away(9.90, 10.00), buy(1, 100, None, type="hidden", peg="market"),
        away(9.90, 10.50), repriced(1, 10.50), away(9.90, 10.51), cancelled(1, 100),
    ),
    "F18 a reference of $1.00 is not below $1.00": example(
        away(1.00, 1.10), market_maker_peg(1.00),
        buy=[shown(1, 100, 0.72)],
    ),
    "F18 exactly 4% away is reset": example(
        away(10.43, 11.00), market_maker_peg(10.00),  # 92% of 10.43, rounded up, is 9.60.
        away(10.01, 11.00), away(10.00, 11.00), repriced(1, 9.20),
        tier=1,
    ),
    "F18 exactly the Defined Limit away is not": example(
        away(9.83, 11.00), market_maker_peg(10.00),  # 92% of 9.83, rounded up, is 9.05.
        away(10.00, 11.00), bands(9.00, 11.00), SHORT_SALE_TEST, away(10.01, 11.00),
        repriced(1, 9.21),
        tier=1,
    ),
    "F18 a price at the limit has not passed it": example(
        away(10.00, 11.00), market_maker_peg(7.20),
        buy=[shown(1, 100, 7.20)],
    ),
    "F22 a Permitted Price at the aim has not fallen below it": example(
        SHORT_SALE_TEST, away(10.00, 10.10), short(1, 100, 9.95, BID_CANCEL),
        away(10.005, 10.10), away(9.99, 10.10), cancelled(1, 100),
    ),
    "F22 a short sale ranked at the bid falls back to what it shows": example(
        away(10.00, 10.10), short(1, 100, 10.00, OUCH), SHORT_SALE_TEST, repriced(1, 10.01),
        sell=[shown(1, 100, 10.01)],
    ),
    "F23 a sale at the bid that is marked short is entered anew": example(
        sell(1, 100, 10.00, OUCH), away(10.00, 10.10), SHORT_SALE_TEST, modify(1, "short", 100),
        sell=[shown(1, 100, 10.01)],
    ),
}
# fmt: on
BOUNDARIES = with_mirrors(TWO_SIDED) | ONE_SIDED


@pytest.mark.parametrize("name", BOUNDARIES)
def test_boundary(name):
    check(BOUNDARIES[name])
