"""Bringing the resting orders into line after the market has moved. Reading R23."""

from exchange.entry import reenter
from exchange.order import Order
from exchange.placement import Placement
from exchange.rules import pricing
from exchange.trading import Floor


def settle(floor: Floor) -> None:
    while _move(floor, _concerned(floor)):
        pass


def _concerned(floor: Floor) -> list[Order]:
    """The orders worth a review, oldest first."""
    orders: dict[int, Order] = {}
    for is_buy in (True, False):
        floor.watch(is_buy).collect(orders)
        for entry in floor.book.side(is_buy).entries_beyond(floor.market.view(is_buy).band):
            orders[entry.order.id] = entry.order
    return sorted(orders.values(), key=_stamp)


def _stamp(order: Order) -> int:
    return order.entries[0].stamp


def _move(floor: Floor, orders: list[Order]) -> bool:
    """Cancel, then lift, then re-enter one by one. Says whether anything changed."""
    verdicts: list[tuple[Order, Placement]] = []
    for order in orders:
        placement = pricing.review(order, floor.market.view(order.is_buy))
        if placement is not None:
            verdicts.append((order, placement))

    for order, placement in verdicts:
        if placement.is_cancel():
            assert placement.cause is not None, "a review names its cause"
            floor.cancel(order, order.open_shares, placement.cause)
        else:
            floor.lift(order)
    for order, placement in verdicts:
        if not placement.is_cancel():
            reenter(floor, order, placement)
    return bool(verdicts)
