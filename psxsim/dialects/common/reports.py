"""What the venue says about an order, whichever protocol carried it."""

from decimal import Decimal
from enum import Enum, auto

from msgspec import Struct

UNNAMED_VENUE = "another venue"  # For a routed fill, on a wire that does not say where.


class ReportKind(Enum):
    """What happened to the order."""

    ACCEPTED = auto()
    REPLACED = auto()
    MODIFIED = auto()
    EXECUTED = auto()
    BROKEN = auto()
    CANCELED = auto()
    REPRICED = auto()
    RESIZED = auto()
    RESTATED = auto()  # Repriced or resized, on a wire that does not say which.
    REJECTED = auto()
    REFUSED = auto()  # A cancel or a replace was refused, and the order is as it was.
    OTHER = auto()  # No request of a dialect's should cause this message.


class Report(Struct):
    """One message from the venue. Prices are in dollars."""

    kind: ReportKind
    client_id: str = ""
    number: int = 0  # The venue's number for an order that it has accepted.
    shares: int = 0  # Those that were accepted, executed, canceled or broken, if the wire says.
    price: Decimal | None = None  # Of the trade that was executed or broken.
    open_shares: int | None = None  # None if the wire gives only the change.
    working_price: Decimal | None = None
    match: str = ""
    venue: str = ""  # Where a routed order traded.
    took_liquidity: bool = False
    was_requested: bool = False  # The owner asked for this cancel.
    shows_other_price: bool | None = False  # None if the wire does not say.

    def open_shares_after(self, before: int) -> int:
        return before - self.shares if self.open_shares is None else self.open_shares
