"""The letters that several of PSX's protocols have in common."""

from exchange.orders.terms import OrderType, Peg, TimeInForce
from psxsim.dialects.common.orders import Order

DISPLAYS = {
    OrderType.PRICE_TO_COMPLY: "Y",
    OrderType.PRICE_TO_DISPLAY: "A",
    OrderType.NON_DISPLAYED: "N",
    OrderType.POST_ONLY: "P",
    Peg.MIDPOINT: "M",
    Peg.MIDPOINT_POST_ONLY: "W",
}
PEGS = {
    Peg.MIDPOINT: "M",
    Peg.MIDPOINT_POST_ONLY: "M",
    Peg.PRIMARY: "R",
    Peg.MARKET: "P",
    Peg.MARKET_MAKER: "Q",
}
TIMES_IN_FORCE = {
    TimeInForce.MARKET_DAY: "0",
    TimeInForce.IOC: "3",
    TimeInForce.FOK: "4",
    TimeInForce.SYSTEM_DAY: "5",
    TimeInForce.TIMED: "6",
}
TOOK_LIQUIDITY = ("R", "m")
USER_REQUESTED = "U"  # The reason for a cancel.


def display_beside_peg(order: Order) -> str:
    """The display letter on a wire that has a field for pegs, which leaves it only one of them."""
    return DISPLAYS[order.peg if order.peg is Peg.MIDPOINT_POST_ONLY else order.type]
