"""What happened to an order, for its owner and for its history.

An event is read after its whole command has been applied, so it keeps a copy of the order's
state at its own moment. Prices are ordinary ones, and 0 is no price.
"""

from enum import StrEnum
from typing import Final

from exchange.orders.causes import Cause
from exchange.orders.order import Order

# The market as an event saw it. Journals store these tuples, so fields are only ever appended.
MarketPrices = tuple[int, ...]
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

    def __init__(self, order: Order, cause: Cause, shares: int, market: MarketPrices) -> None:
        self.order = order
        self.terms = order.terms
        self.cause = cause
        self.shares = shares
        self.open_shares = order.open_shares
        self.reference = order.reference
        self.price = abs(order.ranked)
        self.displayed_price = abs(order.displayed)
        self.market = market

    def type(self) -> str:
        """Its name in the journal and the API."""
        raise NotImplementedError


class TermsEvent(OrderEvent):
    """An event that sets the order's terms, or refuses to."""

    __slots__ = ()


class Acceptance(TermsEvent):
    """Precedes all that the order does. Its prices are the ones that the order was given.

    `dead` says that the order ended with nothing in between.
    """

    __slots__ = ("dead", "previous_client_id")

    def __init__(self, order: Order, cause: Cause, market: MarketPrices, previous: str) -> None:
        super().__init__(order, cause, order.open_shares, market)
        self.previous_client_id = previous
        self.dead = not order.open_shares


class Accepted(Acceptance):
    __slots__ = ()

    def type(self) -> str:
        return "accepted"


class Replaced(Acceptance):
    __slots__ = ()

    def type(self) -> str:
        return "replaced"


class Modified(TermsEvent):
    __slots__ = ()

    def type(self) -> str:
        return "modified"


class Rejected(TermsEvent):
    __slots__ = ()

    def type(self) -> str:
        return "rejected"


class ReplaceRefused(OrderEvent):
    """A replace or modify was refused. If that ends the order, a Canceled follows."""

    __slots__ = ()

    def type(self) -> str:
        return "replace-refused"


class Slid(OrderEvent):
    """On entry, the order came to rest away from its limit."""

    __slots__ = ()

    def type(self) -> str:
        return "repriced"


class Repriced(OrderEvent):
    """A resting order has a new time priority and reference, and usually a new price."""

    __slots__ = ()

    def type(self) -> str:
        return "repriced"


class Parked(OrderEvent):
    """The order is live but off the book, until it has a price or its hours begin."""

    __slots__ = ()

    def type(self) -> str:
        return "parked"


class Replenished(OrderEvent):
    __slots__ = ()

    def type(self) -> str:
        return "replenished"


class Executed(OrderEvent):
    """One side of a trade. A maker's `allocation` is (its size, tier shares, taker shares, lot)."""

    __slots__ = ("allocation", "contra", "liquidity", "match")

    def type(self) -> str:
        return "executed"

    def __init__(
        self,
        order: Order,
        cause: Cause,
        shares: int,
        market: MarketPrices,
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


class Routed(Executed):
    """A fill at another venue. It has no match number and no contra order here."""

    __slots__ = ("venue",)

    def type(self) -> str:
        return "routed"

    def __init__(
        self, order: Order, shares: int, market: MarketPrices, price: int, venue: str
    ) -> None:
        super().__init__(order, Cause.ROUTED, shares, market, price, 0, Liquidity.ROUTED, 0)
        self.venue = venue


class Canceled(OrderEvent):
    """Some or all of the open shares are gone."""

    __slots__ = ()

    def type(self) -> str:
        return "canceled"


class SelfMatchCanceled(Canceled):
    """Rule 3307(c). `price`, `prevented_shares` and `liquidity` are the trade that was not made."""

    __slots__ = ("contra", "liquidity", "prevented_shares")

    def __init__(
        self,
        order: Order,
        cause: Cause,
        shares: int,
        market: MarketPrices,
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
