"""Rule 3100(a)(5)(D) and (E): orders and the Limit Up-Limit Down bands.

Only the aggressive side is restricted (reading R29). Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView
from exchange.market.signals import Signal
from exchange.orders.causes import Cause
from exchange.orders.order import Order


def limit(order: Order, view: SideView) -> Signal:
    """(D): the upper band, on the tick unless the order is pegged to the midpoint (reading R22)."""
    return view.band if order.terms.is_midpoint() else view.band_on_tick


def slide_cause(order: Order, resting: bool) -> Cause:
    if order.terms.is_market():
        return Cause.MARKET_AT_BAND
    if resting:
        return Cause.FOLLOWED_BAND
    return Cause.SLID_TO_BAND if order.terms.route is None else Cause.SLID_BEFORE_ROUTING


def leaves_no_price(order: Order, view: SideView) -> bool:
    """(E)(1): a market order can rest only where there are bands (reading R28)."""
    return order.terms.is_market() and not view.has_bands()


def cancel_cause(order: Order, view: SideView) -> Cause | None:
    """(E)(2)(a): why a resting order that is repriced only on entry must go, if it must."""
    # (ii): the band has moved through it, whether or not it ever slid (reading R27).
    if view.band < order.ranked:
        return Cause.BAND_CROSSED
    # (i): it slid to a band, and both bands have since left it behind (reading R26).
    has_slid = order.placement is not None and order.placement.at_band
    if has_slid and order.port.cancels_when_band_leaves and view.passive_band > order.ranked:
        return Cause.BAND_LEFT
    return None
