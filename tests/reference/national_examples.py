"""The worked numbers of A1 to A9 and R18 to R33, as commands and what must come of them.

`NATIONAL_EXAMPLES` is like `EXAMPLES`, but each case also has the symbol's settings. Cases that
read the same for a sell are there twice. Nothing here runs the model. Only the id and the shares
of a cancel come from the text, so its reason is None.
"""

from typing import NamedTuple

from tests.reference import examples
from tests.reference.examples import (
    FIX,
    OUCH,
    OUCH_CANCEL,
    PRICE_TIME,
    bands,
    buy,
    cancel,
    enter,
    hidden,
    mirrored,
    modify,
    replace,
    repriced,
    sell,
    shown,
    trade,
    units,
)
from tests.reference.orders import Port
from tests.reference.rules import AS_RELEASED, Rules
from tests.reference.schedule import at

MAKER = Port("MAKER", "MMMM", "fix", market_maker=True)
LOCK_CANCEL = Port("LOCKCXL", "BBBB", "ouch", when_lock_clears="cancel")
RE_ENTER = Port("REENTER", "BBBB", "ouch", when_lock_clears="re-enter")
CROSS_CANCEL = Port("CROSSCXL", "BBBB", "ouch", when_cross_clears="cancel")
BID_CANCEL = Port("BIDCXL", "BBBB", "ouch", when_bid_falls="cancel")
PORTS = [FIX, OUCH, OUCH_CANCEL, MAKER, LOCK_CANCEL, RE_ENTER, CROSS_CANCEL, BID_CANCEL]


class NationalExample(NamedTuple):
    algorithm: str
    round_lot: int
    steps: list  # (command, all of its outcomes)
    books: dict  # By side, the book at the end. A side that the example is not about is left out.
    pilot_group: int
    luld_tier: int
    prior_close: int | None
    start_seconds: int
    rules: Rules = AS_RELEASED


def example(*script, group=0, tier=2, prior_close=None, start=(10, 0), **books):
    case = examples.example(PRICE_TIME, *script, **books)
    return NationalExample(*case, group, tier, units(prior_close), at(*start))


def away(bid, ask, size=100, venue="ARCA"):
    quote = {"do": "quote", "venue": venue}
    for name, price in ("bid", bid), ("ask", ask):
        quote |= {name: units(price), f"{name}_size": None if price is None else size}
    return quote


def short(*args, **terms):
    return enter("short", *args, **terms)


def status(name):
    return {"do": "status", "status": name}


def advance(seconds):
    return {"do": "advance", "seconds": seconds}


def last_sale(price):
    return {"do": "trade", "price": units(price)}


SHORT_SALE_TEST = {"do": "short_sale_test", "active": True}


def cancelled(id, shares):
    return ("cancel", id, shares, None)


def rejected(id):
    return ("reject", id)


def parked(id):
    return ("park", id)


def routed(id, shares, price, venue="ARCA"):
    return ("route", id, venue, shares, units(price))


def slid(id, shares, rank, show):
    return (id, shares, units(rank), units(show))


# fmt: off
REGULATION_NMS = {
    "A1 no trade above the away offer": example(
        away(9.90, 10.02), sell(1, 100, 10.02), sell(2, 100, 10.03),
        buy(9, 200, 10.03, tif="ioc"), trade(1, 9, 100, 10.02), cancelled(9, 100),
    ),
    "A1 an ISO takes both": example(
        away(9.90, 10.02), sell(1, 100, 10.02), sell(2, 100, 10.03),
        buy(9, 200, 10.03, sweep="iso"), trade(1, 9, 100, 10.02), trade(2, 9, 100, 10.03),
    ),
    "A1 a hidden order may lock and a shown one may not": example(
        away(9.90, 10.02), buy(1, 100, 10.02, type="hidden"), buy(2, 100, 10.02),
        buy=[hidden(1, 100, 10.02), slid(2, 100, 10.02, 10.01)],
    ),
    "A1 an odd lot is not protected": example(
        away(9.90, 10.02, size=99), buy(1, 100, 10.03),
        buy=[shown(1, 100, 10.03)],
    ),
}

