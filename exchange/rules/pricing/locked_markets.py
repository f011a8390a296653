"""Rule 610(d) and Rule 3301A(b): sliding an order so that it does not lock an away quote.

Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement
from exchange.rules.pricing import tick_pilot
from exchange.securities.prices import NO_PRICE


def slide(order: Order, aimed: Placement, view: SideView, is_sweep: bool) -> Placement:
    """Where the order may rest, given the away offer (reading F8)."""
    if view.away_far > aimed.aim:
        return aimed
    terms = order.terms
    # A midpoint order never slides, and whoever sweeps has cleared the away quote already.
    if terms.is_midpoint() or (is_sweep and terms.is_displayed()):
        return aimed
    offer = view.away_far.read()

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
    return view.away_far <= price


def meets_our_quote(price: int, view: SideView) -> bool:
    """Whether showing this price would lock or cross our own book (reading F5)."""
    return price + view.contra.shown.best >= 0
