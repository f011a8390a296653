"""What a participant can ask for in an order, in the rulebook's words."""

from enum import StrEnum


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short-exempt"


class OrderType(StrEnum):
    """Rule 3301A(b)."""

    PRICE_TO_COMPLY = "price-to-comply"
    NON_DISPLAYED = "non-displayed"


class TimeInForce(StrEnum):
    """Rule 3301B."""

    IOC = "ioc"
    FOK = "fok"
    SYSTEM_DAY = "system-day"
    MARKET_DAY = "market-day"
    MARKET_CLOSE = "market-close"


class Terms:
    """An order as entered. A replace gives the order new terms.

    `price` is the limit, or None for a market order. `shares` is the total for the chain of
    replacements. Validation may round `min_qty` and force `time_in_force`.
    """

    __slots__ = (
        "client_id",
        "max_floor",
        "min_qty",
        "price",
        "shares",
        "side",
        "time_in_force",
        "type",
    )

    def __init__(
        self,
        client_id: str,
        side: Side,
        shares: int,
        price: int | None,
        type: OrderType,
        time_in_force: TimeInForce,
    ) -> None:
        self.client_id = client_id
        self.side = side
        self.shares = shares
        self.price = price
        self.type = type
        self.time_in_force = time_in_force
        self.min_qty = 0
        self.max_floor = 0

    def amended(self, client_id: str, side: Side, shares: int, price: int | None) -> "Terms":
        """These terms with every attribute carried over."""
        terms = Terms(client_id, side, shares, price, self.type, self.time_in_force)
        terms.min_qty = self.min_qty
        terms.max_floor = self.max_floor
        return terms

    def is_immediate(self) -> bool:
        return self.time_in_force is TimeInForce.IOC or self.time_in_force is TimeInForce.FOK

    def is_displayed(self) -> bool:
        return self.type is not OrderType.NON_DISPLAYED