ORDER_TYPES = {
    "A2 Price to Comply slides": example(
        away(10.95, 11.00), buy(1, 100, 11.02),
        buy=[slid(1, 100, 11.00, 10.99)],
    ),
    "A2 on FIX it follows the offer": example(
        away(10.95, 11.00), buy(1, 100, 11.02),
        away(10.95, 11.01), repriced(1, 11.01),
        buy=[slid(1, 100, 11.01, 11.00)],
    ),
    "A2 up to its limit": example(
        away(10.95, 11.00), buy(1, 100, 11.02),
        away(10.95, 11.03), repriced(1, 11.02),
        buy=[shown(1, 100, 11.02)],
    ),
    "A2 on OUCH the port decides": example(
        away(10.95, 11.00), buy(1, 100, 11.00, OUCH), buy(2, 100, 11.00, LOCK_CANCEL),
        buy(3, 100, 11.00, RE_ENTER), buy(4, 100, 11.02, RE_ENTER),
        away(10.95, 11.01), cancelled(2, 100), cancelled(4, 100), repriced(3, 11.00),
        buy=[shown(3, 100, 11.00), slid(1, 100, 11.00, 10.99)],
    ),
    "A2 nothing slides outside market hours": example(
        away(10.95, 11.00), buy(1, 100, 11.02),
        start=(9, 0), buy=[shown(1, 100, 11.02)],
    ),
    "A2 Price to Display slides before it trades": example(
        away(10.95, 11.00), sell(1, 100, 11.00), buy(2, 100, 11.02, MAKER, type="display"),
        buy=[shown(2, 100, 10.99)],
    ),
    "A2 from others it is a Price to Comply": example(
        away(10.95, 11.00), sell(1, 100, 11.00),
        buy(2, 100, 11.02, type="display"), trade(1, 2, 100, 11.00),
    ),
    "A2 Non-Displayed on FIX follows both ways": example(
        away(10.95, 11.00), buy(1, 100, 11.02, type="hidden"),
        away(10.95, 10.98), repriced(1, 10.98),
        away(10.95, 11.05), repriced(1, 11.02),
    ),
    "A2 Non-Displayed on OUCH is cancelled": example(
        away(10.95, 11.00), buy(1, 100, 11.02, OUCH, type="hidden"),
        buy(2, 100, 11.02, LOCK_CANCEL, type="hidden"),
        away(10.95, 11.01), cancelled(2, 100),
        away(10.95, 10.98), cancelled(1, 100),
    ),
    "A2 a Post-Only that would lock goes behind": example(
        away(10.95, 11.00), sell(1, 100, 10.98), buy(2, 100, 10.98, type="post-only"),
        buy=[shown(2, 100, 10.97)],
    ),
    "A2 and on FIX moves up when it can": example(
        away(10.95, 11.00), sell(1, 100, 10.98), buy(2, 100, 10.98, type="post-only"),
        cancel(1), cancelled(1, 100), repriced(2, 10.98),
    ),
    "A2 a Post-Only that would cross trades": example(
        away(10.95, 11.00), sell(1, 100, 10.98),
        buy(2, 100, 10.99, type="post-only"), trade(1, 2, 100, 10.98),
    ),
    "A2 a Post-Only IOC is cancelled": example(
        away(10.95, 11.00), sell(1, 100, 10.98),
        buy(2, 100, 10.98, type="post-only", tif="ioc"), cancelled(2, 100),
    ),
    "A2 a Midpoint Peg Post-Only takes only below the midpoint": example(
        away(10.95, 11.00), sell(1, 100, 10.97, type="hidden"), sell(2, 100, None, peg="midpoint"),
        buy(3, 300, 11.00, type="midpoint-post-only"), trade(1, 3, 100, 10.97),
        sell(4, 100, None, peg="midpoint", tif="ioc"), cancelled(4, 100),
        sell(5, 100, 10.97), trade(3, 5, 100, 10.975),
        buy=[hidden(3, 100, 10.975)], sell=[hidden(2, 100, 10.975)],
    ),
}

