"""Everything outside our book: the time, other venues, the bands and the trading status."""

from dataclasses import dataclass
from typing import NamedTuple

from tests.reference import schedule
from tests.reference.orders import beyond
from tests.reference.rules import DARK_VENUES


class Bands(NamedTuple):
    lower: int
    upper: int

    def ahead_of(self, side):
        """The band that `side` may not pass."""
        return self.upper if side == "buy" else self.lower


@dataclass(eq=False)
class Quote:
    venue: str
    side: str
    price: int
    size: int


class Market:
    def __init__(self, round_lot, pilot_group, luld_tier, prior_close, start_seconds, rules):
        self.rules = rules
        self.round_lot = round_lot
        self.pilot_group = pilot_group
        self.luld_tier = luld_tier
        self.prior_close = prior_close
        self.seconds = start_seconds
        # The hours go by the latest step taken, since timed orders expire before a step that is
        # due in the same second.
        self.step = max([step for step in schedule.STEPS if step <= start_seconds], default=0)
        self.last_sale = None
        self.short_sale_test = False
        self.status = "trading"
        self.destinations = {}  # C21: "up", "down" or "refusing", by venue.
        self._quotes = []
        self._bands = None
        self._paused_under_plan = False
        self.waiting_for_bands = False  # F26: `trading` has come but has not taken effect.

    @property
    def system_hours(self):
        return schedule.SYSTEM_OPEN <= self.step < schedule.SYSTEM_CLOSE

    @property
    def market_hours(self):
        return schedule.MARKET_OPEN <= self.step < schedule.MARKET_CLOSE

    @property
    def bands(self):
        """F2: bands are kept at all hours, and apply in market hours."""
        return self._bands if self.market_hours else None

    def quotes(self):
        """Every quote that is neither ignored nor dark, odd lots included."""
        dark = DARK_VENUES if self.rules.is_2026 else ()
        return [quote for quote in self._not_ignored() if quote.venue not in dark]

    def quote_of(self, venue, side):
        """C21: what a child order finds, or None."""
        return next((q for q in self._not_ignored() if (q.venue, q.side) == (venue, side)), None)

    def _not_ignored(self):
        """F1."""
        bands = self.bands
        return [
            quote
            for quote in self._quotes
            if quote.size
            and not (bands and beyond(quote.side, quote.price, bands.ahead_of(quote.side)))
        ]

    def protected_quotes(self):
        return [quote for quote in self.quotes() if quote.size >= self.round_lot]

    def set_quote(self, venue, bid, bid_size, ask, ask_size):
        self._quotes = [quote for quote in self._quotes if quote.venue != venue]
        for side, price, size in ("buy", bid, bid_size), ("sell", ask, ask_size):
            if price is not None:
                self._quotes.append(Quote(venue, side, price, size))

    def set_bands(self, lower, upper):
        self._bands = None if lower is None else Bands(lower, upper)
        self._resume_if_ready()

    def take_step(self, step):
        self.step = step
        self._resume_if_ready()

    def set_status(self, status):
        """R33, F26."""
        if status == "paused" and self.status != "paused":
            self._paused_under_plan = self.bands is not None
        self.waiting_for_bands = (
            status == "trading" and self.status == "paused" and self._paused_under_plan
        )
        if not self.waiting_for_bands:
            self.status = status
        self._resume_if_ready()

    def _resume_if_ready(self):
        if self.waiting_for_bands and (self.bands or not self.market_hours):
            self.status = "trading"
            self.waiting_for_bands = False
