"""The worked numbers of the rules and of our readings, as commands and what must come of them.

`EXAMPLES` maps a name to an `Example`, and holds each case twice: as written and mirrored onto
the other side. Nothing here runs the model, so any implementation can be held to the table.
"""

from typing import NamedTuple

from tests.reference.orders import Port

PRICE_TIME, PRO_RATA, PRICE_SETTER = "price-time", "pro-rata", "pro-rata-price-setter"

FIX = Port("FIX", "AAAA", "fix")
OUCH = Port("OUCH", "BBBB", "ouch")
OUCH_CANCEL = Port("CANCEL", "BBBB", "ouch", when_band_leaves="cancel")
OWN = Port("OWN", "SELF", "ouch")
OWN_FIX = Port("OWNFIX", "SELF", "fix")
DECREMENT = Port("DECR", "SELF", "ouch", "decrement")
CANCEL_OLDEST = Port("OLDEST", "SELF", "ouch", "cancel-oldest")
CANCEL_NEWEST = Port("NEWEST", "SELF", "ouch", "cancel-newest")
GROUP_1 = Port("GROUP1", "SELF", "ouch", "decrement", 1)
GROUP_2 = Port("GROUP2", "SELF", "ouch", "decrement", 2)
PORTS = [
    *(FIX, OUCH, OUCH_CANCEL, OWN, OWN_FIX),
    *(DECREMENT, CANCEL_OLDEST, CANCEL_NEWEST, GROUP_1, GROUP_2),
]


class Example(NamedTuple):
    algorithm: str
    round_lot: int
    steps: list  # (command, all of its outcomes)
    books: dict  # By side, the book at the end. A side that the example is not about is left out.


# The table is written in dollars. Each command is followed by the outcomes that it must have.


def example(algorithm, *script, round_lot=100, **books):
    steps = []
    for line in script:
        if isinstance(line, dict):
            steps.append((line, []))
        else:
            steps[-1][1].append(line)
    return Example(algorithm, round_lot, steps, books)


def units(dollars):
    return None if dollars is None else round(dollars * 10_000)


def enter(side, id, shares, price=10.00, port=FIX, **terms):
    order = {"do": "enter", "id": id, "port": port, "side": side, "shares": shares}
    defaults = {"tif": "day", "type": "comply", "min_qty": 0, "max_floor": 0}
    return order | {"price": units(price)} | defaults | terms


def buy(*args, **terms):
    return enter("buy", *args, **terms)


def sell(*args, **terms):
    return enter("sell", *args, **terms)


def offers(*sizes):
    """Displayed sells at 10.00 with ids from 1. The first is the price setter, where any is."""
    return [sell(id, shares) for id, shares in enumerate(sizes, start=1)]


def cancel(id, size=0):
    return {"do": "cancel", "id": id, "size": size}


def replace(id, shares, price=10.00):
    return {"do": "replace", "id": id, "shares": shares, "price": units(price)}


def modify(id, side, shares):
    return {"do": "modify", "id": id, "side": side, "shares": shares}


def bands(lower, upper):
    return {"do": "bands", "lower": units(lower), "upper": units(upper)}


def trade(maker, taker, shares, price=10.00):
    return ("trade", maker, taker, shares, units(price))


def cancelled(id, shares, reason):
    return ("cancel", id, shares, reason)


def repriced(id, price):
    return ("reprice", id, units(price))


def shown(id, shares, price=10.00):
    return (id, shares, units(price), units(price))


def hidden(id, shares, price=10.00):
    return (id, shares, units(price), None)


