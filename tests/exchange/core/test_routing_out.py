"""Rule C21: the steps of a pass, and what becomes of its child orders."""

import pytest

from exchange.messages import commands
from exchange.messages.order_events import Routed
from exchange.orders.terms import Route, TimeInForce
from tests.exchange.core.driver import FIX, SYMBOL, Driver, order
from tests.reference.agreement import check, with_mirrors
from tests.reference.edition_examples import destination, example, in_2016, returned, sent, waits
from tests.reference.examples import (
    bands,
    buy,
    cancel,
    cancelled,
    replace,
    repriced,
    sell,
    shown,
    trade,
)
from tests.reference.national_examples import advance, away, rejected, routed, slid, status
from tests.reference.routing import BX, EDGA, NASDAQ, NYSE, OURS
from tests.reference.rules import DARK_VENUES, RULES_2026

DIM = DARK_VENUES[0]
SLOW = RULES_2026._replace(delay_seconds=1)


def offer(venue, price=10.00, size=100):
    return away(None, price, size, venue)


def filled_at(venue, shares=100, price=10.00):
    return sent(9, shares, price, venue), routed(9, shares, price, venue)


AWAY_AT_NASDAQ = [offer(NASDAQ), buy(9, 300, route="PSCN"), sent(9, 100, 10.00, NASDAQ)]

