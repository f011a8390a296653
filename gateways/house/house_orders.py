"""A house order as a venue file or the API describes it. It is journaled in this form."""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct

from exchange.orders.terms import OrderType, Peg, Side, Terms, TimeInForce
from gateways.parsing.names import check_text, tidy_mpid, tidy_symbol
from gateways.parsing.user_input import to_price

_Shares = Annotated[int, Meta(ge=0, le=1_000_000_000)]


class HouseOrder(Struct, forbid_unknown_fields=True, omit_defaults=True):
    """With no price and no peg, it is a market order."""

    symbol: str
    side: Side
    shares: _Shares
    price: Decimal | None = None
    type: OrderType = OrderType.PRICE_TO_COMPLY
    time_in_force: Literal["system-day", "market-day", "ioc", "fok"] = "system-day"
    peg: Peg | None = None
    min_qty: _Shares = 0
    max_floor: _Shares = 0
    mpid: str = "HOUS"
    client_id: str = ""

    def __post_init__(self) -> None:
        self.symbol, self.mpid = tidy_symbol(self.symbol), tidy_mpid(self.mpid)
        if self.client_id:
            check_text("client_id", self.client_id, 64)
        self.terms()  # What it raises here gets its place in the input.

    def terms(self) -> Terms:
        price = None if self.price is None else to_price(self.price, "price")
        tif = TimeInForce(self.time_in_force)
        terms = Terms(self.client_id, self.side, self.shares, price, self.type, tif)
        terms.peg, terms.min_qty, terms.max_floor = self.peg, self.min_qty, self.max_floor
        return terms