ALLOCATIONS = {
    # case: (algorithm, sizes offered at 10.00 oldest first, shares bought, fills)
    "Example 1": (PRO_RATA, [600, 400, 300], 1200, [600, 400, 200]),
    "Example 2": (PRO_RATA, [600, 400, 300], 80, [80, 0, 0]),
    "R2 odd shares go to the largest": (PRO_RATA, [600, 400], 250, [150, 100]),
    "R2 so does the spare lot": (PRO_RATA, [600, 400, 300], 250, [250, 0, 0]),
    "R2 odd shares need room": (PRO_RATA, [600, 400, 300], 1250, [600, 400, 250]),
    "R5 a spare lot needs room": (PRO_RATA, [250, 120], 300, [200, 100]),
    "R5 spare lots go round again": (PRO_RATA, [1000] + [190] * 5, 1400, [900] + [100] * 5),
    "R5 nobody has room for a lot": (PRO_RATA, [150, 150, 150], 400, [150, 150, 100]),
    "R8 buy 300": (PRICE_SETTER, [1000, 3000, 1000], 300, [120, 180, 0]),
    "R8 buy 1,100": (PRICE_SETTER, [1000, 3000, 1000], 1100, [440, 560, 100]),
    "R8 buy 81": (PRICE_SETTER, [1000, 3000, 1000], 81, [32, 49, 0]),
    "R8 buy 250": (PRICE_SETTER, [1000, 3000, 1000], 250, [100, 150, 0]),
    "R9 a small setter is capped": (PRICE_SETTER, [200, 3000, 1000], 1000, [200, 600, 200]),
    "R9 the others are too small": (PRICE_SETTER, [1000, 200], 1000, [900, 100]),
    "R9 the largest setter takes an odd lot": (PRICE_SETTER, [3000, 1000], 80, [80, 0]),
    "R10 exactly 40% is the guarantee": (PRICE_SETTER, [700, 600, 700], 1000, [400, 200, 400]),
    "R10 the same with no setter": (PRO_RATA, [700, 600, 700], 1000, [400, 300, 300]),
    "3307(a)(2) time priority": (PRICE_TIME, [300, 600, 400], 500, [300, 200, 0]),
}


def allocation(algorithm, sizes, shares, fills, round_lot=100):
    trades = [trade(id, 9, filled) for id, filled in enumerate(fills, start=1) if filled]
    return example(algorithm, *offers(*sizes), buy(9, shares), *trades, round_lot=round_lot)


# One line per command, with its outcomes after it.
# fmt: off
RULE_3307 = {
    "Example 3": example(
        PRICE_SETTER,
        sell(1, 1000, 10.01), sell(2, 1000), sell(3, 3000), sell(4, 1000),
        buy(9, 1000), trade(2, 9, 400), trade(3, 9, 500), trade(4, 9, 100),
    ),
    "Example 4": example(
        PRICE_SETTER,
        sell(1, 1000, 10.01), sell(2, 3000), sell(3, 1000), sell(4, 1000),
        buy(9, 1000), trade(2, 9, 600), trade(3, 9, 200), trade(4, 9, 200),
    ),
    "Example 5": example(
        PRICE_SETTER,
        sell(1, 1000, 10.01), sell(2, 1000), sell(3, 3000), sell(4, 1000),
        buy(9, 80), trade(2, 9, 32), trade(3, 9, 48),
    ),
    "a lot of 40": allocation(PRO_RATA, [120, 80, 40], 200, [120, 80, 0], round_lot=40),
    "3307(a) price, then display, then time": example(
        PRICE_TIME,
        sell(1, 100, type="hidden"), sell(2, 50), sell(3, 100, 9.99, type="hidden"),
        buy(9, 200), trade(3, 9, 100, 9.99), trade(2, 9, 50), trade(1, 9, 50),
    ),
    "3307(b) the five tiers": example(
        PRO_RATA,
        sell(1, 30, type="hidden"), sell(2, 60, type="hidden"),
        sell(3, 400, type="hidden", min_qty=400), sell(4, 300, type="hidden", min_qty=300),
        sell(5, 100, type="hidden"), sell(6, 20), sell(7, 70), sell(8, 100),
        buy(9, 1080), trade(8, 9, 100), trade(7, 9, 70), trade(6, 9, 20), trade(5, 9, 100),
        trade(4, 9, 300), trade(3, 9, 400), trade(2, 9, 60), trade(1, 9, 30),
    ),
    "3307(e) the taker gets the improvement": example(
        PRICE_TIME,
        buy(1, 100),
        sell(9, 100, 9.00), trade(1, 9, 100),
    ),
    "R3 a mixed lot becomes an odd lot": example(
        PRO_RATA,
        *offers(150, 100),
        buy(8, 100), trade(1, 8, 100),
        buy(9, 100), trade(2, 9, 100),
    ),
    "R4 a tier that fills is not rounded": example(
        PRO_RATA,
        *offers(250, 130, 40), sell(4, 500, type="hidden"),
        buy(9, 500), trade(1, 9, 250), trade(2, 9, 130), trade(3, 9, 40), trade(4, 9, 80),
    ),
    "R6 a reserve replenishes after the taker": example(
        PRO_RATA,
        sell(1, 1000, max_floor=200), sell(2, 100),
        buy(9, 600), trade(1, 9, 200), trade(2, 9, 100), trade(1, 9, 300),
        sell=[shown(1, 200), hidden(1, 300)],
    ),
    "R6 the stub keeps its place": example(
        PRICE_TIME,
        sell(1, 3200, max_floor=200), sell(2, 100),
        buy(9, 150), trade(1, 9, 150),
        sell=[shown(1, 50), shown(2, 100), shown(1, 200), hidden(1, 2800)],
    ),
    "R11 an odd lot does not block the flag": example(
        PRICE_SETTER,
        sell(1, 50, 9.99), sell(2, 1000), sell(3, 3000),
        buy(9, 1050), trade(1, 9, 50, 9.99), trade(2, 9, 400), trade(3, 9, 600),
    ),
    "R12 a better setter leaves untraded": example(
        PRICE_SETTER,
        sell(1, 1000, 10.01), sell(2, 3000, 10.01), sell(3, 100),
        cancel(3), cancelled(3, 100, "user"),
        buy(9, 1000, 10.01), trade(1, 9, 400, 10.01), trade(2, 9, 600, 10.01),
    ),
    "R12 a better setter trades": example(
        PRICE_SETTER,
        sell(1, 1000, 10.01), sell(2, 3000, 10.01), sell(3, 100),
        buy(9, 1100, 10.01), trade(3, 9, 100), trade(1, 9, 200, 10.01), trade(2, 9, 800, 10.01),
    ),
    "R13 the flag survives a fill": example(
        PRICE_SETTER,
        *offers(1000, 3000),
        buy(8, 500), trade(1, 8, 200), trade(2, 8, 300),
        buy(9, 500), trade(1, 9, 200), trade(2, 9, 300),
    ),
    "R13 the flag does not survive an increase": example(
        PRICE_SETTER,
        *offers(1000, 3000), replace(1, 1100),
        buy(9, 500), trade(2, 9, 400), trade(1, 9, 100),
    ),
}

