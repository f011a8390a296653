"""What the whole market may know. Market data is made from these alone, and none of them
names a hidden share until it trades. Prices are ordinary ones.
"""

from enum import StrEnum

from exchange.messages.commands import SymbolCommand
from exchange.messages.order_events import Event
from exchange.securities.listing import Listing


class Phase(StrEnum):
    START_OF_DAY = "start-of-day"
    SYSTEM_OPEN = "system-open"
    MARKET_OPEN = "market-open"
    MARKET_CLOSED = "market-closed"
    SYSTEM_CLOSED = "system-closed"
    END_OF_DAY = "end-of-day"


class PublicEvent(Event):
    __slots__ = ()


class PhaseBegan(PublicEvent):
    __slots__ = ("phase",)

    def __init__(self, phase: Phase) -> None:
        self.phase = phase


class BreakerTripped(PublicEvent):
    __slots__ = ("level",)

    def __init__(self, level: int) -> None:
        self.level = level


class MarketReset(PublicEvent):
    """Of one symbol, one MPID, or with both empty, everything."""

    __slots__ = ("mpid", "symbol")

    def __init__(self, symbol: str, mpid: str) -> None:
        self.symbol = symbol
        self.mpid = mpid


class SymbolEvent(PublicEvent):
    __slots__ = ("listing",)

    def __init__(self, listing: Listing) -> None:
        self.listing = listing


class Listed(SymbolEvent):
    """It trades, with no short sale test, but for any `News` of either that follows at once."""

    __slots__ = ("status_follows", "test_follows")

    def __init__(self, listing: Listing) -> None:
        super().__init__(listing)
        self.status_follows = self.test_follows = False


class News(SymbolEvent):
    """The market's state is now as `command` says, whether the feed or the venue made it so."""

    __slots__ = ("command",)

    def __init__(self, listing: Listing, command: SymbolCommand) -> None:
        self.listing = listing
        self.command = command


class Displayed(SymbolEvent):
    """Shares now show at a price: in place of the reference `replaces`, unless that is 0.

    `mpid` is empty unless they are attributed.
    """

    __slots__ = ("is_buy", "mpid", "price", "reference", "replaces", "shares")

    def __init__(
        self,
        listing: Listing,
        reference: int,
        is_buy: bool,
        shares: int,
        price: int,
        replaces: int,
        mpid: str,
    ) -> None:
        self.listing = listing
        self.reference = reference
        self.is_buy = is_buy
        self.shares = shares
        self.price = price
        self.replaces = replaces
        self.mpid = mpid


class Withdrawn(SymbolEvent):
    """Displayed shares are gone without a trade; `whole` if none are left."""

    __slots__ = ("reference", "shares", "whole")

    def __init__(self, listing: Listing, reference: int, shares: int, whole: bool) -> None:
        self.listing = listing
        self.reference = reference
        self.shares = shares
        self.whole = whole


class Traded(SymbolEvent):
    """`reference` and `displayed_price` are the resting shares', or 0 if those were hidden."""

    __slots__ = ("displayed_price", "match", "price", "reference", "shares")

    def __init__(
        self,
        listing: Listing,
        match: int,
        shares: int,
        price: int,
        reference: int,
        displayed_price: int,
    ) -> None:
        self.listing = listing
        self.match = match
        self.shares = shares
        self.price = price
        self.reference = reference
        self.displayed_price = displayed_price
