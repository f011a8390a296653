"""The venue file's [market] table. Its keys are public: see `docs/reference/settings.md`."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from gateways.day.flow_spec import MAX_FLOWS, Depth, FlowSpec, Rate, Volatility


class MarketSpec(Struct, forbid_unknown_fields=True):
    """The [market] table."""

    seed: Annotated[int, Meta(ge=0)] = 0
    """Together with the symbol and the date, the seed decides everything that is random."""

    volatility: Volatility = 30
    """How much a price wanders, in percent a year of 252 days of 6.5 hours. A symbol may set its
    own.
    """

    depth: Depth = 500
    """About how many shares the synthetic makers rest at each price. A symbol may set its own."""

    rate: Rate = 30
    """Trades a minute in each symbol, on all venues together. A symbol may set its own."""

    on_first_use: bool = True
    """Whether the first order in a ticker that this file does not name starts a synthetic market
    for it. This needs `accept_any` under `[venue]`.
    """

    processor: Literal["synthetic", "all", "off"] = "synthetic"
    """Which symbols get computed price bands and pauses. `synthetic` means the symbols that have a
    synthetic market.
    """

    doubled_bands: Literal["open-and-close", "close"] | None = None
    """When computed price bands are twice as wide. `open-and-close` is the LULD Plan's first rule:
    before 09:45 and from 15:35. `close` is its later rule: from 15:35, and only in Tier 1 or with a
    prior close of $3.00 or less. Without it, the rules of 2016 have the first, and those of 2026
    the later.
    """

    pause_seconds: Annotated[int, Meta(ge=1, le=3_600)] = 300
    """How long a computed trading pause lasts."""

    symbol: Annotated[list[FlowSpec], Meta(max_length=MAX_FLOWS)] = []
