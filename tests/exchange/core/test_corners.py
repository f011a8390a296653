"""Where two rules meet: cases that random streams or mutants found, worked from the text."""

import pytest

from tests.reference.agreement import check, play, with_mirrors
from tests.reference.examples import (
    OUCH,
    bands,
    buy,
    cancel,
    hidden,
    modify,
    replace,
    repriced,
    sell,
    shown,
    trade,
)
from tests.reference.national_examples import (
    BID_CANCEL,
    MAKER,
    SHORT_SALE_TEST,
    advance,
    away,
    cancelled,
    example,
    parked,
    rejected,
    routed,
    short,
    slid,
    status,
)
from tests.reference.streams import Setup

# fmt: off
TWO_SIDED = {
    "F4 an odd lot that trades away from its shown price has no display priority": example(
        sell(1, 50, 9.95, OUCH), sell(2, 50, 10.00, OUCH), away(10.00, 10.10),
        buy(9, 50, 10.00), trade(2, 9, 50, 10.00),
    ),
    "F5 a sweep that could not take a reserve does not cross its new slice": example(
        away(9.90, 10.00), sell(1, 500, 10.00, max_floor=100),
        buy(9, 300, 10.05, sweep="iso"), trade(1, 9, 100, 10.00), cancelled(9, 200),
        group=3, buy=[],
    ),
    "F12 the far end of discretion is the aim that F11 tests": example(
        buy(1, 100), away(None, 10.00), sell(2, 100, 9.95, OUCH, type="midpoint-post-only"),
        buy(3, 100, 9.95, discretion=500),
        sell=[hidden(2, 100, 10.00)],
    ),
    "F13 a routable Price to Display takes our offer before the away one": example(
        away(9.90, 10.01), sell(1, 100, 10.01),
        buy(9, 150, 10.01, MAKER, type="display", route="PSCN"),
        trade(1, 9, 100, 10.01), routed(9, 50, 10.01),
    ),
    "F15 a parked peg may be reduced but not enlarged": example(
        away(9.90, 10.10), buy(1, 300, peg="midpoint"), away(9.90, None), parked(1),
        replace(1, 200), replace(1, 400), rejected(1),
        away(9.90, 10.10), repriced(1, 10.00),
        buy=[hidden(1, 200)],
    ),
    "F15 a peg that has a price again by its turn is not parked": example(
        away(9.90, 10.10), buy(1, 100, 10.05), buy(2, 100, None, peg="midpoint"),
        status("halted"), away(9.90, 10.02), bands(9.00, 10.00),
        status("trading"), repriced(1, 10.00), repriced(2, 10.00),  # Both at the band.
    ),
    "F16 a crossed market does not carry a peg past its collar": example(
        away(10.00, 9.20), sell(1, 100, 10.01), buy(2, 100, None, peg="primary", peg_offset=100),
        buy=[hidden(2, 100, 9.20)],
    ),
    "F20 a Post-Only behind a sell that it could not take follows when that sell goes": example(
        sell(1, 100, 9.95, type="hidden", min_qty=100), buy(2, 50, 10.00, type="post-only"),
        cancel(1), cancelled(1, 100), repriced(2, 10.00),
    ),
    "F20 a Post-Only behind our book moves when Group Three gives it a midpoint": example(
        away(9.80, 10.20), sell(1, 100, 10.05, type="hidden"), buy(2, 100, 10.05, type="post-only"),
        away(9.80, 10.05), repriced(2, 10.025),
        group=3, buy=[slid(2, 100, 10.025, 10.00)],
    ),
    "F20 a Post-Only does not move for a sell below the band": example(
        bands(9.00, 9.95), sell(1, 100, 9.95), buy(2, 100, 10.00, type="post-only"),
        sell(3, 100, 10.05),
        bands(10.10, 11.00), repriced(1, 10.10), repriced(3, 10.10), repriced(2, 10.00),
    ),
    "F20 a Post-Only that could take at the lower band moves in that round": example(
        sell(1, 50, 9.95), away(10.00, 10.10),  # It trades as if it were at the away bid (F4).
        buy(2, 50, 10.00, type="post-only"), sell(3, 100, 9.90),
        status("halted"), away(9.98, 10.10), bands(9.98, 11.00), status("trading"),
        repriced(1, 9.98), repriced(2, 10.00), trade(1, 2, 50, 9.98), repriced(3, 9.98),
    ),
    "F25 a halt keeps an OUCH midpoint order whose replace could not be priced": example(
        away(9.90, 10.10), buy(1, 100, 10.00, OUCH, peg="midpoint"),
        status("halted"), away(9.90, None), replace(1, 200), rejected(1),
        buy=[hidden(1, 100)],
    ),
    "R23 an adjustment to the same price keeps the stamp": example(
        away(9.80, 10.02), buy(1, 100, 10.05, OUCH, type="hidden"),
        buy(2, 100, 10.00, OUCH, type="hidden"), away(9.80, 10.20),
        group=3, buy=[hidden(1, 100), hidden(2, 100)],
    ),
    "R24 a Post-Only whose shown price stands still takes": example(
        away(9.95, 10.20), sell(1, 50, 9.95, peg="midpoint"), sell(2, 100, 10.05, type="hidden"),
        buy(3, 50, 10.05, type="post-only"),
        away(9.95, 10.05), repriced(1, 10.00), repriced(3, 10.025), trade(1, 3, 50, 10.00),
        group=3,
    ),
}
ONE_SIDED = {
    "A4 marking a short sale long does not cancel it": example(
        SHORT_SALE_TEST, away(10.00, 10.10), short(1, 100, 9.95, BID_CANCEL),
        modify(1, "sell", 100),
        sell=[shown(1, 100, 10.01)],
    ),
    "A5 a midpoint short sale leaves the Permitted Price for a midpoint above the bid": example(
        SHORT_SALE_TEST, away(10.00, 10.00), short(1, 100, None, peg="midpoint"),
        away(10.00, 10.01), repriced(1, 10.005),
    ),
    "F13 a short sale that routes again gives up its shown price": example(
        short(1, 200, 9.95, route="PSTG"), SHORT_SALE_TEST, away(10.00, 10.20),
        away(10.05, 10.20, size=50, venue="BATS"), repriced(1, 10.01), routed(1, 50, 10.05, "BATS"),
        sell=[shown(1, 150, 10.01)],
    ),
    "F18 a Market Maker Peg comes back from parking at its Designated Percentage": example(
        away(10.00, None), buy(1, 100, 10.00, MAKER, type="market-maker-peg"),
        away(None, None), parked(1), away(10.10, None), repriced(1, 7.28),  # 72% is 7.272
    ),
    "F18 a Market Maker Peg is reset from the market at its turn": example(
        bands(9.00, 9.80), buy(1, 100, 10.25), away(10.20, None),  # That bid is ignored (F1).
        buy(2, 100, 10.00, MAKER, type="market-maker-peg"),  # 92% of 9.80 is 9.016.
        bands(9.00, 11.00), repriced(1, 10.25), repriced(2, 9.43),  # Of 10.25, and not of 10.20.
        tier=1,
    ),
    "F27 a held Market Maker Peg that has no price at the open is parked": example(
        buy(1, 100, 10.00, MAKER, type="market-maker-peg", tif="market-day"),
        advance(60), parked(1), away(10.00, None), repriced(1, 7.20),
        start=(9, 29),
    ),
}
# fmt: on
CORNERS = with_mirrors(TWO_SIDED) | ONE_SIDED


@pytest.mark.parametrize("name", CORNERS)
def test_corner(name):
    check(CORNERS[name])


def test_a_peg_and_a_short_sale_stop_chasing_each_other_after_1000_rounds():
    """F30. The short sale rests a tick above the peg, and the peg two ticks below the offer."""
    setup = Setup("price-time", 100, ports=[])
    peg = buy(2, 100, None, peg="market", peg_offset=-200)

    model = play(setup, [SHORT_SALE_TEST, buy(3, 100, 19.99), short(1, 100, 1.00), peg, cancel(3)])

    assert (model.paths["reprice"], model.paths["F30"]) == (1_000, 1)
