"""The one place that prices an order, on entry and whenever the market moves. Reading R21."""

from exchange.causes import Cause
from exchange.market import View
from exchange.order import NO_PRICE, Order
from exchange.placement import Placement, cancel
from exchange.prices import UNLIMITED
from exchange.rules import price_bands


def place(order: Order, view: View, resting: bool) -> Placement:
    """Where the order belongs if it is priced afresh from its limit."""
    price = price_bands.slide(order.limit, view)
    cause = None if price == order.limit else price_bands.slide_cause(order, resting)
    return Placement(price, price if order.terms.is_displayed() else NO_PRICE, cause)


def review(order: Order, view: View) -> Placement | None:
    """What the market now requires of a resting order; None if it stays as it is."""
    if not order.port.policy.reprices_repeatedly:
        cause = price_bands.cancel_cause(order, view)
        return None if cause is None else cancel(cause)

    placement = place(order, view, True)
    if placement.ranked == UNLIMITED:  # R28
        return cancel(Cause.MARKET_WITHOUT_BANDS)
    if placement.holds(order):
        return None
    placement.cause = placement.cause or Cause.FOLLOWED_BAND
    return placement
