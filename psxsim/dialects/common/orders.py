"""What a client asks for, before any protocol has a say."""

from decimal import Decimal
from enum import StrEnum

from msgspec import Struct, field

from exchange.orders.ports import SelfMatch, SelfMatchLevel
from exchange.orders.terms import OrderType, Peg, Side, Sweep, TimeInForce


class Request(StrEnum):
    """What a message does to an order."""

    ENTER = "enter"
    CANCEL = "cancel"
    REDUCE = "reduce"
    REPLACE = "replace"
    MODIFY = "modify"
    TRADE_NOW = "trade-now"


class Order(Struct, frozen=True, kw_only=True):
    """An order as a request wants it to become. Prices are in dollars.

    Each field is also a key of the driver protocol's instructions, so the names are public.
    """

    symbol: str = ""
    side: Side
    shares: int  # The total, with any that have filled.
    price: Decimal | None  # None for a market order, or a peg without a limit.
    type: OrderType = field(default=OrderType.PRICE_TO_COMPLY, name="order_type")
    time_in_force: TimeInForce = TimeInForce.SYSTEM_DAY
    seconds: int = 0  # The life of a timed order.
    expire_time: str | None = None  # The end of that life, as FIX writes it.
    peg: Peg | None = None
    offset: Decimal | None = None
    minimum: int = 0
    showing: int = 0
    showing_range: int = 0  # How far each slice may be from `showing`, at random.
    discretion: Decimal | None = None  # The far end of the range, or its limit if that is pegged.
    discretion_peg: Peg | None = None
    discretion_offset: Decimal | None = None
    sweep: Sweep | None = None
    route: str | None = None
    trade_now: bool = False
    self_match: SelfMatch | None = None  # In place of the port's, at `self_match_level`.
    self_match_level: SelfMatchLevel | None = None  # None is the MPID.
    self_match_group: str | None = None

    @property
    def is_short(self) -> bool:
        return self.side in (Side.SHORT, Side.SHORT_EXEMPT)

    @property
    def is_market(self) -> bool:
        return self.price is None and self.peg is None

    @property
    def is_midpoint(self) -> bool:
        return self.peg in (Peg.MIDPOINT, Peg.MIDPOINT_POST_ONLY)

    @property
    def is_hidden(self) -> bool:
        return self.type is OrderType.NON_DISPLAYED or self.is_midpoint

    @property
    def has_usual_display(self) -> bool:
        return self.type is OrderType.PRICE_TO_COMPLY and not self.is_midpoint
