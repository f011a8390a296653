"""Random commands that are dense in the hard cases of rules C1 to C24."""

from dataclasses import replace

from tests.reference import routing
from tests.reference.national_stream import SWEEPS, NationalStream
from tests.reference.rules import DARK_VENUES, Rules
from tests.reference.self_match import LEVELS
from tests.reference.ticks import ONE_CENT, rounded

LIT_VENUES = list(routing.DIRECTED.values())
SELF_MATCH_OPTIONS = [
    *("off", "decrement", "decrement-no-details"),
    *("cancel-oldest", "cancel-newest", "use-remover"),
]


def random_rules(edition, random):
    if edition == "2016":
        return Rules(edition)
    rules = Rules(
        edition,
        limit_protection=random.random() < 0.85,
        delay_seconds=random.choice([0, 0, 0.25, 1, 3]),
    )
    if random.random() < 0.25:
        rules = rules._replace(
            max_updates=random.choice([1, 2, 5]), max_peg_updates=random.choice([1, 3])
        )
    if random.random() < 0.25:
        strategies = random.sample(list(routing.TABLES), 6)
        rules = rules._replace(tables=tuple((name, _table(random)) for name in strategies))
    return rules


def _table(random):
    table = random.sample([*LIT_VENUES, *DARK_VENUES], 5)
    table.insert(random.randint(0, len(table)), routing.OURS)
    return tuple(table)


def with_new_settings(ports, random):
    """In 2016 most of these must do nothing."""
    prevention_rate, trade_now_rate = random.choice([0, 0.3, 0.9]), random.choice([0, 0.3, 0.8])
    return [
        replace(
            port,
            self_match=random.choice(SELF_MATCH_OPTIONS)
            if random.random() < prevention_rate
            else port.self_match,
            self_match_level=random.choice([*LEVELS, "mpid", "any", "any"]),
            organization=random.choice(["", "ONE", "ONE", "TWO"]),
            affiliate=random.choice(["", "ONE", "ONE", "TWO"]),
            when_post_only_meets_away=random.choice(["slide", "slide", "slide", "cancel"]),
            when_post_only_meets_book=random.choice(["slide", "slide", "slide", "cancel"]),
            trade_now=random.random() < trade_now_rate,
            minimum_applies_to=random.choice(["total", "each"]),
        )
        for port in ports
    ]


class ExtendedStream(NationalStream):
    def __init__(self, random, setup, *pace):
        super().__init__(random, setup, *pace)
        choice = random.choice
        self.is_2026 = setup.rules.is_2026
        self.venues = random.sample(LIT_VENUES, choice([2, 3, 5]))
        self.venues += DARK_VENUES[: choice([0, 1, 2])]
        self.rates |= {
            name: choice([0.02, 0.1, 0.4])
            for name in ("route", "far end", "own choice", "directed", "far limit")
        }
        self.rates["far limit"] /= 4
        self.weights["short_advance"] = choice([2, 8])
        self.weights["destination"] = choice([0, 1, 3])
        self.weights["trade_now"] = choice([1, 4]) if self.is_2026 else 0

    def _weights_now(self, live):
        weights = super()._weights_now(live)
        off_book = self.model.off_book()
        if off_book:
            weights["short_advance"] *= 3
        if any("route" in self.terms[id] for id in off_book):  # Things change under its children.
            for name in "bands", "status", "destination":
                weights[name] = 3 * weights[name] + 2
        if not live:
            weights["trade_now"] = 0
        return weights

    def _price(self, side):
        """At times within a tick of the limit of C1."""
        offer = self.model.nbbo()[side == "buy"]
        if not offer or not self._often("far limit"):
            return super()._price(side)
        margin = max(50 * ONE_CENT, offer // 10) + self.random.choice([0, 1, self.tick])
        price = offer + margin if side == "buy" else offer - margin
        return max(self.tick, rounded(side, price, self.group))

    def _add_attributes(self, command, kind, on_ouch):
        random = self.random
        super()._add_attributes(command, kind, on_ouch)
        if "route" in command and (self.is_2026 or self._chance(0.05)):
            self._choose_route(command)
        if command["max_floor"] and self._chance(0.5):
            command["max_floor"] += self.lot
            ranges = [self.lot, command["max_floor"] - self.lot]
            if self._chance(0.05):
                ranges = [command["max_floor"], self.lot + self.lot // 2]
            command["reserve_range"] = random.choice(ranges)

        clashes = (
            "post-only" in kind or command["min_qty"] or {"route", "discretion"} & set(command)
        )
        if not on_ouch and self._often("far end") and (not clashes or self._chance(0.05)):
            command |= self._far_end(command["side"])
        may_choose = self.is_2026 or self._chance(0.05)
        if may_choose and self._often("own choice"):
            command["trade_now"] = self._chance(0.8)
        if may_choose and self._often("own choice"):
            choices = {
                "self_match": random.choice(SELF_MATCH_OPTIONS),
                "self_match_level": random.choice([*LEVELS, "any"]),
                "self_match_group": random.choice([1, 2]),
            }
            command |= random.sample(list(choices.items()), random.randint(1, 3))

    def _choose_route(self, command):
        if not self._often("directed"):
            command["route"] = self.random.choice([*routing.TABLES, *routing.ROUTES_AGAIN])
            if self._chance(0.2):
                command["tif"] = "ioc"
            return
        quoting = [route for route, venue in routing.DIRECTED.items() if venue in self.venues]
        command["route"] = self.random.choice([*routing.DIRECTED, *quoting * 3])
        if self._chance(0.5):
            command["price"] = self.band_prices[-1 if command["side"] == "buy" else 0]
        if self._chance(0.95):
            command["tif"] = "ioc"
        if self._chance(0.3):
            command["sweep"] = self.random.choice(SWEEPS)

    def _far_end(self, side):
        random, terms = self.random, {}
        if peg := random.choice([None, "primary", "market", "midpoint"]):
            terms["discretion_peg"] = peg
            if self._chance(0.03 if peg == "midpoint" else 0.6):
                offset = random.choice([self.tick, 2 * self.tick, random.randint(1, 3 * self.tick)])
                terms["discretion_offset"] = offset * random.choice([1, -1])
        if not peg or self._chance(0.5):
            terms["discretion_limit"] = random.choice([self._through(side), *self.prices[:1]])
        return terms

    def _change(self, live):
        """Orders that are off the book get more than their share."""
        off_book = sorted(self.model.off_book())
        return super()._change(off_book if off_book and self._chance(0.4) else live)

    def _trade_now(self):
        rows = self.model.book("buy")[:2] + self.model.book("sell")[:2]
        ids = [row[0] for row in rows] + list(self.model.off_book())
        return {"do": "trade_now", "id": self.random.choice(ids)}

    def _destination(self):
        state = self.random.choice(["up", "up", "up", "down", "refusing"])
        return {"do": "destination", "venue": self.random.choice(self.venues), "state": state}

    def _short_advance(self):
        """Quarters of a second are exact in floating point."""
        seconds = self.random.choice([0.25, 0.25, 0.5, 0.75, 1])
        self.seconds += seconds
        return {"do": "advance", "seconds": seconds}