# fmt: off
PASSES = with_mirrors({
    "an offer a tick above the limit is not visited": example(
        offer(NASDAQ, 10.01), buy(9, 100, route="PSCN"), buy=[shown(9, 100)],
    ),
    "PSCN visits an odd lot": example(
        offer(NASDAQ, size=99), buy(9, 99, route="PSCN"), *filled_at(NASDAQ, 99),
    ),
    "PSKP does not": example(
        offer(NASDAQ, size=99), buy(9, 99, route="PSKP"), buy=[shown(9, 99)],
    ),
    "PTFY goes to the cheapest first, and to our book last": example(
        sell(1, 100), offer(NYSE), offer(EDGA), buy(9, 300, route="PTFY"),
        *filled_at(EDGA), *filled_at(NYSE), trade(1, 9, 100),
    ),
    "but does not trade through our own quote": example(
        sell(1, 100, 9.99), offer(EDGA), buy(9, 200, route="PTFY"),
        trade(1, 9, 100, 9.99), *filled_at(EDGA),
    ),
    "a displayed offer at the same price does not bring it to our book first": example(
        sell(1, 100, 9.99, type="hidden"), sell(2, 100), offer(EDGA), buy(9, 100, route="PTFY"),
        *filled_at(EDGA),
    ),
    "PTFY and a directed order need a limit": example(
        buy(7, 100, None, route="PTFY"), rejected(7),
        buy(8, 100, None, route="ISBX", tif="ioc"), rejected(8),
        offer(BX), buy(9, 100, None, route="PSCN"), *filled_at(BX),
    ),
    "a table may begin with a dark venue": example(
        sell(1, 100), offer(DIM), buy(9, 100, route="XDRK"), *filled_at(DIM),
        rules=RULES_2026._replace(tables=(("XDRK", (DIM, OURS)),)),
    ),
    "TFYX begins with our book": example(
        sell(1, 100), offer(EDGA), buy(9, 200, route="TFYX"), trade(1, 9, 100), *filled_at(EDGA),
    ),
    "PMOP takes only what we display before it routes": example(
        sell(1, 100), sell(2, 100, type="hidden"), offer(NYSE), buy(9, 200, route="PMOP"),
        trade(1, 9, 100), *filled_at(NYSE),
    ),
    "SCAR does not trade through a quote that it skips": example(
        offer(NYSE), offer(NASDAQ, 10.01), buy(9, 100, 10.01, route="SCAR"),
        buy=[slid(9, 100, 10.00, 9.99)],
    ),
    "SCAR is not offered in 2016": in_2016(buy(9, 100, route="SCAR"), rejected(9)),
    "a dark venue is sent all that is left, at the national best offer": example(
        offer(NYSE), offer(DIM, 9.98), buy(9, 300, 10.05, route="XDRK", tif="ioc"),
        sent(9, 300, 10.00, DIM), routed(9, 100, 9.98, DIM), returned(9, 200, DIM),
        sent(9, 200, 10.00, DARK_VENUES[1]), returned(9, 200, DARK_VENUES[1]),
        cancelled(9, 200, "ioc"),
    ),
    "PSTG routes again when an offer locks it": example(
        buy(9, 100, route="PSTG"), offer(NASDAQ, 10.01),
        offer(NASDAQ), repriced(9, 10.00), *filled_at(NASDAQ),
    ),
    "PSCN does not": example(buy(9, 100, route="PSCN"), offer(NASDAQ), buy=[shown(9, 100)]),
    "a venue that is down is skipped until it is up": example(
        destination(NASDAQ, "down"), offer(NASDAQ), buy(9, 100, route="PSTG"),
        destination(NASDAQ, "up"), repriced(9, 10.00), *filled_at(NASDAQ),
    ),
    "a refusal cancels the order once all its children are back": example(
        destination(NASDAQ, "refusing"), offer(NASDAQ), offer(BX), buy(9, 300, route="PSCN"),
        sent(9, 100, 10.00, NASDAQ), sent(9, 100, 10.00, BX),
        returned(9, 100, NASDAQ), routed(9, 100, 10.00, BX), cancelled(9, 200, "C21 refused"),
    ),
    "a directed order skips our book": example(
        sell(1, 100), offer(BX), buy(9, 300, route="ISBX", tif="ioc"),
        sent(9, 300, 10.00, BX), routed(9, 100, 10.00, BX), returned(9, 200, BX),
        cancelled(9, 200, "ioc"),
    ),
    "it trades through only if it is a sweep": example(
        offer(NYSE, 9.99), offer(BX), buy(8, 100, route="ISBX", tif="ioc"),
        sent(8, 100, 10.00, BX), returned(8, 100, BX), cancelled(8, 100, "ioc"),
        buy(9, 100, route="ISBX", tif="ioc", sweep="iso"), *filled_at(BX),
    ),
    "it must be an IOC, to a venue that is not down": example(
        buy(8, 100, route="ISBX"), rejected(8),
        destination(BX, "down"), buy(9, 100, route="ISBX", tif="ioc"), rejected(9),
    ),
    "children are answered when the delay is over, and the rest posts": example(
        *AWAY_AT_NASDAQ, advance(0.75), advance(0.25),
        routed(9, 100, 10.00, NASDAQ), repriced(9, 10.00),
        rules=SLOW, buy=[shown(9, 200)],
    ),
    "a child meets the offer as it then stands": example(
        *AWAY_AT_NASDAQ, offer(NASDAQ, 9.99, 40), advance(1),
        routed(9, 40, 9.99, NASDAQ), returned(9, 60, NASDAQ), repriced(9, 10.00),
        rules=SLOW,
    ),
    "a child does not trade above the band": example(
        *AWAY_AT_NASDAQ, bands(9.00, 9.99), advance(1), returned(9, 100, NASDAQ), repriced(9, 9.99),
        rules=SLOW,
    ),
    "which is rounded inward to the tick (R22)": example(
        offer(NASDAQ, 9.995), buy(9, 100, route="PSCN"), sent(9, 100, 9.995, NASDAQ),
        bands(9.00, 9.995), advance(1), returned(9, 100, NASDAQ), repriced(9, 9.99),
        rules=SLOW,
    ),
    "a cancel and a replace wait, in the order of arrival": example(
        *AWAY_AT_NASDAQ, replace(9, 500), waits(9), cancel(9), waits(9),
        advance(1), routed(9, 100, 10.00, NASDAQ), cancelled(9, 400, "user"),
        rules=SLOW,
    ),
    "in a halt the order stays parked": example(
        *AWAY_AT_NASDAQ, status("halted"), advance(1), returned(9, 100, NASDAQ),
        status("trading"), repriced(9, 10.00),
        rules=SLOW, buy=[slid(9, 300, 10.00, 9.99)],
    ),
    "unless it is an IOC": example(
        offer(NASDAQ), buy(9, 300, route="PSCN", tif="ioc"), sent(9, 100, 10.00, NASDAQ),
        status("halted"), advance(1), returned(9, 100, NASDAQ), cancelled(9, 300, "ioc"),
        rules=SLOW,
    ),
    "the end of system hours does not wait": example(
        advance(59.5), *AWAY_AT_NASDAQ, advance(1), cancelled(9, 300, "expired"),
        rules=SLOW, start=(16, 59),
    ),
})
# fmt: on


@pytest.mark.parametrize("name", PASSES)
def test_pass(name):
    check(PASSES[name])


@pytest.mark.parametrize(
    ("offers", "found"),
    [(["XNAS"], "XNAS"), (["T", "Q"], "Q"), (["XNYS"], None)],
)
def test_a_directed_order_finds_its_venue_however_the_feed_spells_it(offers, found):
    driver, directed = Driver("2026"), order(port=FIX)
    directed.terms.route, directed.terms.time_in_force = Route.ISNQ, TimeInForce.IOC
    for venue in offers:
        driver.apply(commands.SetQuote(SYMBOL, venue, 0, 0, 100_000, 100))

    fills = [event.venue for event in driver.enter(directed) if isinstance(event, Routed)]

    assert fills == ([found] if found else [])
