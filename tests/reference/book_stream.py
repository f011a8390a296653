"""Random orders, changes and bands that are dense in the hard cases of Rule 3307."""

from tests.reference.model import Model
from tests.reference.ticks import MAX_PRICE, ONE_CENT, ONE_DOLLAR
from tests.reference.validation import MAX_SHARES

MAX_RESTING_ORDERS = 40
SELL_MARKINGS = ["sell", "sell", "short", "exempt"]


def _ladder(middle, reach):
    """The `reach` ticks below `middle`, itself, and the `reach` ticks above."""
    prices = [middle]
    for _ in range(reach):
        below = prices[0] - (ONE_CENT if prices[0] > ONE_DOLLAR else 1)
        above = prices[-1] + (ONE_CENT if prices[-1] >= ONE_DOLLAR else 1)
        prices = [below, *prices, above]
    return prices


class BookStream:
    """Runs a model beside the stream, to aim changes at live orders and keep the book small."""

    def __init__(self, random, setup):
        self.random = random
        self.lot = setup.round_lot
        self.ports = setup.ports
        self.model = Model(setup.algorithm, setup.round_lot)
        self.terms = {}  # By id: the order as entered, with the size and price last asked for.

        # Each seed has its own mix, so that what is rare in one stream is common in another.
        middle = random.choice([10 * ONE_DOLLAR] * 3 + [ONE_DOLLAR, ONE_DOLLAR, ONE_DOLLAR // 2])
        reach = random.choice([1, 2, 3])
        self.prices = _ladder(middle, reach)
        self.band_prices = _ladder(middle, reach + 2)
        self.aggressive_rate = random.choice([0.25, 0.45, 0.7])
        self.hidden_rate = random.choice([0.1, 0.3, 0.7])
        self.minimum_rate = random.choice([0.1, 0.4, 0.7])
        self.band_weight = random.choice([0, 2, 5, 12])

    def next_command(self):
        resting = sorted({row[0] for side in ("buy", "sell") for row in self.model.book(side)})
        if len(resting) >= MAX_RESTING_ORDERS:
            command = {"do": "cancel", "id": self.random.choice(resting), "size": 0}
        else:
            [kind] = self.random.choices(
                ["enter", "change", "bands"], [70, 25 if resting else 0, self.band_weight]
            )
            if kind == "change":
                command = self._change(resting)
            else:
                command = self._enter(len(resting)) if kind == "enter" else self._bands()
        self.model.apply(command)
        return command

    def _chance(self, probability):
        return self.random.random() < probability

    def _enter(self, resting_count):
        random = self.random
        port = random.choice(self.ports)
        on_fix = port.protocol == "fix"
        side = "buy" if self._chance(0.5) else random.choice(SELL_MARKINGS)
        hidden = self._chance(self.hidden_rate)
        command = {
            "do": "enter",
            "id": len(self.terms) + 1,
            "port": port,
            "side": side,
            "shares": self._shares(),
            "price": None if on_fix and self._chance(0.06) else self._price(side),
            "tif": random.choices(["day", "ioc", "fok"], [85, 10, 5])[0],
            "type": "hidden" if hidden else "comply",
            "min_qty": 0,
            "max_floor": 0,
        }
        if self._chance(0.5 * resting_count / MAX_RESTING_ORDERS):
            command |= self._aimed_terms(side)
        may_rest_with_minimum = hidden and on_fix
        wants_minimum = self._chance(self.minimum_rate if may_rest_with_minimum else 0.06)
        if wants_minimum and command["shares"] >= self.lot:
            command["min_qty"] = self._minimum(command["shares"])
            if not on_fix and command["tif"] == "day":
                command["tif"] = "ioc"
        if on_fix and not hidden and self._chance(0.4):
            command["max_floor"] = self.lot * random.choice([1, 1, 2, 3])
        if may_rest_with_minimum and self._chance(0.15):
            command |= self._crossing_terms(side)
        if self._chance(0.04):
            command |= self._doubtful_terms(command)
        self.terms[command["id"]] = dict(command)
        return command

    def _far_side(self, side):
        return self.model.book("sell" if side == "buy" else "buy")

    def _aimed_terms(self, side):
        """A taker sized to stop in or near one resting entry, so that later tiers get a turn."""
        rows = self._far_side(side)[: self.random.randint(1, 10)]
        if not rows:
            return {}
        shares = sum(row[1] for row in rows) - self.random.choice([0, self._shares()])
        return {"shares": min(max(shares, rows[0][1]), 60 * self.lot), "price": self._through(side)}

    def _crossing_terms(self, side):
        """A minimum that the other side can hardly meet, so that the book crosses (R17)."""
        price = self._through(side)
        within_reach = sum(
            shares
            for _, shares, rank, _ in self._far_side(side)
            if (rank <= price if side == "buy" else rank >= price)
        )
        minimum = min(within_reach + self.lot * self.random.choice([1, 2]), 60 * self.lot)
        shares = minimum + self.random.choice([0, self._shares()])
        return {"shares": shares, "price": price, "min_qty": minimum}

    def _through(self, side):
        half = len(self.prices) // 2
        return self.random.choice(self.prices[half:] if side == "buy" else self.prices[:half])

    def _shares(self):
        random, lot = self.random, self.lot
        odd = random.choice([max(1, lot // 2), random.randint(1, max(1, lot - 1))])
        whole = lot * random.choice([1, 1, 2, 2, 3, 4, 5, 6, 10])
        large = lot * random.randint(10, 30) + random.choice([0, odd])
        return random.choices([odd, whole, whole + odd, large], [20, 42, 30, 8])[0]

    def _minimum(self, shares):
        some = self.random.randint(self.lot, shares)
        return self.random.choice([self.lot, some, some, shares])

    def _price(self, side):
        if self._chance(self.aggressive_rate):
            return self.random.choice(self.prices)
        half = len(self.prices) // 2
        return self.random.choice(self.prices[:half] if side == "buy" else self.prices[half:])

    def _doubtful_terms(self, command):
        """Terms that are invalid, or valid only just or only on some ports."""
        return self.random.choice(
            [
                {"shares": self._doubtful_shares()},
                {"price": self._doubtful_price()},
                {"price": None},
                {"min_qty": self.random.choice([self.lot - 1, self.lot, command["shares"] + 1])},
                {"max_floor": self.random.choice([self.lot, self.lot + self.lot // 2])},
            ]
        )

    def _doubtful_shares(self):
        return self.random.choice([0, 0, MAX_SHARES + 1, MAX_SHARES + 1, 1])

    def _doubtful_price(self):
        return self.random.choice([0, self.prices[-1] + 1, ONE_DOLLAR + 50, MAX_PRICE + ONE_CENT])

    def _change(self, resting):
        random = self.random
        if self._chance(0.01):
            return {"do": "cancel", "id": len(self.terms) + 1_000_000, "size": 0}
        terms = self.terms[random.choice(list(self.terms) if self._chance(0.05) else resting)]
        on_ouch = terms["port"].protocol == "ouch"
        kind = random.choice(["cancel", "replace", "modify" if on_ouch else "replace"])
        total = self._new_total(terms["shares"])
        if kind == "cancel":
            return {"do": "cancel", "id": terms["id"], "size": random.choice([0, total])}

        if self._chance(0.04):
            total = self._doubtful_shares()
        else:
            terms["shares"] = total
        if kind == "modify":
            as_buy = (terms["side"] == "buy") != self._chance(0.08)  # At times the wrong side.
            side = "buy" if as_buy else random.choice(SELL_MARKINGS)
            return {"do": "modify", "id": terms["id"], "side": side, "shares": total}
        return {"do": "replace", "id": terms["id"], "shares": total, "price": self._reprice(terms)}

    def _new_total(self, old):
        old = min(max(1, old), 40 * self.lot)
        smaller = self.random.randint(1, old)
        return self.random.choice(
            [old, smaller, smaller, max(1, old - self.lot), old + self.lot, self._shares()]
        )

    def _reprice(self, terms):
        if terms["price"] is None:
            return None
        if self._chance(0.04):
            return self._doubtful_price()
        if self._chance(0.5):
            terms["price"] = self._price(terms["side"])
        return terms["price"]

    def _bands(self):
        if self._chance(0.15):
            return {"do": "bands", "lower": None, "upper": None}
        lower, upper = sorted(self.random.sample(self.band_prices, 2))
        # Outward, so that two ticks always stay inside.
        if self._chance(0.3):
            lower -= self.random.choice([1, 50, 99])
        if self._chance(0.3):
            upper += self.random.choice([1, 50, 99])
        return {"do": "bands", "lower": lower, "upper": upper}
