"""What happened to an order, for its owner and for its history.

An event is read after its whole command has been applied, so it keeps a copy of the order's
state at its own moment. Prices are ordinary ones, and 0 is no price.
"""

from enum import StrEnum
from typing import ClassVar, Final

from exchange.causes import Cause
from exchange.order import Order
from exchange.terms import Terms

# The market as an event saw it. Journals store these tuples, so fields are only ever appended.
MarketState = tuple[int, ...]
MARKET_FIELDS: Final = ("lower_band", "upper_band", "nbb", "nbo", "away_bid", "away_ask")


class Liquidity(StrEnum):
    ADDED = "added"
    ADDED_LARGE = "added-large"  # Displayed, 2,000 shares or more, in a pro rata symbol.
    ADDED_HIDDEN = "added-hidden"
    ADDED_RESERVE = "added-reserve"
    ADDED_MIDPOINT = "added-midpoint"
    REMOVED = "removed"
    REMOVED_MIDPOINT = "removed-midpoint"
    ROUTED = "routed"


class Event:
    __slots__ = ()


class OrderEvent(Event):
    """`shares` and `price` are what this event moved, and at what price."""

    __slots__ = (
        "cause",
        "displayed_price",
        "market",
        "open_shares",
        "order",
        "price",
        "reference",
        "shares",
        "terms",
    )
    type: ClassVar[str]

    def __init__(self, order: Order, cause: Cause, shares: int, market: MarketState) -> None:
        self.order = order
        self.terms = order.terms
        self.cause = cause
        self.shares = shares
        self.open_shares = order.open_shares
        self.reference = order.reference
        self.price = abs(order.ranked)
        self.displayed_price = abs(order.displayed)
        self.market = market

    def details(self) -> object:
        """What else the journal keeps, in the order of `DETAILS`."""
        return None


def _describe(order: Order, terms: Terms) -> object:
    return (
        order.port.name,
        order.firm,
        order.symbol,
        terms.client_id,
        terms.side,
        terms.shares,
        terms.price,
        terms.type,
        terms.time_in_force,
        terms.min_qty,
        terms.max_floor,
        terms.expire_ns,
        terms.attributable,
        terms.peg,
        terms.peg_offset,
        terms.discretion,
        terms.sweep,
        terms.route,
    )


class TermsEvent(OrderEvent):
    """An event that sets the order's terms, or refuses to."""

    __slots__ = ()

    def details(self) -> object:
        return _describe(self.order, self.terms)


class Acceptance(TermsEvent):
    """Precedes all that the order does. Its prices are the ones that the order was given.

    `dead` says that the order ended with nothing in between.
    """

    __slots__ = ("dead", "previous_client_id")

    def __init__(self, order: Order, cause: Cause, market: MarketState, previous: str) -> None:
        super().__init__(order, cause, order.open_shares, market)
        self.previous_client_id = previous
        self.dead = not order.open_shares


class Accepted(Acceptance):
    __slots__ = ()
    type = "accepted"


class Replaced(Acceptance):
    __slots__ = ()
    type = "replaced"


class Modified(TermsEvent):
    __slots__ = ()
    type = "modified"


class Rejected(TermsEvent):
    __slots__ = ()
    type = "rejected"


class ReplaceRefused(OrderEvent):
    """A replace or modify was refused. If that ends the order, a Canceled follows."""

    __slots__ = ()
    type = "replace-refused"


class Slid(OrderEvent):
    """On entry, the order came to rest away from its limit."""

    __slots__ = ()
    type = "repriced"


class Repriced(OrderEvent):
    """A resting order has a new time priority and reference, and usually a new price."""

    __slots__ = ()
    type = "repriced"


class Parked(OrderEvent):
    """The order is live but off the book, until it has a price or its hours begin."""

    __slots__ = ()
    type = "parked"


class Replenished(OrderEvent):
    __slots__ = ()
    type = "replenished"


class Executed(OrderEvent):
    """One side of a trade. A maker's `allocation` is (its size, tier shares, taker shares, lot)."""

    __slots__ = ("allocation", "contra", "liquidity", "match")
    type = "executed"

    def __init__(
        self,
        order: Order,
        cause: Cause,
        shares: int,
        market: MarketState,
        price: int,
        match: int,
        liquidity: Liquidity,
        contra: int,
    ) -> None:
        super().__init__(order, cause, shares, market)
        self.price = price
        self.match = match
        self.liquidity = liquidity
        self.contra = contra
        self.allocation: tuple[int, ...] = ()

    def details(self) -> object:
        return (self.match, self.liquidity, self.contra, *self.allocation)


class Routed(Executed):
    """A fill at another venue. It has no match number and no contra order here."""

    __slots__ = ("venue",)
    type = "routed"

    def __init__(
        self, order: Order, shares: int, market: MarketState, price: int, venue: str
    ) -> None:
        super().__init__(order, Cause.ROUTED, shares, market, price, 0, Liquidity.ROUTED, 0)
        self.venue = venue

    def details(self) -> object:
        return (self.venue,)


class Canceled(OrderEvent):
    """Some or all of the open shares are gone."""

    __slots__ = ()
    type = "canceled"


class SelfMatchCanceled(Canceled):
    """Rule 3307(c). `price`, `prevented_shares` and `liquidity` are the trade that was not made."""

    __slots__ = ("contra", "liquidity", "prevented_shares")

    def __init__(
        self,
        order: Order,
        cause: Cause,
        shares: int,
        market: MarketState,
        price: int,
        prevented_shares: int,
        liquidity: Liquidity,
        contra: int,
    ) -> None:
        super().__init__(order, cause, shares, market)
        self.price = price
        self.prevented_shares = prevented_shares
        self.liquidity = liquidity
        self.contra = contra

    def details(self) -> object:
        return (self.contra, self.prevented_shares)


_TERMS: Final = (
    *("port", "firm", "symbol", "client_id", "side", "shares", "limit", "order_type"),
    *("time_in_force", "min_qty", "max_floor", "expire_ns", "attributable", "peg", "peg_offset"),
    *("discretion", "sweep", "route"),
)

# The names of each type's stored details. Like the market's, they are only ever appended to.
DETAILS: Final[dict[str, tuple[str, ...]]] = {
    "accepted": _TERMS,
    "replaced": _TERMS,
    "modified": _TERMS,
    "rejected": _TERMS,
    "executed": ("match", "liquidity", "contra", "size", "tier_shares", "taker_shares", "lot"),
    "routed": ("venue",),
    "canceled": ("contra", "prevented_shares"),
    "ignored": ("client_id",),
}