SELF_MATCH = {
    "R14 decrement": example(
        PRO_RATA,
        sell(1, 600), sell(2, 400, port=OWN),
        buy(9, 500, port=DECREMENT),
        cancelled(2, 400, "self-match"), cancelled(9, 400, "self-match"), trade(1, 9, 100),
    ),
    "R14 cancel oldest": example(
        PRO_RATA,
        sell(1, 600), sell(2, 400, port=OWN),
        buy(9, 500, port=CANCEL_OLDEST), cancelled(2, 400, "self-match"), trade(1, 9, 500),
    ),
    "R14 cancel newest": example(
        PRO_RATA,
        sell(1, 600), sell(2, 400, port=OWN),
        buy(9, 500, port=CANCEL_NEWEST), cancelled(9, 500, "self-match"),
    ),
    **{
        f"R14 no {port.self_match} when they would not trade": example(
            PRO_RATA,
            sell(1, 600), sell(2, 400, port=OWN),
            buy(9, 100, port=port), trade(1, 9, 100),
        )
        for port in (DECREMENT, CANCEL_OLDEST, CANCEL_NEWEST)
    },
    "R14 different groups trade": example(
        PRO_RATA,
        sell(1, 600), sell(2, 400, port=GROUP_1),
        buy(9, 500, port=GROUP_2), trade(1, 9, 300), trade(2, 9, 200),
    ),
    "R14 the maker's option governs if only it protects": example(
        PRICE_TIME,
        sell(1, 100), sell(2, 400, port=CANCEL_NEWEST),
        buy(9, 500, port=GROUP_1), trade(1, 9, 100), cancelled(9, 400, "self-match"),
    ),
    "R14 cancel oldest takes the reserve too": example(
        PRICE_TIME,
        sell(1, 900, port=OWN_FIX, max_floor=100),
        buy(9, 50, port=CANCEL_OLDEST), cancelled(1, 900, "self-match"),
        buy=[shown(9, 50)], sell=[],
    ),
}