ATTRIBUTES = {
    "A3 a timed order dies at 17:00": example(
        buy(1, 100, tif="timed", seconds=60), advance(29),
        advance(1), cancelled(1, 100),
        buy(2, 100), rejected(2),
        start=(16, 59, 30),
    ),
    "A3 a market day is 9:30 to 16:00": example(
        sell(1, 100), buy(2, 300, tif="market-day"), buy(3, 100, 9.00, OUCH, tif="market-close"),
        advance(60), trade(1, 2, 100),
        advance(at(16, 0) - at(9, 30)), cancelled(2, 200), cancelled(3, 100),
        start=(9, 29),
    ),
    "A3 the pegs": example(
        away(11.00, 11.06), buy(1, 100, None, peg="primary"),
        buy(2, 100, None, peg="primary", peg_offset=units(-0.05)),
        buy(3, 100, None, peg="market", type="hidden"), buy(4, 100, None, peg="midpoint"),
        buy(5, 100, 11.02, peg="midpoint"),
        buy=[
            hidden(3, 100, 11.06), hidden(4, 100, 11.03), hidden(5, 100, 11.02),
            shown(1, 100, 11.00), hidden(2, 100, 10.95),
        ],
    ),
    "A3 a displayed peg never follows itself": example(
        away(11.00, 11.06), buy(1, 100, None, peg="primary"),
        away(10.98, 11.06), repriced(1, 10.98),
    ),
    "A3 an OUCH midpoint order is priced once": example(
        away(11.00, 11.06), buy(1, 100, 11.10, OUCH, peg="midpoint"), away(11.00, 11.08),
        away(11.00, 11.05), cancelled(1, 100),
    ),
    "A3 no price to peg to": example(
        away(None, 11.06), buy(1, 100, None, peg="primary"), rejected(1),
    ),
    "A3 a reserve is cut anew": example(
        buy(1, 3200, max_floor=200), sell(2, 150), trade(1, 2, 150),
        buy=[shown(1, 50), shown(1, 200), hidden(1, 2800)],
    ),
    "A3 discretion": example(
        buy(1, 300, 11.00, discretion=units(0.03)),
        sell(2, 100, 11.02), trade(2, 1, 100, 11.02),
        buy=[shown(1, 200, 11.00)],
    ),
    "A3 an ISO posts at its limit": example(
        away(10.95, 11.00), buy(1, 100, 11.01, sweep="iso"),
        buy=[shown(1, 100, 11.01)],
    ),
    "A9 take, route, post": example(
        away(9.90, 10.02, size=200), sell(1, 100, 10.01),
        buy(2, 500, 10.02, route="PSCN"), trade(1, 2, 100, 10.01), routed(2, 200, 10.02),
        away(9.90, 10.02),
        buy=[shown(2, 200, 10.02)],
    ),
    "A9 PSTG routes again": example(
        buy(1, 500, 10.02, route="PSTG"),
        away(9.90, 10.02, size=200), repriced(1, 10.02), routed(1, 200, 10.02),
        buy=[shown(1, 300, 10.02)],
    ),
}

