"""Random commands that are dense in the hard cases of the national market."""

from tests.reference import schedule
from tests.reference.book_stream import SELL_MARKINGS, BookStream
from tests.reference.model import Model
from tests.reference.ticks import (
    MAX_PRICE,
    ONE_CENT,
    ONE_DOLLAR,
    one_tick_behind,
    rounded,
    tick_at,
)

MAX_OPEN_ORDERS = 24
ROUTES = ["PSCN", "PSTG", "PSKP", "PSKN"]
SWEEPS = ["iso", "trade-at"]

# What an order is, beside its attributes: (its terms, its usual weight, whether OUCH offers it).
KINDS = {
    "comply": ({"type": "comply"}, 8, True),
    "display": ({"type": "display"}, 2, True),
    "hidden": ({"type": "hidden"}, 5, True),
    "post-only": ({"type": "post-only"}, 5, True),
    "attributable post-only": ({"type": "post-only", "attributable": True}, 1, False),
    "midpoint-post-only": ({"type": "midpoint-post-only"}, 2, True),
    "market-maker-peg": ({"type": "market-maker-peg"}, 1, False),
    "midpoint": ({"peg": "midpoint"}, 2, True),
    "primary": ({"peg": "primary"}, 2, False),
    "market": ({"peg": "market"}, 2, False),
}


