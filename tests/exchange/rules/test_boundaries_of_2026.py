"""The rules of 2026 for orders on our book, each on both sides of its boundary."""

import pytest

from tests.reference.agreement import check, with_mirrors
from tests.reference.edition_examples import EACH, MAKER, MEETS_BOOK, example, in_2016
from tests.reference.examples import (
    OUCH,
    PRO_RATA,
    buy,
    cancel,
    cancelled,
    hidden,
    modify,
    replace,
    repriced,
    sell,
    shown,
    trade,
    units,
)
from tests.reference.national_examples import advance, away, parked, rejected, slid, status
from tests.reference.orders import Port
from tests.reference.rules import RULES_2026

MEETS_AWAY = Port("AWAYCXL", "BBBB", "fix", when_post_only_meets_away="cancel")
MEETS_BOTH = Port(
    "BOTHCXL", "BBBB", "fix", when_post_only_meets_away="cancel", when_post_only_meets_book="cancel"
)
TRADES_NOW = Port("NOW", "CCCC", "fix", trade_now=True)
WIDE = away(9.90, 10.10)
FEW_UPDATES = RULES_2026._replace(max_updates=2, max_peg_updates=1)


def post_only(id, price, *port, shares=100):
    return buy(id, shares, price, *port, type="post-only")


def flagged(id, shares, price, **terms):
    return sell(id, shares, price, type="hidden", trade_now=True, **terms)


def at_least(minimum, shares, price=10.00, **terms):
    return buy(9, shares, price, EACH, type="hidden", min_qty=minimum, **terms)


