"""meatpy rebuilds our displayed book from our ITCH, under seeded random flow on both protocols."""

import datetime
import random
from collections import Counter

import pytest

from tests.support.outside import need_module
from tests.support.wire import MANUAL, cancel, enter, modify, port, replace, units, wired

PORTS = (
    port("OUCH", "ALFA", "market_maker = true", 'when_lock_clears = "re-enter"')
    + port("SELF", "BRVO", 'self_match = "decrement"')
    + port("FIX", "CHRL", "market_maker = true", protocol="fix42")
    + port("DATA", "", protocol="itch")
)
LISTINGS = {
    "price/time": 'algorithm = "price-time"',
    "pro rata": 'algorithm = "pro-rata-price-setter"',
    "Test Group Three": "pilot_group = 3",
}
FIX_ATTRIBUTES = [{}, {111: 100}, {111: 200}, {9140: "N"}, {9140: "A"}, {9140: "P"}, {18: "R"}]


class Flow:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.count = 0

    def price(self, low, high):
        """Between these many nickels from $10."""
        return f"{(1000 + 5 * self.chance.randint(low, high)) / 100:.2f}"

    def terms(self, is_buy):
        self.count += 1
        price = self.price(-5, 2) if is_buy else self.price(-2, 5)
        return f"{self.count}", self.chance.choice([30, 100, 250, 700, 2000]), price

    def news(self):
        kind = self.chance.choice(["quote"] * 4 + ["bands", "bands", "short_sale_test"])
        return kind, {
            "quote": {"bid": self.price(-5, 0), "ask": self.price(1, 5)},
            "bands": {"lower": self.price(-6, 0), "upper": self.price(1, 6)},
            "short_sale_test": {"active": self.chance.random() < 0.4},
        }[kind]

    def ouch(self, live):
        chance, display = self.chance, self.chance.choice("YYYAANPMW")
        if not live or chance.random() < 0.6:
            side = chance.choice("BBST")
            token, shares, price = self.terms(side == "B")
            tif = chance.choice([0, 5, 99_999, 99_999])
            return enter(token, side, shares, price, display=display, tif=tif)
        old, is_buy = chance.choice(live)
        token, shares, price = self.terms(is_buy)
        return chance.choice(
            [
                replace(old, token, shares, price, display=display),
                cancel(old, chance.choice([0, shares])),
                modify(old, "B" if is_buy else chance.choice("ST"), shares),
            ]
        )

    def fix(self, client, live):
        if not live or self.chance.random() < 0.7:
            side = self.chance.choice("12")
            id, shares, price = self.terms(side == "1")
            client.enter(
                id, side, shares, "ZVZZT", price, fields=self.chance.choice(FIX_ATTRIBUTES)
            )
        else:
            old, is_buy = self.chance.choice(live)
            id, shares, price = self.terms(is_buy)
            client.replace(old, id, "1" if is_buy else "2", shares, "ZVZZT", price)


def live_orders(book, port):
    return [
        (order["client_id"], side == "bids")
        for side in ("bids", "asks")
        for order in book[side]
        if order["port"] == port
    ]


def displayed(orders):
    levels = Counter()
    for order in orders:
        if order["displayed_shares"]:
            levels[units(order["displayed_price"])] += order["displayed_shares"]
    return dict(levels)


def rebuilt(levels):
    return {level.price: level.volume for level in levels}


@pytest.mark.parametrize("listing", LISTINGS)
async def test_meatpy_has_our_displayed_book_after_every_round(listing, tmp_path, monkeypatch):
    meatpy = need_module("meatpy.itch50")
    # It expects each execution to be first in time at the best shown price. Pro rata breaks that,
    # and so does an order that awaits its turn to be repriced (F19).
    monkeypatch.setattr("meatpy.lob.LimitOrderBook.skip_exception", lambda self, error: True)
    processor = meatpy.ITCH50MarketProcessor("ZVZZT", datetime.datetime(2016, 12, 12))
    flow, types, file = Flow(listing), Counter(), tmp_path / "round.itch"
    symbol = f'[[symbol]]\nname = "ZVZZT"\n{LISTINGS[listing]}\n'

    async with wired(MANUAL + symbol + PORTS) as wires, wires.venue.fix("FIX") as fix:
        itch = await wires.log_in("DATA", "itch", "1")
        clients = [await wires.log_in(name) for name in ("OUCH", "SELF")]
        book = {"bids": [], "asks": []}
        for _ in range(60):
            kind, fields = flow.news()
            await wires.venue.feed(kind, **fields)
            await wires.advance(1)
            for client in clients:
                await client.ask(*(flow.ouch(live_orders(book, client.name)) for _ in range(10)))
            for _ in range(10):
                flow.fix(fix, live_orders(book, "FIX"))
            await fix.sync()

            messages = await itch.unread()
            types.update(chr(message[0]) for message in messages)
            file.write_bytes(b"".join(len(data).to_bytes(2, "big") + data for data in messages))
            for message in meatpy.ITCH50MessageReader().read_file(file):
                processor.process_message(message)
            book = await wires.venue.get("/v1/books/ZVZZT")

            assert rebuilt(processor.current_lob.bid_levels) == displayed(book["bids"])
            assert rebuilt(processor.current_lob.ask_levels) == displayed(book["asks"])
        trades = (await wires.venue.get("/v1/trades"))["trades"]

    assert types.keys() >= set("AFECXDUP"), "the flow reaches every message about an order"
    assert types["E"] + types["C"] + types["P"] == len(trades)