TICK_PILOT = {
    "A6 orders are on the grid and midpoint trades need not be": example(
        away(10.00, 10.05), buy(1, 100, 10.03), rejected(1),
        buy(2, 100, None, peg="midpoint"), sell(3, 100, 10.00), trade(2, 3, 100, 10.025),
        group=2,
    ),
    "A6 trade-at allows only what is shown": example(
        away(10.00, 10.10), sell(1, 200, 10.10), sell(2, 500, 10.10, type="hidden"),
        buy(9, 600, 10.10, tif="ioc"), trade(1, 9, 200, 10.10), cancelled(9, 400),
        group=3,
    ),
    "A6 a Trade-at ISO gets it all": example(
        away(10.00, 10.10), sell(1, 200, 10.10), sell(2, 500, 10.10, type="hidden"),
        buy(9, 600, 10.10, sweep="trade-at"), trade(1, 9, 200, 10.10), trade(2, 9, 400, 10.10),
        group=3,
    ),
    "A6 a block must trade 5,000": example(
        away(10.00, 10.10), sell(1, 4900, 10.10, type="hidden"),
        buy(8, 5000, 10.10, tif="ioc"), cancelled(8, 5000),
        sell(2, 100, 10.10, type="hidden"),
        buy(9, 5000, 10.10, tif="ioc"), trade(1, 9, 4900, 10.10), trade(2, 9, 100, 10.10),
        group=3,
    ),
    "A6 a reserve that locks ranks at the midpoint": example(
        away(10.00, 10.10), buy(1, 500, 10.10, max_floor=100),
        group=3, buy=[slid(1, 100, 10.075, 10.05), hidden(1, 400, 10.075)],
    ),
    "R30 a remainder that would cross is cancelled": example(
        away(10.00, 10.10), sell(1, 100, 10.05),
        buy(9, 300, 10.15), trade(1, 9, 100, 10.05), cancelled(9, 200),
        group=3,
    ),
    "R30 one that would not is posted": example(
        away(10.00, 10.10), sell(1, 100, 10.05),
        buy(9, 300, 10.05), trade(1, 9, 100, 10.05),
        group=3, buy=[shown(9, 200, 10.05)],
    ),
    "R31 hidden interest at an away price is skipped": example(
        away(10.00, 10.10), buy(1, 100, type="hidden"),
        sell(7, 100, tif="ioc"), cancelled(7, 100),
        sell(8, 100, tif="ioc", sweep="iso"), cancelled(8, 100),
        sell(9, 100, tif="ioc", sweep="trade-at"), trade(1, 9, 100),
        group=3,
    ),
    **{
        f"R32 a {kind} that locked goes to its limit": example(
            away(10.00, 10.10), buy(1, 100, 10.10, OUCH, type=kind),
            away(10.00, 10.15), repriced(1, 10.10),
            group=3, buy=[shown(1, 100, 10.10)],
        )
        for kind in ("comply", "post-only")
    },
    **{
        f"R32 a {kind} that crossed is adjusted once, or cancelled": example(
            away(10.00, 10.10), buy(1, 100, 10.15, OUCH, type=kind),
            buy(2, 100, 10.15, CROSS_CANCEL, type=kind),
            away(10.00, 10.15), cancelled(2, 100), repriced(1, 10.10),
            away(10.00, 10.20),
            group=3, buy=[slid(1, 100, 10.10, 10.05)],
        )
        for kind in ("comply", "post-only")
    },
    "R32 on FIX it slides again": example(
        away(10.00, 10.10), buy(1, 100, 10.15),
        away(10.00, 10.15), repriced(1, 10.125),
        group=3, buy=[slid(1, 100, 10.125, 10.10)],
    ),
    "R32 a hidden order follows the midpoint up": example(
        away(10.00, 10.10), buy(1, 100, 10.10, OUCH, type="hidden"),
        away(10.05, 10.10), repriced(1, 10.075),
        group=3,
    ),
    "R32 a hidden order that is locked": example(
        away(10.00, 10.10), buy(1, 100, 10.10, OUCH, type="hidden"),
        buy(2, 100, 10.10, type="hidden"),
        away(10.00, 10.05), cancelled(1, 100), repriced(2, 10.025),
        group=3,
    ),
}