MINIMUM_QUANTITY = {
    "R15 a taker adds up orders": example(
        PRO_RATA,
        *offers(200, 200),
        buy(9, 1000, min_qty=400), trade(1, 9, 200), trade(2, 9, 200), cancelled(9, 600, "ioc"),
    ),
    "R15 an IOC that falls short": example(
        PRO_RATA,
        *offers(200, 200),
        buy(9, 1000, min_qty=500), cancelled(9, 1000, "ioc"),
    ),
    "R15 a hidden order that falls short posts": example(
        PRO_RATA,
        *offers(200, 200), buy(9, 1000, type="hidden", min_qty=500),
        buy=[hidden(9, 1000)],
    ),
    "R15 falling short cancels no own order": example(
        PRO_RATA,
        sell(1, 200), sell(2, 200, port=OWN),
        buy(9, 400, port=CANCEL_OLDEST, tif="fok"), cancelled(9, 400, "ioc"),
        sell=[shown(1, 200), shown(2, 200)],
    ),
    "R16 the minimum follows the size down": example(
        PRO_RATA,
        sell(1, 1000, type="hidden", min_qty=500),
        buy(6, 400, tif="ioc"), cancelled(6, 400, "ioc"),
        buy(7, 700), trade(1, 7, 700),
        buy(8, 299, tif="ioc"), cancelled(8, 299, "ioc"),
        buy(9, 300), trade(1, 9, 300),
    ),
    "R16 under a lot the minimum is dropped": example(
        PRO_RATA,
        sell(1, 1000, type="hidden", min_qty=500),
        buy(8, 950), trade(1, 8, 950),
        buy(9, 10), trade(1, 9, 10),
    ),
    "F29 a replace restores the minimum": example(
        PRO_RATA,
        sell(1, 1000, type="hidden", min_qty=500),
        buy(7, 950), trade(1, 7, 950),
        replace(1, 2000),
        buy(8, 499, tif="ioc"), cancelled(8, 499, "ioc"),
        buy(9, 500), trade(1, 9, 500),
    ),
    "R17 a crossed order trades at our quote": example(
        PRO_RATA,
        buy(1, 500, 10.02, type="hidden", min_qty=500), sell(2, 100),
        sell(9, 500), trade(1, 9, 500),
    ),
    "R17 and not through it": example(
        PRO_RATA,
        buy(1, 500, 10.02, type="hidden", min_qty=500), sell(2, 100), sell(9, 500, 10.01),
        buy=[hidden(1, 500, 10.02)], sell=[shown(2, 100), shown(9, 500, 10.01)],
    ),
}

CHANGES = {
    "3306 a reduction keeps its place": example(
        PRICE_TIME,
        *offers(500, 100), replace(1, 300),
        sell=[shown(1, 300), shown(2, 100)],
    ),
    "3306 an increase goes to the back": example(
        PRICE_TIME,
        *offers(500, 100), replace(1, 600),
        sell=[shown(2, 100), shown(1, 600)],
    ),
    "3306 so does a new price": example(
        PRICE_TIME,
        sell(1, 500, 10.01), sell(2, 100), replace(1, 500),
        sell=[shown(2, 100), shown(1, 500)],
    ),
    "3306 the reserve is reduced first": example(
        PRICE_TIME,
        sell(1, 1000, max_floor=200),
        cancel(1, 300), cancelled(1, 700, "user"),
        sell=[shown(1, 200), hidden(1, 100)],
    ),
    "an OUCH replace restamps and counts the chain": example(
        PRICE_TIME,
        sell(1, 500, port=OUCH), sell(2, 100),
        buy(9, 100), trade(1, 9, 100),
        replace(1, 500),
        sell=[shown(2, 100), shown(1, 400)],
    ),
    "an OUCH modify keeps its place unless it grows": example(
        PRICE_TIME,
        sell(1, 500, port=OUCH), sell(2, 500, port=OUCH), sell(3, 100),
        modify(1, "sell", 600), modify(2, "sell", 300), modify(2, "buy", 100),
        sell=[shown(2, 300), shown(3, 100), shown(1, 600)],
    ),
    "an invalid replace cancels on OUCH and is rejected on FIX": example(
        PRICE_TIME,
        sell(1, 500, port=OUCH), sell(2, 500),
        replace(1, 500, 10.005), cancelled(1, 500, "user"),
        replace(2, 500, 10.005), ("reject", 2),
        sell=[shown(2, 500)],
    ),
}

