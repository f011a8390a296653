"""Rule 3307(c): which orders must not trade with each other (reading R14)."""

from exchange.orders.order import Order
from exchange.orders.ports import SelfMatch


def option(taker: Order, maker: Order) -> SelfMatch:
    """The option that governs this pair; OFF if they may trade."""
    if _protects(taker, maker):
        return taker.port.self_match
    if _protects(maker, taker):
        return maker.port.self_match
    return SelfMatch.OFF


def _protects(order: Order, other: Order) -> bool:
    if order.port.self_match is SelfMatch.OFF or order.firm != other.firm:
        return False
    group = order.port.self_match_group
    return not group or group == other.port.self_match_group
