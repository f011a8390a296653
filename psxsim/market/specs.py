"""The venue file's [market] table. Its keys are public: see `docs/reference/settings.md`."""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct

from gateways.parsing.names import tidy_symbol
from gateways.parsing.user_input import to_price

MAX_SYMBOLS = 1_000
_Volatility = Annotated[float, Meta(ge=0, le=1_000)]
_Depth = Annotated[int, Meta(ge=1, le=100_000)]
_Rate = Annotated[float, Meta(ge=0.01, le=60_000)]


class FlowSpec(Struct, forbid_unknown_fields=True):
    """What is None comes from the [market] table, or the symbol's listing."""

    name: str
    """The ticker. It needs no `[[symbol]]` table of its own."""

    price: Decimal | None = None
    """The price at which the market starts, in dollars. Without it, the market starts at the
    symbol's prior close. If the symbol has no prior close, this is required, and serves as one.
    """

    volatility: _Volatility | None = None
    """How much the price wanders, in percent a year. Without it, the `volatility` of `[market]`
    applies.
    """

    spread: Decimal | None = None
    """The mean spread of the NBBO, in dollars, and at most half the price. Without it, the spread
    is two ticks or 0.05% of the price, whichever is more. It is never less than one tick.
    """

    depth: _Depth | None = None
    """About how many shares the synthetic makers rest at each price. Without it, the `depth` of
    `[market]` applies.
    """

    rate: _Rate | None = None
    """Trades a minute, on all venues together. Without it, the `rate` of `[market]` applies."""

    luld_tier: Literal[1, 2] | None = None
    """The symbol's tier in the LULD Plan. Without it, the `luld_tier` of its `[[symbol]]` applies.
    """

    def __post_init__(self) -> None:
        self.name = tidy_symbol(self.name)
        for key, dollars in (("price", self.price), ("spread", self.spread)):
            if dollars is not None and not to_price(dollars, key):
                raise ValueError(f"{key} must be above 0")


class MarketSpec(Struct, forbid_unknown_fields=True):
    """The [market] table."""

    seed: Annotated[int, Meta(ge=0)] = 0
    """Together with the symbol and the date, the seed decides everything that is random."""

    volatility: _Volatility = 30
    """How much a price wanders, in percent a year of 252 days of 6.5 hours. A symbol may set its
    own.
    """

    depth: _Depth = 500
    """About how many shares the synthetic makers rest at each price. A symbol may set its own."""

    rate: _Rate = 30
    """Trades a minute in each symbol, on all venues together. A symbol may set its own."""

    on_first_use: bool = True
    """Whether the first order in an unknown ticker starts a synthetic market for it. This needs
    `accept_any` under `[venue]`.
    """

    processor: Literal["synthetic", "all", "off"] = "synthetic"
    """Which symbols get computed price bands and pauses. `synthetic` means the symbols that have a
    synthetic market.
    """

    doubled_bands: Literal["open-and-close", "close"] = "open-and-close"
    """When computed price bands are twice as wide. `open-and-close` is the LULD Plan's first rule:
    before 09:45 and from 15:35. `close` is its later rule: from 15:35, and only in Tier 1 or with a
    prior close of $3.00 or less.
    """

    pause_seconds: Annotated[int, Meta(ge=1, le=3_600)] = 300
    """How long a computed trading pause lasts."""

    symbol: Annotated[list[FlowSpec], Meta(max_length=MAX_SYMBOLS)] = []
