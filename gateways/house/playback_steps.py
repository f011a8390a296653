"""What a player can ask besides the feed's objects. The orders' steps are a stored format.

A step says how many shares are left, not how many have gone. So an order that a client has
traded with comes back into line with the recording.
"""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct

from gateways.feed.objects import MarketObject
from gateways.parsing.names import tidy_mpid, tidy_symbol
from gateways.parsing.user_input import to_price

MAX_STEPS = 1000  # In one request.

_Shares = Annotated[int, Meta(ge=0, lt=2**32)]


class Wait(Struct, tag="wait", forbid_unknown_fields=True):
    """Moves the manual clock."""

    nanoseconds: Annotated[int, Meta(ge=0, le=2**62)]


class OrderStep(Struct, forbid_unknown_fields=True, omit_defaults=True):
    """A step about one recorded order."""

    symbol: str
    id: Annotated[str, Meta(min_length=1, max_length=20, pattern="^[!-~]+$")]

    def __post_init__(self) -> None:
        self.symbol = tidy_symbol(self.symbol)


class Add(OrderStep, tag="add"):
    """A displayed order, in place of any with its id. With an `mpid` it is attributed."""

    side: Literal["buy", "sell"]
    shares: _Shares
    price: Decimal
    mpid: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        to_price(self.price, "price")
        if self.mpid is not None:
            self.mpid = tidy_mpid(self.mpid)


class Reduce(OrderStep, tag="reduce"):
    """Leaves at most `leaves` shares of the order open."""

    leaves: _Shares = 0


class Execute(OrderStep, tag="execute"):
    """The order, which is on `side`, traded `shares` at `price`. Then as `reduce`."""

    side: Literal["buy", "sell"]
    shares: Annotated[int, Meta(ge=1, lt=2**32)]
    price: Decimal
    leaves: _Shares = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not to_price(self.price, "price"):
            raise ValueError("a trade's price must be above 0")


class Release(Struct, tag="release"):
    """Only in the journal: the symbol's waiting orders may enter."""

    symbol: str


Step = MarketObject | Wait | Add | Reduce | Execute
