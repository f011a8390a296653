"""The venue file's [market] table. Its keys are a public interface: `docs/market.md` lists them."""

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
    price: Decimal | None = None
    volatility: _Volatility | None = None
    spread: Decimal | None = None
    depth: _Depth | None = None
    rate: _Rate | None = None
    luld_tier: Literal[1, 2] | None = None

    def __post_init__(self) -> None:
        self.name = tidy_symbol(self.name)
        for key, dollars in (("price", self.price), ("spread", self.spread)):
            if dollars is not None and not to_price(dollars, key):
                raise ValueError(f"{key} must be above 0")


class MarketSpec(Struct, forbid_unknown_fields=True):
    """The [market] table."""

    seed: Annotated[int, Meta(ge=0)] = 0
    volatility: _Volatility = 30  # Percent a year.
    depth: _Depth = 500  # Shares at a price.
    rate: _Rate = 30  # Trades a minute.
    on_first_use: bool = True
    processor: Literal["synthetic", "all", "off"] = "synthetic"
    doubled_bands: Literal["open-and-close", "close"] = "open-and-close"
    pause_seconds: Annotated[int, Meta(ge=1, le=3_600)] = 300
    symbol: Annotated[list[FlowSpec], Meta(max_length=MAX_SYMBOLS)] = []
