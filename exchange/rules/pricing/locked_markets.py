"""Rule 610(d) and Rule 3301A(b): sliding an order so that it does not lock an away quote.

Prices are signed; comments speak for a buy.
"""

from exchange.market.national_market import SideView
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement
from exchange.rules.pricing import tick_pilot
from exchange.securities.prices import NO_PRICE


def slide(order: Order, aimed: Placement, view: SideView, is_sweep: bool) -> Placement:
    """Step 7 of R21."""
    offer = view.away_far
    if aimed.aim < offer:
        return aimed
    terms = order.terms
    if terms.is_midpoint() or (is_sweep and terms.is_displayed()):  # F7, F8
        return aimed

    below = view.listing.tick_behind(offer)
    if terms.attributable:  # Price to Display, and a Post-Only like it
        return aimed.slid(below, below, Cause.SLID_TO_DISPLAY, offer)
    if tick_pilot.has_trade_at(view.listing):
        return tick_pilot.slide(order, aimed, view)
    if terms.is_displayed():
        return aimed.slid(view.listing.on_tick(offer), below, Cause.SLID_TO_COMPLY, offer)
    if aimed.aim == offer:  # A hidden order may lock.
        return aimed
    return aimed.slid(view.listing.on_tick(offer), NO_PRICE, Cause.RANKED_AT_AWAY, offer)


def forbids_showing(price: int, view: SideView) -> bool:
    return price >= view.away_far


def meets_our_quote(price: int, view: SideView) -> bool:
    """F5: showing this price would lock or cross our own book."""
    return price + view.contra.shown.best >= 0
