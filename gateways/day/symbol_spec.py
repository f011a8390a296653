"""A symbol as a venue file or the API describes it."""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct, convert
from msgspec.structs import asdict

from exchange.messages.commands import ListSymbol
from exchange.securities.listing import Algorithm
from exchange.securities.prices import CENT, DOLLAR, format_price
from gateways.parsing.names import tidy_symbol
from gateways.parsing.user_input import to_price


class SymbolSpec(Struct, forbid_unknown_fields=True):
    """A [[symbol]] of the venue file."""

    name: str
    """The ticker, of up to 8 characters, such as `BRK.B`."""

    algorithm: Algorithm = Algorithm.PRICE_TIME
    """How Rule 3307 shares an incoming order among the resting orders at one price."""

    pilot_group: Literal[1, 2, 3] | None = None
    """The symbol's Test Group in the tick size pilot. Without it, the symbol is in no Test Group.
    """

    prior_close: Decimal | None = None
    """The previous day's closing price, in dollars."""

    round_lot: Annotated[int, Meta(ge=1, le=100_000)] = 100
    """The number of shares in a round lot."""

    leverage: Annotated[int, Meta(ge=-10, le=10)] = 1
    """The multiple of a leveraged product, which is negative for an inverse one and cannot be 0. It
    widens the guideline of Rule 3312, and the computed price bands in Tier 2.
    """

    luld_tier: Literal[1, 2] = 2
    """The symbol's tier in the LULD Plan. It sets the width of computed price bands, and how far a
    Market Maker Peg stands from the market.
    """

    tick: Decimal | None = None
    """The price increment from $1.00 up, in dollars. Without it, the increment is 0.01. It must
    divide 1.00 evenly, and cannot be set together with `pilot_group`.
    """

    def __post_init__(self) -> None:
        self.name = tidy_symbol(self.name)
        if not self.leverage:
            raise ValueError("leverage must not be 0")
        if self.tick is not None and self.pilot_group:
            raise ValueError("tick cannot be set with pilot_group, which makes it 0.05")
        tick = self.command().tick
        if not tick or DOLLAR % tick:
            raise ValueError("tick must divide 1.00 evenly, as 0.01 and 0.005 do")

    @classmethod
    def of(cls, listed: ListSymbol) -> "SymbolSpec":
        """What a venue file would say, to list the symbol as it is now."""
        written = asdict(listed) | {
            "prior_close": format_price(listed.prior_close) if listed.prior_close else None,
            "pilot_group": listed.pilot_group or None,
            "tick": None if listed.tick == CENT else format_price(listed.tick),
        }
        return convert({"name": written.pop("symbol"), **written}, cls)

    def command(self) -> ListSymbol:
        return ListSymbol(
            self.name,
            self.algorithm,
            self.round_lot,
            self.leverage,
            to_price(self.prior_close or Decimal(), "prior_close"),
            self.pilot_group or 0,
            self.luld_tier,
            CENT if self.tick is None else to_price(self.tick, "tick"),
        )
