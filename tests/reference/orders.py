"""The nouns: a port, an order sent through it, and the entries that the order has on the book."""

from dataclasses import dataclass
from typing import NamedTuple

from tests.reference.rules import Rules


@dataclass(frozen=True)
class Port:
    name: str
    mpid: str
    protocol: str  # "ouch" or "fix"
    self_match: str = "off"  # or "decrement", "cancel-oldest", "cancel-newest", or one of C10's
    self_match_group: object = None
    when_band_leaves: str = "stay"  # or "cancel" (R26)
    market_maker: bool = False
    when_cross_clears: str = "adjust"  # or "cancel" (Group Three, 3317(d))
    when_lock_clears: str = "stay"  # or "cancel", "re-enter" (A2)
    when_bid_falls: str = "stay"  # or "cancel" (A5)
    self_match_level: str = "mpid"  # or "organization", "affiliate", "any" (C10)
    organization: str = ""
    affiliate: str = ""
    when_post_only_meets_away: str = "slide"  # or "cancel" (C2)
    when_post_only_meets_book: str = "slide"
    trade_now: bool = False  # C3
    minimum_applies_to: str = "total"  # or "each" (C5)


class Lock(NamedTuple):
    """F22: the price that held an order back."""

    price: int
    under_3317: bool  # The order was ranked by 3317(d)(2), (3) or (4).


@dataclass(eq=False)
class Order:
    id: object
    port: Port
    side: str  # "buy" or "sell"
    short: bool  # It has the marking that the short-sale test restricts.
    limit: int | None
    tif: str
    expires_at: int | None
    type: str  # What it acts as: "comply", "display", "hidden", "post-only", "midpoint-post-only".
    attributable: bool
    peg: str | None  # "midpoint", "primary", "market" or "market-maker"
    peg_offset: int
    discretion: int  # The width of its range, unless the next three give the far end (C17).
    discretion_limit: int | None
    discretion_peg: str | None
    discretion_offset: int
    route: str | None
    entered_minimum: int
    max_floor: int
    reserve_range: int
    trade_now: bool
    self_match: str
    self_match_level: str
    self_match_group: object
    round_lot: int
    rules: Rules
    open: int
    executed: int = 0
    self_matched: int = 0

    rank: int | None = None  # The price that it trades at.
    shown: int | None = None  # The price that it shows.
    waiting: str | None = None  # Off the book: "parked" (F15), "held" (F27) or "routing" (C21).
    stamp: int = 0  # Its age while it is off the book. On the book, its entries have the stamps.
    slice_refused: bool = False  # F21
    peg_price: int | None = None  # A Market Maker Peg keeps this until it is reset (F18).
    waits_until: float | None = None  # C6
    routing: object = None  # Its pass over other venues, while that lasts (C21).
    draws: int = 0  # C16
    updates: int = 0  # C24

    # What it remembers of its latest entry (F16, F22).
    collar: int | None = None
    lowered_limit: int | None = None  # C5
    aim_on_entry: int | None = None
    held_to_band: bool = False
    held_to_permitted_price: bool = False
    lock: Lock | None = None

    @property
    def displayed(self):
        return self.type not in ("hidden", "midpoint-post-only")

    @property
    def is_market_order(self):
        return self.limit is None and self.peg is None

    @property
    def minimum(self):
        """R16, F29: the minimum follows the size down, and back up."""
        return min(self.entered_minimum, self.open) if self.open >= self.round_lot else 0

    @property
    def ends_with_market_hours(self):
        """A3, F17."""
        return self.tif in ("market-day", "market-close") or self.keeps_the_hours_of_a_peg

    @property
    def keeps_the_hours_of_a_peg(self):
        """F17, C17."""
        return self.peg not in (None, "market-maker") or self.discretion_peg is not None

    @property
    def limit_in_force(self):
        return least_aggressive(self.side, self.limit, self.lowered_limit)

    @property
    def has_far_end(self):
        return bool(self.discretion_limit or self.discretion_peg)

    @property
    def is_immediate(self):
        return self.tif in ("ioc", "fok")

    @property
    def waits_for_a_price(self):
        """C6."""
        midpoint_on_fix = self.peg == "midpoint" and self.port.protocol == "fix"
        return self.rules.is_2026 and (self.peg in ("primary", "market") or midpoint_on_fix)

    @property
    def may_trade_now(self):
        """C3, with or without the flag."""
        on_book = self.open and not self.waiting
        return self.rules.is_2026 and on_book and self.rank != self.shown and self.type != "display"

    @property
    def shares_away(self):
        return sum(child.size for child in self.routing.children) if self.routing else 0


@dataclass(eq=False)
class Entry:
    """One place in the queue. A reserve order has one per slice and one for its reserve (R6)."""

    order: Order
    shares: int
    shown_price: int | None
    stamp: int
    price_setter: bool = False

    @property
    def shown(self):
        """R7: only interest that shows the price it ranks at has display priority."""
        return self.shown_price == self.order.rank


def opposite(side):
    return "sell" if side == "buy" else "buy"


def aggression(side, price):
    """A number that grows as `price` gets better for the other side, so one rule serves both."""
    return price if side == "buy" else -price


def beyond(side, price, other):
    """Whether `price` is more aggressive than `other`: higher for a buy, lower for a sell."""
    return price > other if side == "buy" else price < other


def reaches(side, limit, price):
    """Whether an order with `limit` would accept `price`. None is no limit."""
    return limit is None or (limit >= price if side == "buy" else limit <= price)


def least_aggressive(side, price, other):
    """The more passive of two limits. None is no limit, among them and as the answer."""
    if other is None:
        return price
    return other if reaches(side, price, other) else price


def most_aggressive(side, prices):
    """The best of `prices`, or None if there are none."""
    if not prices:
        return None
    return max(prices) if side == "buy" else min(prices)