PRICE_BANDS = {
    "R22 a band off the tick rounds inward": example(
        PRICE_TIME,
        bands(9.475, 10.535), buy(1, 100, 10.60),
        buy=[shown(1, 100, 10.53)],
    ),
    "R23 moved orders queue behind, in their old order": example(
        PRICE_TIME,
        buy(1, 100, 10.40), buy(2, 100, 10.50), buy(3, 100, 10.30),
        bands(9.30, 10.30), repriced(1, 10.30), repriced(2, 10.30),
        buy=[shown(3, 100, 10.30), shown(1, 100, 10.30), shown(2, 100, 10.30)],
    ),
    "R24 a repriced order takes": example(
        PRICE_TIME,
        bands(9.50, 10.50), buy(1, 100, 10.60), sell(2, 100, 10.55),
        bands(9.70, 10.70), repriced(1, 10.60), trade(2, 1, 100, 10.55),
    ),
    "R26 the port decides once the far band passes": example(
        PRICE_TIME,
        bands(9.50, 10.50), buy(1, 100, 10.60, OUCH), buy(2, 100, 10.60, OUCH_CANCEL),
        buy(3, 100, 10.50, OUCH_CANCEL),
        bands(9.70, 10.70),
        bands(10.60, 11.70), cancelled(2, 100, "band"),
        buy=[shown(1, 100, 10.50), shown(3, 100, 10.50)],
    ),
    "3100(a)(5)(E)(2)(a)(ii) a slid OUCH order does not slide again": example(
        PRICE_TIME,
        bands(9.50, 10.50), buy(1, 100, 10.60, OUCH),
        bands(9.40, 10.40), cancelled(1, 100, "band"),
    ),
    "R27 a band moves through an OUCH order": example(
        PRICE_TIME,
        buy(1, 100, 10.40, OUCH),
        bands(9.40, 10.40),
        bands(9.30, 10.30), cancelled(1, 100, "band"),
    ),
    "R27 a band moves through a FIX order": example(
        PRICE_TIME,
        buy(1, 100, 10.40),
        bands(9.30, 10.30), repriced(1, 10.30),
        bands(9.50, 10.50), repriced(1, 10.40),
        bands(9.30, 10.30), repriced(1, 10.30),
        bands(None, None), repriced(1, 10.40),
    ),
    "R28 a market order posts at the band": example(
        PRICE_TIME,
        bands(9.50, 10.50), buy(1, 100, None),
        buy=[shown(1, 100, 10.50)],
    ),
    "R28 and follows it": example(
        PRICE_TIME,
        bands(9.50, 10.50), buy(1, 100, None),
        bands(9.70, 10.70), repriced(1, 10.70),
        bands(9.30, 10.30), repriced(1, 10.30),
        bands(None, None), cancelled(1, 100, "R28 no bands"),
    ),
    "R28 with no bands it does not post": example(
        PRICE_TIME,
        sell(1, 100),
        buy(9, 300, None), trade(1, 9, 100), cancelled(9, 200, "R28 no bands"),
    ),
    "R29 the passive side rests and does not trade": example(
        PRICE_TIME,
        bands(9.50, 10.50), buy(1, 100, 9.40), sell(2, 100, 9.30),
        buy=[shown(1, 100, 9.40)], sell=[shown(2, 100, 9.50)],
    ),
    "3100(a)(5)(E)(3) an IOC stops at the band": example(
        PRICE_TIME,
        bands(9.50, 10.50), sell(1, 100, 10.50), sell(2, 100, 10.51),
        buy(9, 200, 10.60, tif="ioc"), trade(1, 9, 100, 10.50), cancelled(9, 100, "ioc"),
    ),
}
# fmt: on

OTHER_SIDE = {"buy": "sell", "sell": "buy"}


def mirrored(case):
    """The same example with buys and sells swapped, and prices reflected about $10.00."""
    steps = [
        (_mirror_command(command), [_mirror_outcome(outcome) for outcome in outcomes])
        for command, outcomes in case.steps
    ]
    books = {
        OTHER_SIDE[side]: [(*row[:2], _reflect(row[2]), _reflect(row[3])) for row in rows]
        for side, rows in case.books.items()
    }
    return case._replace(steps=steps, books=books)


def _reflect(price):
    return None if price is None else units(20.00) - price


def _mirror_command(command):
    if command["do"] == "bands":
        return command | {"lower": _reflect(command["upper"]), "upper": _reflect(command["lower"])}
    if command["do"] == "quote":
        bid = {"bid": _reflect(command["ask"]), "bid_size": command["ask_size"]}
        return command | bid | {"ask": _reflect(command["bid"]), "ask_size": command["bid_size"]}
    mirror = dict(command)
    for offset in {"peg_offset", "discretion_offset"} & set(command):
        mirror[offset] = -command[offset]
    if "side" in command:
        mirror["side"] = OTHER_SIDE[command["side"]]
    for price in {"price", "discretion_limit"} & set(command):
        mirror[price] = _reflect(command[price])
    return mirror


def _mirror_outcome(outcome):
    if outcome[0] in ("trade", "route", "send", "reprice"):
        return (*outcome[:-1], _reflect(outcome[-1]))
    return outcome


AS_WRITTEN = {name: allocation(*row) for name, row in ALLOCATIONS.items()}
AS_WRITTEN |= RULE_3307 | SELF_MATCH | MINIMUM_QUANTITY | CHANGES | PRICE_BANDS
EXAMPLES = AS_WRITTEN | {f"{name}, mirrored": mirrored(case) for name, case in AS_WRITTEN.items()}
