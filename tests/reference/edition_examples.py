"""The worked numbers of rules C1 to C25, in the edition that each is given for.

`EDITION_EXAMPLES` is like `NATIONAL_EXAMPLES`, but has only the side that the text gives.
"""

from tests.reference import examples
from tests.reference.examples import (
    PRICE_SETTER,
    PRICE_TIME,
    PRO_RATA,
    buy,
    hidden,
    repriced,
    sell,
    shown,
    trade,
    units,
)
from tests.reference.national_examples import (
    NationalExample,
    advance,
    away,
    cancelled,
    parked,
    rejected,
    routed,
    slid,
    status,
)
from tests.reference.orders import Port
from tests.reference.routing import BX, NASDAQ, NYSE
from tests.reference.rules import RULES_2016, RULES_2026
from tests.reference.schedule import at

MAKER = Port("MAKER", "MMMM", "fix", market_maker=True)
MEETS_BOOK = Port("BOOKCXL", "BBBB", "fix", when_post_only_meets_book="cancel")
EACH = Port("EACH", "BBBB", "fix", minimum_applies_to="each")
FIRM_A = Port("FIRMA", "AAAA", "ouch", organization="OWNER")
FIRM_B = Port("FIRMB", "BBBB", "ouch", organization="OWNER")


def example(
    *script, rules=RULES_2026, algorithm=PRICE_TIME, lot=100, tier=2, start=(10, 0), **books
):
    case = examples.example(algorithm, *script, round_lot=lot, **books)
    return NationalExample(*case, 0, tier, None, at(*start), rules)


def in_2016(*script, **settings):
    return example(*script, rules=RULES_2016, **settings)


def sent(id, shares, price, venue):
    return ("send", id, venue, shares, units(price))


def returned(id, shares, venue):
    return ("return", id, venue, shares)


def waits(id):
    return ("wait", id)


def destination(venue, state):
    return {"do": "destination", "venue": venue, "state": state}


WIDE = away(20.00, 20.10)
C2_SELL = sell(1, 100, 20.05, type="hidden")
C2_BUY = buy(9, 300, 20.05, type="post-only")
C5_SELLS = [sell(1, 600, 20.05), sell(2, 300, 20.05), sell(3, 600, 20.05)]
C7_ORDERS = [WIDE, sell(1, 100, 20.04, type="hidden"), buy(9, 500, 20.02, discretion=300)]
C8_ORDERS = [sell(1, 200, 600), sell(2, 120, 600), sell(3, 30, 600), buy(9, 200, 600)]
C9_ORDERS = [WIDE, buy(1, 70, 20.03), buy(2, 40, 20.02), sell(9, 100, None, peg="midpoint")]
C10_SELL = sell(1, 300, port=FIRM_A, self_match="use-remover", self_match_level="organization")
C17_ORDERS = [WIDE, buy(1, 300, None, peg="primary", discretion_limit=units(20.06))]
C21_OFFERS = [
    *(sell(1, 100, 20.05), away(None, 20.05, 200, NASDAQ)),
    *(away(None, 20.05, 100, BX), away(None, 20.06, 300, NYSE)),
]
C23_SELL = sell(1, 400, port=FIRM_A, self_match="cancel-oldest")