# fmt: off
TWO_SIDED = {
    "C1 no reference, no check": example(buy(1, 100, 19.00), buy=[shown(1, 100, 19.00)]),
    "C1 our own offer is a reference": example(sell(1, 100), buy(2, 100, 11.01), rejected(2)),
    "C1 a sweep is exempt": example(sell(1, 100), buy(2, 100, 15, sweep="iso"), trade(1, 2, 100)),
    "C1 so is a primary peg, but not a midpoint order": example(
        WIDE, buy(1, 100, 15, peg="primary"), repriced(1, 9.90),
        buy(2, 100, 15, peg="midpoint"), rejected(2),
    ),
    "C1 a symbol may have it off": example(
        sell(1, 100), buy(2, 100, 15), trade(1, 2, 100),
        rules=RULES_2026._replace(limit_protection=False),
    ),
    "C1 it holds before the open": example(WIDE, buy(1, 100, 15), rejected(1), start=(8, 30)),
    "C1 a replace that fails cancels the order": example(
        WIDE, buy(1, 100), replace(1, 100, 15), rejected(1), cancelled(1, 100, "user"),
    ),
    "C1 a replace that keeps priority is not checked": example(
        buy(1, 200), away(5.00, 6.00), replace(1, 100), buy=[shown(1, 100)],
    ),

    "C2 it may cross a hidden sell that it cannot take": example(
        sell(1, 200, 9.95, type="hidden", min_qty=200), post_only(2, 10.00), buy=[shown(2, 100)],
    ),
    "C2 it does not take a sell that has posted to lock it": example(
        away(10.10, 10.10), post_only(1, 10.15), sell(2, 100, 10.10, type="post-only"),
        buy=[slid(1, 100, 10.10, 10.09)], sell=[slid(2, 100, 10.10, 10.11)],
    ),
    "C2 the setting for away quotes acts at the away offer": example(
        WIDE, post_only(1, 10.09, MEETS_AWAY),
        post_only(2, 10.10, MEETS_AWAY), cancelled(2, 100, "C2 meets away"),
    ),
    "C2 that for our book acts at a displayed sell": example(
        sell(1, 100, 10.01), sell(2, 100, 10.00, type="hidden"), post_only(3, 10.00, MEETS_BOOK),
        post_only(4, 10.01, MEETS_BOOK, shares=300), trade(2, 4, 100),
        cancelled(4, 200, "C2 meets our book"),
    ),
    "C2 the away quote is tested first": example(
        WIDE, sell(1, 100, 10.10), post_only(2, 10.10, MEETS_BOTH),
        cancelled(2, 100, "C2 meets away"),
    ),
    "C2 the settings do nothing in 2016": in_2016(
        WIDE, post_only(1, 10.10, MEETS_BOTH), buy=[slid(1, 100, 10.10, 10.09)],
    ),

    "C3 a tick short of locking triggers nothing": example(
        flagged(1, 100, 10.01), post_only(2, 10.00), sell=[hidden(1, 100, 10.01)],
    ),
    "C3 the oldest acts first, and what is left keeps its priority": example(
        flagged(1, 300, 10.00), flagged(2, 300, 10.00), post_only(3, 10.00), trade(3, 1, 100),
        sell=[hidden(1, 200), hidden(2, 300)],
    ),
    "C3 a port's default, from which an order may opt out": example(
        sell(1, 100, port=TRADES_NOW, type="hidden", trade_now=False),
        sell(2, 100, port=TRADES_NOW, type="hidden"), post_only(3, 10.00), trade(3, 2, 100),
    ),
    "C3 a Midpoint Peg Post-Only order triggers it": example(
        WIDE, flagged(1, 100, 10.00), buy(2, 100, 10.05, OUCH, type="midpoint-post-only"),
        trade(2, 1, 100),
    ),
    "C3 another hidden order does not": example(
        flagged(1, 100, 10.00), buy(2, 200, type="hidden", min_qty=200), sell=[hidden(1, 100)],
    ),
    "C3 the message needs no flag, but does nothing in a halt": example(
        sell(1, 100, port=OUCH, type="hidden"), post_only(2, 10.00),
        status("halted"), {"do": "trade_now", "id": 1},
        status("trading"), {"do": "trade_now", "id": 1}, trade(2, 1, 100),
    ),
    "C3 the flag is rejected in 2016": in_2016(flagged(1, 100, 10.00), rejected(1)),

    "C4 a locked market has a midpoint": example(
        away(10.00, 10.00), buy(1, 100, peg="midpoint"), buy=[hidden(1, 100)],
    ),
    "C4 in a crossed one, an OUCH order is cancelled and a FIX order waits": example(
        WIDE, buy(1, 100, port=OUCH, peg="midpoint"), buy(2, 100, peg="midpoint"),
        away(10.01, 10.00), cancelled(1, 100, "F22.2"), parked(2),
        advance(1), cancelled(2, 100, "C6 waited"),
    ),

    "C5 a sell of exactly the minimum is large enough": example(
        sell(1, 500), sell(2, 499), at_least(500, 1500),
        trade(1, 9, 500), cancelled(9, 1000, "C5 too small"),
    ),
    "C5 the minimum shrinks to what is left": example(
        sell(1, 600), sell(2, 200), at_least(500, 800), trade(1, 9, 600), trade(2, 9, 200),
    ),
    "C5 a small sell at the front stops it": example(
        sell(1, 100), sell(2, 600), at_least(500, 600), cancelled(9, 600, "C5 too small"),
    ),
    "C5 a pro rata tier is filled largest first": example(
        sell(1, 500), sell(2, 700), at_least(500, 1000), trade(2, 9, 700), trade(1, 9, 300),
        algorithm=PRO_RATA,
    ),
    "C5 with none large enough, it ranks a tick below the lowest": example(
        sell(1, 400, 10.00), sell(2, 400, 10.01), at_least(500, 800, 10.05),
        buy=[hidden(9, 800, 9.99)],
    ),
    "C5 unless it is an IOC": example(
        sell(1, 400), at_least(500, 800, tif="ioc"), cancelled(9, 800, "C5 too small"),
    ),
    "C5 a sell's own minimum may be all of the taker": example(
        sell(1, 600, type="hidden", min_qty=600), at_least(500, 600), trade(1, 9, 600),
    ),
    "C5 one round lot has a minimum": example(
        sell(1, 60), sell(2, 60), at_least(100, 100), buy=[hidden(9, 100, 9.99)],
    ),
    "C5 fill or kill adds up": example(
        sell(1, 300), sell(2, 300), at_least(500, 600, tif="fok"),
        trade(1, 9, 300), trade(2, 9, 300),
    ),
    "C5 and so does any order in 2016": in_2016(
        sell(1, 300), sell(2, 300), at_least(500, 600), trade(1, 9, 300), trade(2, 9, 300),
    ),

    "C6 a price just before the second is in time": example(
        buy(1, 100, peg="primary"), parked(1), advance(0.999), WIDE, repriced(1, 9.90), advance(5),
    ),
    "C6 at exactly one second the cancel wins, even in a halt": example(
        buy(1, 100, peg="market"), parked(1), status("halted"),
        advance(1), cancelled(1, 100, "C6 waited"),
    ),
    "C6 a resting peg that loses its price gets a whole second": example(
        buy(1, 100, peg="primary"), parked(1), advance(0.5), WIDE, repriced(1, 9.90),
        away(None, 10.10), parked(1), advance(0.75), advance(0.25), cancelled(1, 100, "C6 waited"),
    ),
    "C6 an IOC does not wait": example(
        buy(1, 100, peg="primary", tif="ioc"), cancelled(1, 100, "C6 no price for an IOC"),
    ),
    "C6 nor does an OUCH midpoint order": example(
        buy(1, 100, port=OUCH, peg="midpoint"), rejected(1),
    ),
    "C6 a peg that rests at its limit is not repriced": example(
        WIDE, buy(1, 100, 9.90, peg="primary"), buy=[shown(1, 100, 9.90)],
    ),

    "C7 an order that fills all in its range keeps its place": example(
        buy(1, 300, discretion=units(0.05)), buy(2, 100), sell(3, 100, 10.06),
        sell(4, 100, 10.05), trade(4, 1, 100, 10.05), buy=[shown(1, 200), shown(2, 100)],
    ),
    "C7 one that does not is stamped again": example(
        buy(1, 300, discretion=units(0.05)), buy(2, 100),
        sell(3, 500, 10.04, type="hidden", min_qty=500),
        sell(4, 100, 10.05), trade(4, 1, 100, 10.05), repriced(1, 10.00),
        buy=[shown(2, 100), shown(1, 200)],
    ),
    "C7 an IOC uses its range at once": example(
        sell(1, 100, 10.05), buy(2, 100, tif="ioc", discretion=units(0.05)),
        trade(1, 2, 100, 10.05),
    ),

    "C9 odd lots make our quote once they total a lot": example(
        WIDE, buy(1, 60, 9.98), buy(2, 39, 9.96),
        buy(9, 100, None, type="hidden", peg="primary"), repriced(9, 9.90),
        buy(3, 2, 9.94), repriced(9, 9.94), replace(3, 1, 9.94),
        cancel(3), cancelled(3, 1, "user"), repriced(9, 9.90),
    ),
    "C9 a displayed peg leaves out pegged shares": example(
        WIDE, buy(1, 60, 9.98), buy(2, 40, 9.96), buy(9, 100, None, peg="primary"),
        repriced(9, 9.96), replace(2, 39, 9.96), repriced(9, 9.90),
    ),

    "C13 a halt cancels every midpoint order, by order number": example(
        WIDE, buy(1, 100, type="midpoint-post-only"), buy(2, 100, 9.95, OUCH, peg="midpoint"),
        buy(3, 100, 9.90, peg="primary"),
        status("halted"), cancelled(1, 100, "C13 midpoint"), cancelled(2, 100, "C13 midpoint"),
        buy=[shown(3, 100, 9.90)],
    ),

    "C16 the range is whole lots, and less than the floor": example(
        buy(1, 900, max_floor=300, reserve_range=200),
        buy(2, 900, max_floor=300, reserve_range=300), rejected(2),
        buy(3, 900, max_floor=300, reserve_range=150), rejected(3),
        buy(4, 900, reserve_range=100), rejected(4),
    ),

    "C17 a pegged far end adds its offset": example(
        WIDE, buy(1, 300, 9.95, discretion_peg="market", discretion_offset=-units(0.05)),
        sell(2, 100, 10.06, type="hidden"), sell(3, 100, 10.05, type="hidden"),
        trade(3, 1, 100, 10.05),
    ),
    "C17 its limit caps it": example(
        WIDE, buy(1, 300, 9.90, discretion_peg="midpoint", discretion_limit=units(9.98)),
        sell(2, 100, 9.99, type="hidden"), sell(3, 100, 9.98, type="hidden"),
        trade(3, 1, 100, 9.98),
    ),
    "C17 a move of the far end alone keeps priority": example(
        WIDE, buy(1, 100, 9.90, discretion_peg="midpoint"), buy(2, 100, 9.90), away(9.90, 10.20),
        buy=[shown(1, 100, 9.90), shown(2, 100, 9.90)],
    ),
    "C17 a far end at the order's own price is no range": example(
        buy(1, 100, type="hidden", discretion_limit=units(10.00)), sell(2, 100, type="post-only"),
        sell=[shown(2, 100)],
    ),
    "C17 what it cannot go with": example(
        WIDE,
        buy(1, 100, None, discretion_peg="primary"), rejected(1),
        buy(2, 100, type="post-only", discretion_peg="primary"), rejected(2),
        buy(3, 100, route="PSCN", discretion_peg="primary"), rejected(3),
        buy(4, 100, tif="fok", discretion_peg="primary"), rejected(4),
        buy(5, 100, min_qty=100, discretion_peg="primary"), rejected(5),
        buy(6, 100, sweep="iso", discretion_peg="primary"), rejected(6),
        buy(7, 100, discretion_peg="midpoint", discretion_offset=100), rejected(7),
    ),

    "C22 a cent better than the limit is enough": example(
        sell(1, 100, type="hidden"), post_only(2, 10.01), trade(1, 2, 100),
    ),
    "C22 it never takes above its slid rank": example(
        WIDE, sell(1, 100, 10.10, type="hidden"),
        post_only(2, 10.50, MAKER) | {"attributable": True}, buy=[shown(2, 100, 10.09)],
    ),

    "C24 a primary peg has the lower limit": example(
        WIDE, buy(1, 100, None, peg="primary"), repriced(1, 9.90),
        away(9.91, 10.10), repriced(1, 9.91), away(9.92, 10.10), cancelled(1, 100, "C24 limit"),
        rules=FEW_UPDATES,
    ),
    "C24 slices count": example(
        sell(1, 900, max_floor=100), buy(2, 100), trade(1, 2, 100), buy(3, 100), trade(1, 3, 100),
        buy(4, 100), trade(1, 4, 100), cancelled(1, 600, "C24 limit"),
        rules=FEW_UPDATES,
    ),
    "C24 a replace that makes the order new starts again": example(
        WIDE, buy(1, 100, peg="primary"), repriced(1, 9.90), away(9.91, 10.10), repriced(1, 9.91),
        replace(1, 200), repriced(1, 9.91), away(9.92, 10.10), repriced(1, 9.92),
        rules=FEW_UPDATES,
    ),
}
ONE_SIDED = {
    "C1 at 5.00 the two margins meet": example(
        away(4.90, 5.00), buy(1, 100, 5.50), buy(2, 100, 5.51), rejected(2),
    ),
    "C1 10% is not rounded": example(
        away(10.05, 10.09), buy(1, 100, 11.09), buy(2, 100, 11.10), rejected(2),
    ),
    "C1 a sell is measured from the bid": example(
        away(40.00, 50.00), sell(1, 100, 36.00), sell(2, 100, 35.99), rejected(2),
    ),
    "C1 a Modify is not checked": example(
        sell(1, 100, port=OUCH), away(15.00, 16.00), modify(1, "sell", 200),
    ),
    "C17 a far end may be the highest price, and no more": example(
        buy(1, 100, discretion_limit=units(199_999.99)),
        buy(2, 100, discretion_limit=units(200_000)), rejected(2),
    ),
    "C17 and so may its offset": example(
        buy(1, 100, discretion_peg="primary", discretion_offset=units(199_999.99)),
        buy(2, 100, discretion_peg="primary", discretion_offset=units(200_000)), rejected(2),
    ),
    "C22 below a dollar the margin is 0.3% of the limit": example(
        sell(1, 100, 0.4985, type="hidden"), sell(2, 100, 0.4986, type="hidden"),
        post_only(3, 0.50, shares=200), trade(1, 3, 100, 0.4985),
    ),
    "C22 a limit of a dollar needs a cent": example(
        sell(1, 100, 0.9901, type="hidden"), post_only(2, 1.00), buy=[shown(2, 100, 1.00)],
    ),
}
# fmt: on
BOUNDARIES = with_mirrors(TWO_SIDED) | ONE_SIDED


@pytest.mark.parametrize("name", BOUNDARIES)
def test_boundary(name):
    check(BOUNDARIES[name])
