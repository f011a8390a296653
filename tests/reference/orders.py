"""The nouns: a port, an order sent through it, and the entries that the order has on the book."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Port:
    name: str
    mpid: str
    protocol: str  # "ouch" or "fix"
    self_match: str = "off"  # or "decrement", "cancel-oldest", "cancel-newest"
    self_match_group: object = None
    when_band_leaves: str = "stay"  # or "cancel" (R26)
    market_maker: bool = False
    when_cross_clears: str = "adjust"  # or "cancel" (Group Three, 3317(d))
    when_lock_clears: str = "stay"  # or "cancel", "re-enter" (A2)
    when_bid_falls: str = "stay"  # or "cancel" (A5)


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
    discretion: int
    route: str | None
    entered_minimum: int
    max_floor: int
    round_lot: int
    open: int
    executed: int = 0
    self_matched: int = 0

    rank: int | None = None  # The price that it trades at.
    shown: int | None = None  # The price that it shows.
    waiting: str | None = None  # "parked" (F15) or "held" (F27), while it is off the book.
    stamp: int = 0  # Its age while it is off the book. On the book, its entries have the stamps.
    slice_refused: bool = False  # F21
    peg_price: int | None = None  # A Market Maker Peg keeps this until it is reset (F18).

    # What it remembers of its latest entry (F16, F22).
    collar: int | None = None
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
        return self.tif in ("market-day", "market-close") or self.peg not in (None, "market-maker")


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
