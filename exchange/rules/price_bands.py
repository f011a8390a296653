"""Rule 3100(a)(5)(D) and (E)(1) to (3): orders and the Limit Up-Limit Down bands.

Only the aggressive side is restricted (R29). Prices are signed; comments speak for a buy.
"""

from exchange.causes import Cause
from exchange.market import View
from exchange.order import Order


def slide(price: int, view: View) -> int:
    """(E)(1), (E)(2): no higher than the upper band."""
    return min(price, view.band_on_tick)


def slide_cause(order: Order, resting: bool) -> Cause:
    if order.terms.price is None:
        return Cause.MARKET_AT_BAND
    return Cause.FOLLOWED_BAND if resting else Cause.SLID_TO_BAND


def cancel_cause(order: Order, view: View) -> Cause | None:
    """(E)(2)(a): why a resting order that is repriced only on entry must go, if it must."""
    if order.ranked > view.band:  # (ii), and R27 for an order that never slid
        return Cause.BAND_CROSSED
    if waits_for_bands_to_leave(order) and order.ranked < view.passive_band:  # (i), R26
        return Cause.BAND_LEFT
    return None


def waits_for_bands_to_leave(order: Order) -> bool:
    return order.slid_to_band and order.port.cancels_when_band_leaves