QUOTES_AND_REPRICING = {
    "R18 our round lot is part of the NBBO": example(
        away(10.00, 10.10), buy(1, 100, 10.04), buy(2, 100, None, peg="midpoint"),
        buy=[hidden(2, 100, 10.07), shown(1, 100, 10.04)],
    ),
    "R18 our odd lot is not": example(
        away(10.00, 10.10), buy(1, 50, 10.04), buy(2, 100, None, peg="midpoint"),
        buy=[hidden(2, 100, 10.05), shown(1, 50, 10.04)],
    ),
    "R19 an order's own shown price counts": example(
        away(10.00, 10.20), buy(1, 50, 10.20),
        group=3, buy=[slid(1, 50, 10.175, 10.15)],
    ),
    "R19 a hidden order ranks a tick below": example(
        away(10.00, 10.20), buy(1, 100, 10.20, type="hidden"),
        group=3, buy=[hidden(1, 100, 10.15)],
    ),
    "R19 or at the midpoint if that is higher": example(
        away(10.00, 10.05), buy(1, 100, 10.20, type="hidden"),
        group=3, buy=[hidden(1, 100, 10.025)],
    ),
    "R20 a crossed NBBO has no midpoint and a locked one has": example(
        away(10.00, 10.10), buy(1, 100, 10.20, OUCH, peg="midpoint"),
        buy(2, 100, None, peg="midpoint"),
        away(10.11, 10.20, venue="BATS"), cancelled(1, 100), parked(2),
        buy(3, 100, None, peg="midpoint"), rejected(3),
        away(10.10, 10.20, venue="BATS"), repriced(2, 10.10),
    ),
    "R20 a crossed market may be traded through": example(
        buy(1, 100, 10.05), away(9.90, 10.03),
        sell(9, 100, 10.05), trade(1, 9, 100, 10.05),
    ),
    "R21 the band, then the away offer": example(
        bands(9.50, 10.50), away(10.00, 10.40), buy(1, 100, 11.00),
        buy=[slid(1, 100, 10.40, 10.39)],
    ),
    "R22 bands round inward to the grid": example(
        bands(9.47, 10.53), buy(1, 100, 10.60),
        group=1, buy=[shown(1, 100, 10.50)],
    ),
    "R25 the rank falls back to the shown price": example(
        away(10.95, 11.00), buy(1, 100, 11.02), buy(2, 100, 11.02, OUCH),
        away(10.95, 10.99), repriced(1, 10.99), repriced(2, 10.99),
        away(10.95, 10.97),
        buy=[shown(1, 100, 10.99), shown(2, 100, 10.99)],
    ),
    "R27 bands begin at 9:30 and end at 16:00": example(
        bands(9.30, 10.30), buy(1, 100, 10.40, OUCH), buy(2, 100, 10.40),
        advance(60), cancelled(1, 100), repriced(2, 10.30),
        advance(at(16, 0) - at(9, 30)), repriced(2, 10.40),
        start=(9, 29),
    ),
    "R28 a market order slides for an away quote": example(
        bands(9.50, 10.50), away(10.00, 10.20), buy(1, 100, None),
        buy=[slid(1, 100, 10.20, 10.19)],
    ),
    "R29 not even an ISO trades outside the bands": example(
        bands(9.50, 10.50), buy(1, 100, 9.40), sell(2, 100, 9.30, sweep="iso"),
        buy=[shown(1, 100, 9.40)], sell=[shown(2, 100, 9.50)],
    ),
    "R33 a halt allows only reductions": example(
        buy(1, 500), buy(2, 100), status("halted"),
        sell(3, 100), rejected(3),
        replace(1, 600), rejected(1),
        replace(1, 300), status("trading"),
        buy=[shown(1, 300), shown(2, 100)],
    ),
    "R33 a pause ends once bands are known": example(
        bands(9.50, 10.50), buy(1, 100, 10.40, OUCH), buy(2, 100, 10.40),
        status("paused"), bands(None, None), status("trading"),
        sell(3, 100), rejected(3),
        bands(9.00, 10.00), cancelled(1, 100), repriced(2, 10.00),
    ),
}