class NationalStream(BookStream):
    """Takes its sizes and its changes from `BookStream`, and adds the rest."""

    def __init__(self, random, setup, middle, count, duration_seconds):
        super().__init__(random, setup)
        self.group = setup.pilot_group
        self.model = Model(
            setup.algorithm,
            setup.round_lot,
            setup.pilot_group,
            setup.luld_tier,
            setup.prior_close,
            setup.start_seconds,
            setup.rules,
        )
        self.seconds = self.start_seconds = setup.start_seconds
        self.seconds_per_command = duration_seconds / max(1, count)
        self.sent = 0
        self.halted = False

        # Each seed has its own mix, so that what is rare in one stream is common in another.
        choice = random.choice
        self.home = middle
        self.reach = choice([1, 2, 3, 4])
        self._centre_on(middle)
        self.venues = ["ARCA", "BATS", "EDGX"][: choice([2, 3])]
        self.max_open = choice([6, 12, 12, MAX_OPEN_ORDERS])
        self.ouch_rate = choice([0.1, 0.4, 0.4, 0.85])
        self.kind_weights = {name: row[1] * choice([0, 1, 1, 4]) for name, row in KINDS.items()}
        self.kind_weights["comply"] += 1
        self.rates = {
            name: choice([0.01, 0.08, 0.35])
            for name in (
                *("sweep", "route", "discretion", "reserve", "minimum", "timed", "market hours"),
                *("no limit", "odd lot", "odd quote", "missing side", "off tick", "wild quote"),
            )
        }
        self.rates["block"] = choice([0, 0.02, 0.3])
        self.rates["jump"] = choice([0, 0, 0.02, 0.1])
        self.short_rate = choice([0.2, 0.7])
        self.weights = {
            "enter": 50,
            "change": 16,
            "quote": choice([8, 25, 50]),
            "bands": choice([0, 1, 4, 10]),
            "trade": 1,
            "status": choice([0, 0.3, 1.5]),
            "short_sale_test": choice([0, 1, 3]),
            "advance": 4,
        }

    def next_command(self):
        self.sent += 1
        on_book = {row[0] for side in ("buy", "sell") for row in self.model.book(side)}
        live = sorted(on_book | set(self.model.off_book()))
        weights = self._weights_now(live)
        [kind] = self.random.choices(list(weights), list(weights.values()))

        if kind == "enter" and len(live) >= self.max_open:
            command = {"do": "cancel", "id": self.random.choice(live), "size": 0}
        elif kind == "change":
            command = self._change(live)
        else:
            command = self._order() if kind == "enter" else getattr(self, f"_{kind}")()
        self.model.apply(command)
        return command

    def _weights_now(self, live):
        weights = dict(self.weights)
        if self.halted:
            weights |= {"enter": 5, "status": 12, "bands": 2 * weights["bands"]}
        if not live:
            weights["change"] = 0
        return weights

    def _often(self, name):
        return self._chance(self.rates[name])

    def _centre_on(self, middle):
        self.tick = tick_at(middle, self.group)
        self.prices = self._ladder(middle, self.reach)
        self.band_prices = self._ladder(middle, self.reach + 2)

    def _ladder(self, middle, reach):
        prices = [middle]
        for _ in range(reach):
            below = one_tick_behind("buy", prices[0], self.group)
            prices = [below, *prices, one_tick_behind("sell", prices[-1], self.group)]
        return [price for price in prices if price > 0]

    # Orders

    def _order(self):
        random = self.random
        on_ouch = self._chance(self.ouch_rate)
        port = random.choice([p for p in self.ports if (p.protocol == "ouch") == on_ouch])
        kinds = [name for name, row in KINDS.items() if row[2] or not on_ouch]
        [kind] = random.choices(kinds, [self.kind_weights[name] for name in kinds])
        side = "buy" if self._chance(0.5) else self._sell_marking()
        command = {
            "do": "enter",
            "id": len(self.terms) + 1,
            "port": port,
            "side": side,
            "shares": self._shares(),
            "price": self._price(side),
            "tif": "day",
            "type": "comply",
            "min_qty": 0,
            "max_floor": 0,
        }
        command |= KINDS[kind][0] | self._time_in_force(on_ouch)
        if kind == "market-maker-peg":
            command["price"] = self._market_maker_limit(side)
        else:
            command |= self._peg_terms(kind, on_ouch)
            self._add_attributes(command, kind, on_ouch)
        if self._chance(0.03):
            command |= self._doubtful_terms(command)
        elif not on_ouch and self._chance(0.03):
            command |= self._clashing_terms(command)
        self.terms[command["id"]] = dict(command)
        return command

    def _sell_marking(self):
        return "short" if self._chance(self.short_rate) else self.random.choice(SELL_MARKINGS)

    def _shares(self):
        if self._often("block"):
            return self.random.choice([2_500, 4_900, 5_000, 5_000, 6_000, 9_000])
        if self._often("odd lot"):
            return self.random.randint(1, max(1, self.lot - 1))
        return super()._shares()

    def _time_in_force(self, on_ouch):
        if self._often("timed"):
            # Some end together, and some with a step of the schedule.
            lives = [self.random.randint(1, 90), 30 - self.seconds % 30, 60 - self.seconds % 60]
            return {"tif": "timed", "seconds": self.random.choice(lives)}
        if self._often("market hours"):
            return {"tif": "market-close" if on_ouch else "market-day"}
        return {"tif": self.random.choices(["day", "ioc", "fok"], [88, 9, 3])[0]}

    def _market_maker_limit(self, side):
        """Mostly out of the way, and at times close to where the order is pegged."""
        behind = self.random.choice([0, 0, 0, 8, 20, 28, 30])
        percent = 100 - behind if side == "buy" else 100 + behind
        return rounded("sell", self.prices[len(self.prices) // 2] * percent // 100, self.group)

    def _peg_terms(self, kind, on_ouch):
        random, terms = self.random, {}
        if kind in ("midpoint", "primary", "market"):
            terms["type"] = random.choice(["comply", "comply", "hidden", "display"])
        if kind in ("primary", "market") and self._chance(0.6):
            offsets = [self.tick * random.choice([1, 1, 2, 3]), random.randint(1, 2 * self.tick)]
            [offset] = random.choices([*offsets, 30 * ONE_CENT, MAX_PRICE], [70, 20, 8, 2])
            terms["peg_offset"] = offset * random.choice([1, -1])
        if kind in ("midpoint", "primary", "market", "midpoint-post-only"):
            if not on_ouch and self._chance(0.5):
                terms["price"] = None
        elif not on_ouch and "post-only" not in kind and self._often("no limit"):
            terms["price"] = None
        return terms

    def _add_attributes(self, command, kind, on_ouch):
        """Only attributes that go together, as a rule."""
        random = self.random
        pegged = "peg" in command or kind == "midpoint-post-only"
        hidden = command["type"] == "hidden" or "midpoint" in kind
        plain = not on_ouch and kind in ("comply", "display", "hidden") and command["tif"] != "fok"
        if kind == "midpoint-post-only" and command["price"] and self._chance(0.5):
            command["price"] = self._through(command["side"])

        may_rest_with_minimum = hidden and not on_ouch
        if self._often("minimum") and (may_rest_with_minimum or self._chance(0.2)):
            command["shares"] = max(command["shares"], self.lot)
            command["min_qty"] = self._minimum(command["shares"])
            if on_ouch:
                command["tif"] = "ioc"
                command.pop("seconds", None)
        elif plain and self._often("route"):
            command["route"] = random.choice(ROUTES)
        elif plain and command["price"] and self._often("discretion"):
            widths = [self.tick, 2 * self.tick, random.randint(1, 4 * self.tick)]
            command["discretion"] = random.choice(widths)

        if not pegged and "route" not in command and self._often("sweep"):
            command["sweep"] = random.choice(SWEEPS)
        if not on_ouch and not hidden and self._often("reserve"):
            command["max_floor"] = self.lot * random.choice([1, 1, 2])

    def _doubtful_terms(self, command):
        terms = super()._doubtful_terms(command)
        if terms == {"price": None} and command["port"].protocol == "ouch":
            return {}  # The other stream tries that.
        return terms

    def _doubtful_price(self):
        off_tick = self.prices[-1] + self.random.choice([1, ONE_CENT])
        return self.random.choice([0, off_tick, ONE_DOLLAR, MAX_PRICE + ONE_CENT])

    def _clashing_terms(self, command):
        """An attribute that FIX can express, whether or not it goes with the others."""
        terms = [{"sweep": self.random.choice(SWEEPS)}, {"route": self.random.choice(ROUTES)}]
        terms.append({"discretion": self.tick})
        if command["type"] == "post-only":
            terms.append({"peg": self.random.choice(["primary", "market"])})
        if "peg" in command:
            terms.append({"peg_offset": self.tick})
        return self.random.choice(terms)

    def _change(self, live):
        command = super()._change(live)
        if command["do"] == "replace":
            terms = self.terms[command["id"]]
            may_sweep = "peg" not in terms and "route" not in terms
            if self._often("sweep") and (may_sweep or self._chance(0.2)):
                command["sweep"] = self.random.choice(SWEEPS)
        return command

    # The market

    def _quote(self):
        random = self.random
        if self._often("jump"):  # Far enough for collars and Market Maker Pegs.
            percent = random.choice([100, 100, 100, 75, 90, 95, 98, 102, 105, 110, 130])
            self._centre_on(rounded("sell", max(2, self.home * percent // 100), self.group))
        if self._often("wild quote"):  # Locked or crossed, as often as not.
            bid, ask = random.choice(self.prices), random.choice(self.prices)
        else:
            half = len(self.band_prices) // 2
            cut = half + random.choice([0, 0, 1])
            bid, ask = random.choice(self.band_prices[:cut]), random.choice(self.band_prices[cut:])

        command = {"do": "quote", "venue": random.choice(self.venues)}
        for name, price in ("bid", bid), ("ask", ask):
            size = self.lot * random.choice([1, 1, 2, 5]) + random.choice([0, 0, self.lot // 2])
            if self._often("odd quote"):
                size = random.randint(1, max(1, self.lot - 1))
            if self._often("off tick"):
                price = self._off_tick(price)
            if self._often("missing side"):
                price = size = None
            command |= {name: price, f"{name}_size": size}
        return command

    def _off_tick(self, price):
        nudge = self.random.choice([1, self.tick // 5, self.tick // 2])
        return max(1, price + nudge * self.random.choice([1, -1]))

    def _bands(self):
        random = self.random
        if self._chance(0.5 if self.halted else 0.12):
            return {"do": "bands", "lower": None, "upper": None}
        lower, upper = sorted(random.sample(self.band_prices, 2))
        if self._chance(0.5):  # Bands that leave room for the quotes.
            lower = random.choice(self.band_prices[:2])
            upper = random.choice(self.band_prices[-2:])
        if self._chance(0.3):
            lower = min(lower, self._off_tick(lower))
            upper = max(upper, self._off_tick(upper))
        return {"do": "bands", "lower": lower, "upper": upper}

    def _trade(self):
        price = self.random.choice(self.band_prices) * self.random.choice([100, 100, 90, 110])
        return {"do": "trade", "price": max(1, price // 100)}

    def _status(self):
        statuses = ["paused", "paused", "halted"] + ["trading"] * (12 if self.halted else 1)
        status = self.random.choice(statuses)
        self.halted = status != "trading"
        return {"do": "status", "status": status}

    def _short_sale_test(self):
        return {"do": "short_sale_test", "active": self._chance(0.7)}

    def _advance(self):
        """Catch up with the stream's pace, at times stopping on or just short of a step."""
        end = max(self.seconds + 1, self.start_seconds + int(self.sent * self.seconds_per_command))
        if self.seconds > self.start_seconds + self.sent * self.seconds_per_command:
            return self._trade()
        for step in schedule.STEPS:
            if self.seconds + 1 < step <= end and self._chance(0.5):
                end = step - self.random.choice([0, 1])
        seconds, self.seconds = end - self.seconds, end
        return {"do": "advance", "seconds": seconds}
