"""Rule 3301B: Trade Now, by which a resting order takes a new one that locks it (rule C3).

Prices are signed; comments speak for a buy.
"""

from exchange.book.side import BookSide
from exchange.orders.order import Order
from exchange.orders.terms import OrderType, Peg
from exchange.securities.prices import NO_PRICE


def can_act(order: Order) -> bool:
    """Only a resting order whose rank is hidden does."""
    is_hidden = order.entry is not None and order.ranked != order.displayed
    return is_hidden and order.terms.type is not OrderType.PRICE_TO_DISPLAY


def triggered_by(posted: Order, contra: BookSide) -> list[Order]:
    """The flagged orders that `posted` has just locked or crossed: best rank, then oldest."""
    if contra.best_ranked() + posted.ranked < 0:
        return []
    if posted.displayed == NO_PRICE and posted.terms.peg is not Peg.MIDPOINT_POST_ONLY:
        return []
    locked = {entry.order.id: entry.order for entry in contra.entries_beyond(-posted.ranked - 1)}
    flagged = [order for order in locked.values() if order.terms.trade_now and can_act(order)]
    return sorted(flagged, key=_priority)


def _priority(order: Order) -> tuple[int, int]:
    return -order.ranked, order.stamp()
