"""Rule 3100(a)(5)(D) and (E): orders and the Limit Up-Limit Down bands.

Only the aggressive side is restricted (R29). Prices are signed; comments speak for a buy.
"""

from exchange.market.national_market import SideView
from exchange.orders.causes import Cause
from exchange.orders.order import Order


def limit(order: Order, view: SideView) -> int:
    """(D), R22: the upper band, on the tick unless the order is pegged to the midpoint."""
    return view.band if order.terms.is_midpoint() else view.band_on_tick


def slide_cause(order: Order, resting: bool) -> Cause:
    if order.terms.is_market():
        return Cause.MARKET_AT_BAND
    if resting:
        return Cause.FOLLOWED_BAND
    return Cause.SLID_TO_BAND if order.terms.route is None else Cause.SLID_BEFORE_ROUTING


def leaves_no_price(order: Order, view: SideView) -> bool:
    """(E)(1), R28: a market order can rest only where there are bands."""
    return order.terms.is_market() and not view.has_bands()


def cancel_cause(order: Order, view: SideView) -> Cause | None:
    """(E)(2)(a): why a resting order that is repriced only on entry must go, if it must."""
    if order.ranked > view.band:  # (ii), and R27 for an order that never slid
        return Cause.BAND_CROSSED
    if waits_for_bands_to_leave(order) and order.ranked < view.passive_band:  # (i), R26
        return Cause.BAND_LEFT
    return None


def waits_for_bands_to_leave(order: Order) -> bool:
    placement = order.placement
    return placement is not None and placement.at_band and order.port.cancels_when_band_leaves