# fmt: off
EDITION_EXAMPLES = {
    "C1 10% of 40.00": example(
        away(39.00, 40.00), buy(1, 100, 44.00), buy(2, 100, 44.01), rejected(2),
    ),
    "C1 fifty cents above 3.00": example(
        away(2.90, 3.00), buy(1, 100, 3.50), buy(2, 100, 3.51), rejected(2),
    ),
    "C1 not in 2016": in_2016(away(39.00, 40.00), buy(2, 100, 44.01)),
    "C2 a Post-Only order locks a hidden sell": example(
        WIDE, C2_SELL, C2_BUY, buy=[shown(9, 300, 20.05)],
    ),
    "C2 but not in 2016": in_2016(WIDE, C2_SELL, C2_BUY, buy=[shown(9, 300, 20.04)]),
    "C2 nor a displayed sell": example(
        WIDE, sell(1, 100, 20.05), C2_BUY, buy=[shown(9, 300, 20.04)],
    ),
    "C2 for which a port may cancel it": example(
        WIDE, sell(1, 100, 20.05), C2_BUY | {"port": MEETS_BOOK}, cancelled(9, 300),
    ),
    "C3 the locked sell takes": example(
        WIDE, C2_SELL | {"trade_now": True}, C2_BUY, trade(9, 1, 100, 20.05),
        buy=[shown(9, 200, 20.05)],
    ),
    "C4 a midpoint order in a crossed market": example(
        away(20.06, 20.04), buy(1, 100, 20.10, peg="midpoint"), rejected(1),
    ),
    "C5 sells add up": example(
        *C5_SELLS, buy(9, 1500, 20.05, type="hidden", min_qty=500),
        trade(1, 9, 600, 20.05), trade(2, 9, 300, 20.05), trade(3, 9, 600, 20.05),
    ),
    "C5 or each must meet the minimum": example(
        *C5_SELLS, buy(9, 1500, 20.05, EACH, type="hidden", min_qty=500),
        trade(1, 9, 600, 20.05), cancelled(9, 900),
    ),
    "C6 a peg waits for a bid": example(
        buy(1, 100, 20.50, peg="primary"), parked(1),
        advance(0.4), away(20.10, None), repriced(1, 20.10), advance(1),
        buy=[shown(1, 100, 20.10)],
    ),
    "C6 but not in 2016": in_2016(buy(1, 100, 20.50, peg="primary"), rejected(1)),
    "C7 discretion": example(*C7_ORDERS, trade(1, 9, 100, 20.04), buy=[shown(9, 400, 20.02)]),
    "C7 in 2016": in_2016(*C7_ORDERS, trade(1, 9, 100, 20.04), buy=[shown(9, 400, 20.02)]),
    "C8 a lot of 40": example(
        *C8_ORDERS, trade(1, 9, 160, 600), trade(2, 9, 40, 600), algorithm=PRO_RATA, lot=40,
    ),
    "C8 a lot of 100": in_2016(*C8_ORDERS, trade(1, 9, 200, 600), algorithm=PRO_RATA),
    "C9 odd lots add up across prices": example(
        *C9_ORDERS, repriced(9, 20.06), sell=[hidden(9, 100, 20.06)],
    ),
    "C9 but not in 2016": in_2016(*C9_ORDERS, sell=[hidden(9, 100, 20.05)]),
    "C10 one organization": example(
        C10_SELL, buy(9, 200, port=FIRM_B, self_match="decrement", self_match_level="organization"),
        cancelled(1, 200), cancelled(9, 200),
    ),
    "C10 levels that differ": example(
        C10_SELL, buy(9, 200, port=FIRM_B, self_match="decrement"), trade(1, 9, 200),
    ),
    "C13 a pause cancels midpoint orders": example(
        WIDE, buy(1, 100, 20.05, peg="midpoint"), status("paused"), cancelled(1, 100),
    ),
    "C13 but not in 2016": in_2016(
        WIDE, buy(1, 100, 20.05, peg="midpoint"), status("paused"), buy=[hidden(1, 100, 20.05)],
    ),
    "C17 a pegged price with a far end": example(
        *C17_ORDERS, repriced(1, 20.00), sell(2, 100, 20.07), sell(3, 100, 20.06),
        trade(3, 1, 100, 20.06), away(20.02, 20.10), repriced(1, 20.02),
        buy=[shown(1, 200, 20.02)],
    ),
    "C17 in 2016": in_2016(
        *C17_ORDERS, sell(2, 100, 20.07), sell(3, 100, 20.06), trade(3, 1, 100, 20.06),
        away(20.02, 20.10), repriced(1, 20.02),
        buy=[shown(1, 200, 20.02)],
    ),
    "C21 PSCN": example(
        *C21_OFFERS, buy(9, 800, 20.06, route="PSCN"), trade(1, 9, 100, 20.05),
        sent(9, 200, 20.05, NASDAQ), sent(9, 100, 20.05, BX),
        routed(9, 200, 20.05, NASDAQ), routed(9, 100, 20.05, BX),
        sent(9, 300, 20.06, NYSE), routed(9, 300, 20.06, NYSE),
        buy=[shown(9, 100, 20.06)],
    ),
    "C21 PCRT": example(
        *C21_OFFERS, buy(9, 800, 20.06, route="PCRT"),
        sent(9, 100, 20.05, BX), routed(9, 100, 20.05, BX), trade(1, 9, 100, 20.05),
        sent(9, 200, 20.05, NASDAQ), routed(9, 200, 20.05, NASDAQ),
        buy=[slid(9, 400, 20.06, 20.05)],
    ),
    "C22 improvement on the limit": example(
        WIDE, sell(1, 100, 20.10, type="hidden"), buy(9, 100, 20.11, type="post-only"),
        trade(1, 9, 100, 20.10),
    ),
    "C22 an attributed order slides first": example(
        WIDE, sell(1, 100, 20.10, type="hidden"),
        buy(9, 100, 20.11, MAKER, type="post-only", attributable=True),
        buy=[shown(9, 100, 20.09)],
    ),
    "C23 the maker's option never governs": example(
        C23_SELL, buy(9, 100, port=FIRM_A), trade(1, 9, 100),
    ),
    "C23 the taker's does": example(
        C23_SELL, buy(9, 100, port=FIRM_A, self_match="cancel-newest"), cancelled(9, 100),
    ),
    "C25 the price setter": example(
        sell(1, 500), sell(2, 2000), buy(9, 500), trade(1, 9, 200), trade(2, 9, 300),
        algorithm=PRICE_SETTER,
    ),
}

FEES = {
    # case: (the example, what each order pays for its last command, in dollars)
    "C19 300 displayed shares": (
        example(sell(1, 300, 20.05), buy(9, 300, 20.05), trade(1, 9, 300, 20.05)),
        {9: 0.90, 1: -0.60},
    ),
    "C19 below a dollar": (
        example(sell(1, 1000, 0.50), buy(9, 1000, 0.50), trade(1, 9, 1000, 0.50)),
        {9: 1.50, 1: 0},
    ),
    "C21 PSCN": (EDITION_EXAMPLES["C21 PSCN"], {9: 1.80, 1: -0.20}),
}
# fmt: on
