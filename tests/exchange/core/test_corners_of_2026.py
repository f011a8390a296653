"""Where a new rule meets another: cases that random streams or mutants found, from the text."""

import pytest

from tests.reference.agreement import check, with_mirrors
from tests.reference.edition_examples import (
    EACH,
    MAKER,
    destination,
    example,
    in_2016,
    returned,
    sent,
    waits,
)
from tests.reference.examples import (
    OUCH,
    buy,
    cancelled,
    hidden,
    replace,
    repriced,
    sell,
    shown,
    trade,
    units,
)
from tests.reference.national_examples import advance, away, parked, rejected, routed, slid
from tests.reference.orders import Port
from tests.reference.routing import BX, NASDAQ, NYSE, OURS
from tests.reference.rules import RULES_2026

MEETS_AWAY = Port("AWAYCXL", "BBBB", "fix", when_post_only_meets_away="cancel")
REMOVER = Port("REMOVER", "SELF", "fix", "use-remover")
NO_DETAILS = Port("QUIET", "SELF", "fix", "decrement-no-details")
NEWEST = Port("NEWEST", "SELF", "fix", "cancel-newest")
SLOW = RULES_2026._replace(delay_seconds=2)
NASDAQ_FIRST = RULES_2026._replace(tables=(("SCAR", (NASDAQ, OURS, BX)),))

# fmt: off
TWO_SIDED = {
    "C2 a market order that cannot rest has met no away quote": example(
        buy(1, 100, None, MEETS_AWAY, type="post-only"), cancelled(1, 100, "R28 no bands"),
    ),
    "C3 Trade Now does nothing for an order that is away": example(
        away(9.90, 10.00, venue=NASDAQ), buy(1, 100, route="PSCN"), sent(1, 100, 10.00, NASDAQ),
        {"do": "trade_now", "id": 1}, advance(2), routed(1, 100, 10.00, NASDAQ),
        rules=SLOW,
    ),
    "C6 a replace parks the order for another second": example(
        buy(1, 100, peg="primary"), parked(1), advance(0.5), replace(1, 200), parked(1),
        advance(0.75), advance(0.25), cancelled(1, 200, "C6 waited"),
    ),
    "C6 an expiry comes before the end of a wait (F27)": example(
        buy(1, 100, peg="primary"), parked(1),
        buy(2, 100, peg="primary", tif="timed", seconds=1), parked(2),
        advance(1), cancelled(2, 100, "expired"), cancelled(1, 100, "C6 waited"),
    ),
    "C10 in 2016 use remover is off, so its owner is told the details": in_2016(
        sell(1, 100, port=REMOVER), buy(2, 100, port=NO_DETAILS),
        cancelled(1, 100, "self-match"), cancelled(2, 100, "self-match"),
    ),
    "C17 a replace cannot make a sweep of an order with a pegged far end": example(
        buy(1, 100, discretion_peg="primary"), replace(1, 200) | {"sweep": "iso"}, rejected(1),
        buy=[shown(1, 100)],
    ),
    "C21 children leave after our book is visited, with the shares that were kept": example(
        away(9.90, 10.00, 200, NASDAQ), sell(1, 300), buy(2, 300, route="SCAR"),
        trade(1, 2, 100), sent(2, 200, 10.00, NASDAQ), routed(2, 200, 10.00, NASDAQ),
        rules=NASDAQ_FIRST,
    ),
    "C21 so none leaves if a self-match cancels the order": example(
        away(9.90, 10.00, 200, NASDAQ), sell(1, 300, port=REMOVER),
        buy(2, 300, port=NEWEST, route="SCAR"), cancelled(2, 300, "self-match"),
        rules=NASDAQ_FIRST,
    ),
    "C21 an order that slides to below its own routed fill is told so afterward (F31)": example(
        destination(NYSE, "down"), away(None, 10.00, venue=NYSE), away(None, 10.00, venue=BX),
        buy(1, 300, 10.05, MAKER, type="display", route="PSCN"),
        sent(1, 100, 10.00, BX), routed(1, 100, 10.00, BX), repriced(1, 9.99),
    ),
    "C21 an expiry waits for the children": example(
        away(9.90, 10.00, venue=NASDAQ), buy(1, 300, route="PSCN", tif="timed", seconds=1),
        sent(1, 100, 10.00, NASDAQ), advance(1), waits(1), away(9.90, None, venue=NASDAQ),
        advance(1), returned(1, 100, NASDAQ), cancelled(1, 300, "expired"),
        rules=SLOW,
    ),
    "C21 an order that routes again and then slides is told its new rank": example(
        destination(NYSE, "down"), away(9.90, 10.00, venue=NYSE),
        buy(1, 300, 10.05, route="PSTG"), away(9.90, 9.98, venue=BX),
        repriced(1, 10.05), sent(1, 100, 9.98, BX), routed(1, 100, 9.98, BX), repriced(1, 10.00),
        buy=[slid(1, 200, 10.00, 9.99)],
    ),
    "C21 after routing again, a Price to Display order slides before it takes": example(
        destination(NYSE, "down"), away(9.90, 10.00, venue=NYSE),
        buy(1, 300, 10.05, MAKER, type="display", route="PSTG"),
        sell(2, 100, 10.00, OUCH, type="hidden"), away(9.90, 9.99, venue=BX),
        repriced(1, 10.05), sent(1, 100, 9.99, BX), routed(1, 100, 9.99, BX), repriced(1, 9.99),
        buy=[shown(1, 200, 9.99)], sell=[hidden(2, 100, 10.00)],
    ),
}
ONE_SIDED = {
    "C5 a market order that cannot rest is not given a limit": example(
        sell(1, 100, 0.0001), buy(2, 200, None, EACH, type="hidden", min_qty=200),
        cancelled(2, 200, "R28 no bands"),
    ),
    "C5 a Midpoint Peg Post-Only order cannot have its limit lowered to $1.00 (F11)": example(
        away(1.00, 1.04), sell(1, 100, 1.01, type="hidden"),
        buy(2, 200, None, EACH, type="midpoint-post-only", min_qty=200),
        cancelled(2, 200, "F11 too low"),
    ),
    "C17 a far end that is pegged to zero is no range (F14)": example(
        away(0.0002, 0.0009),
        sell(1, 100, 0.0006, discretion_peg="market", discretion_offset=-units(0.0002)),
        buy(2, 1, 0.0003), buy=[shown(2, 1, 0.0003)],
    ),
    "C17 nor is one that is pegged past the highest price": in_2016(
        away(9.90, 10.10), sell(1, 100, 10.05),
        buy(2, 100, discretion_peg="primary", discretion_offset=units(199_999.99)),
        buy=[shown(2, 100)],
    ),
}
# fmt: on
CORNERS = with_mirrors(TWO_SIDED) | ONE_SIDED


@pytest.mark.parametrize("name", CORNERS)
def test_corner(name):
    check(CORNERS[name])
