"""The nouns: a port, an order sent through it, and the entries that the order has on the book."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Port:
    name: str
    mpid: str
    protocol: str  # "ouch" or "fix"
    self_match: str = "off"  # or "decrement", "cancel-oldest", "cancel-newest"
    self_match_group: object = None
    when_band_leaves: str = "stay"  # or "cancel" (R26)


@dataclass(eq=False)
class Order:
    id: object
    port: Port
    side: str  # "buy" or "sell": the three sell markings trade alike.
    limit: int | None  # None for a market order.
    tif: str
    type: str
    minimum: int
    max_floor: int
    open: int
    executed: int = 0
    self_matched: int = 0
    rank: int | None = None  # The price it trades at; None while nothing limits it.
    slid: bool = False  # A band changed its price at its latest entry.

    def resize(self, shares, round_lot):
        """Set the open size. R16: a minimum follows the size down, and never comes back up."""
        self.open = shares
        self.minimum = min(self.minimum, shares) if shares >= round_lot else 0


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


def least_aggressive(side, *prices):
    """The most passive of `prices`. None is no limit, among them and as the answer."""
    limits = [price for price in prices if price is not None]
    return min(limits, key=lambda price: aggression(side, price), default=None)