# These turn on a percentage, on the tick at $1.00 or on a short sale, so they have no mirror.
ONE_SIDED = {
    "A1 one tick below a dollar": example(
        away(0.99, 1.00), buy(1, 100, 1.00),
        buy=[slid(1, 100, 1.00, 0.9999)],
    ),
    "A2 a Market Maker Peg is reset past the Defined Limit": example(
        away(20.00, 21.00), buy(1, 100, 20.00, MAKER, type="market-maker-peg"),
        away(20.33, 21.00),
        away(20.34, 21.00), repriced(1, 18.72),
        tier=1,
    ),
    "A2 with no bid it follows the last sale, then the prior close": example(
        buy(1, 100, 20.00, MAKER, type="market-maker-peg"),
        last_sale(20.34), repriced(1, 18.72),
        tier=1, prior_close=20.00,
    ),
    "A2 it is cancelled rather than pass its limit": example(
        away(20.00, 21.00), buy(1, 100, 18.40, MAKER, type="market-maker-peg"),
        away(20.34, 21.00), cancelled(1, 100),
        tier=1,
    ),
    "A2 it narrows at 9:45": example(
        away(20.00, 21.00), buy(1, 100, 20.00, MAKER, type="market-maker-peg"), advance(59),
        advance(1), repriced(1, 18.40),
        tier=1, start=(9, 44),
    ),
    "A3 a peg stops at its collar": example(
        away(9.90, None), sell(1, 100, 10.00), sell(2, 100, 10.50), sell(3, 100, 10.51),
        buy(9, 300, None, peg="market", peg_offset=units(1.00)),
        trade(1, 9, 100, 10.00), trade(2, 9, 100, 10.50), cancelled(9, 100),
    ),
    "A4 a new marking keeps its place unless it forces a price": example(
        sell(1, 100, 10.00, OUCH), sell(2, 100, 10.02, OUCH), sell(3, 100, 10.02),
        SHORT_SALE_TEST, away(10.00, 10.10), modify(1, "short", 100), modify(2, "short", 100),
        sell=[shown(1, 100, 10.01), shown(2, 100, 10.02), shown(3, 100, 10.02)],
    ),
    "A5 a short sale goes to the Permitted Price": example(
        SHORT_SALE_TEST, bands(9.50, 10.50), away(10.00, 10.10),
        short(1, 100, 9.95), short(2, 100, None),
        sell=[shown(1, 100, 10.01), shown(2, 100, 10.01)],
    ),
    "A5 an IOC trades there or better": example(
        SHORT_SALE_TEST, away(10.00, 10.10), buy(1, 100, 10.01, type="hidden"), buy(2, 100),
        short(8, 200, 9.95, tif="ioc"), trade(1, 8, 100, 10.01), cancelled(8, 100),
        enter("exempt", 9, 100, 9.95), trade(2, 9, 100),
    ),
    "A5 a midpoint above the bid is allowed": example(
        SHORT_SALE_TEST, away(10.00, 10.01), short(1, 100, None, peg="midpoint"),
        sell=[hidden(1, 100, 10.005)],
    ),
    "A5 the bid falls": example(
        SHORT_SALE_TEST, away(10.00, 10.10),
        short(1, 100, 9.95), short(2, 100, 9.95, OUCH), short(3, 100, 9.95, BID_CANCEL),
        away(9.97, 10.10), cancelled(3, 100), repriced(1, 9.98),
        sell=[shown(1, 100, 9.98), shown(2, 100, 10.01)],
    ),
    "A5 the bid rises": example(
        SHORT_SALE_TEST, away(10.00, 10.10), short(1, 100, 10.01),
        short(2, 100, 10.01, type="hidden"), short(3, 100, 10.01, OUCH, type="hidden"),
        away(10.01, 10.10), cancelled(3, 100), repriced(2, 10.02),
        buy(9, 100, 10.01), trade(1, 9, 100, 10.01),
    ),
    "A5 with no bid there is no restriction": example(
        SHORT_SALE_TEST, short(1, 100, 9.95),
        sell=[shown(1, 100, 9.95)],
    ),
    "A6 a Market Maker Peg rounds toward the market": example(
        away(10.05, 10.10), buy(1, 100, 10.00, MAKER, type="market-maker-peg"),
        group=1, buy=[shown(1, 100, 7.25)],
    ),
    "R18 a fine midpoint rounds to the passive side": example(
        away(0.5000, 0.5003), buy(1, 100, None, peg="midpoint"), sell(2, 100, None, peg="midpoint"),
        buy=[hidden(1, 100, 0.5001)], sell=[hidden(2, 100, 0.5002)],
    ),
    "R21 the Permitted Price is above the band": example(
        SHORT_SALE_TEST, bands(9.50, 10.50), away(9.60, 9.70), short(1, 100, 9.00),
        sell=[shown(1, 100, 9.61)],
    ),
    "R21 the band is above the Permitted Price": example(
        SHORT_SALE_TEST, bands(9.50, 10.50), away(9.40, 9.70), short(1, 100, 9.00),
        sell=[shown(1, 100, 9.50)],
    ),
    "R22 the Permitted Price is on the grid": example(
        SHORT_SALE_TEST, away(10.00, 10.20), short(1, 100, 9.00),
        group=1, sell=[shown(1, 100, 10.05)],
    ),
}
# fmt: on

TWO_SIDED = REGULATION_NMS | ORDER_TYPES | ATTRIBUTES | TICK_PILOT | QUOTES_AND_REPRICING
NATIONAL_EXAMPLES = TWO_SIDED | ONE_SIDED
NATIONAL_EXAMPLES |= {f"{name}, mirrored": mirrored(case) for name, case in TWO_SIDED.items()}
