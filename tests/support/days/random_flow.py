"""Seeded random orders on OUCH and FIX, with quotes and bands, for a venue that has `PORTS`."""

import random

from tests.support.sockets.wire import cancel, enter, modify, port, replace

PORTS = (
    port("OUCH", "ALFA", "market_maker = true", 'when_lock_clears = "re-enter"')
    + port("SELF", "BRVO", 'self_match = "decrement"')
    + port("FIX", "CHRL", "market_maker = true", protocol="fix42")
    + port("DATA", "", protocol="itch")
)
FIX_ATTRIBUTES = [{}, {111: 100}, {111: 200}, {9140: "N"}, {9140: "A"}, {9140: "P"}, {18: "R"}]


class Flow:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.count = 0

    async def round(self, wires, clients, fix):
        """Some news, a second, and ten messages from each client. Returns the book after them."""
        book = await wires.venue.get("/v1/books/ZVZZT")
        kind, fields = self.news()
        await wires.venue.feed(kind, **fields)
        await wires.venue.advance(1)
        for client in clients:
            await client.ask(*(self.ouch(live_orders(book, client.name)) for _ in range(10)))
        for _ in range(10):
            self.fix(fix, live_orders(book, "FIX"))
        await fix.sync()
        return await wires.venue.get("/v1/books/ZVZZT")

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
