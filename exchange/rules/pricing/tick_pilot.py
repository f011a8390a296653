"""Rule 3317: what is special to Test Group Three. `Listing.on_tick` has the $0.05 of (d)(1).

Prices are signed; comments speak for a buy.
"""

from typing import Final

from exchange.market.national_market import SideView, midpoint
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement, cancel
from exchange.orders.terms import OrderType
from exchange.securities.listing import Listing
from exchange.securities.prices import NO_PRICE, UNLIMITED

_BLOCK_SHARES: Final = 5_000


def has_trade_at(listing: Listing) -> bool:
    return listing.pilot_group == 3


def is_block(shares: int) -> bool:
    return shares >= _BLOCK_SHARES


def slide(order: Order, aimed: Placement, view: SideView) -> Placement:
    """(d)(2), (3) and (4), for an order that would lock or cross the away offer."""
    offer = view.away_far
    below = view.listing.tick_behind(offer)
    if order.terms.is_displayed():
        middle = midpoint(max(view.near, below), view.far)  # R19: its own new price counts.
        ranked = middle if _is_usable(middle, offer) else below
        slid = aimed.slid(ranked, below, Cause.PILOT_MIDPOINT, offer)
    else:
        ranked = below
        if _is_usable(view.midpoint, offer):
            ranked = max(view.listing.tick_behind(view.far), view.midpoint)
        slid = aimed.slid(ranked, NO_PRICE, Cause.PILOT_HIDDEN, offer)
    slid.by_pilot = True
    return slid


def _is_usable(middle: int, offer: int) -> bool:
    """R20."""
    return -UNLIMITED < middle < offer


def cancels_remainder(order: Order, placement: Placement) -> bool:
    """(d)(2), R30: for an order that has just traded on entry."""
    return placement.by_pilot and order.terms.type is OrderType.PRICE_TO_COMPLY


def when_free(order: Order, placement: Placement, view: SideView) -> Placement:
    """The first two bullets of (d)(2), (3) and (4): the price that it locked or crossed is free."""
    locked = placement.locking_price
    if placement.aim == locked:
        displayed = locked if order.terms.is_displayed() else NO_PRICE
        return placement.slid(locked, displayed, Cause.PILOT_LOCK_CLEARED, NO_PRICE)
    if order.port.cancels_when_cross_clears:
        return cancel(Cause.PILOT_CROSS_CANCELED)
    ranked = view.listing.on_tick(locked)
    return placement.slid(ranked, order.displayed, Cause.PILOT_CROSS_CLEARED, NO_PRICE)


def nearer_midpoint(order: Order, placement: Placement, view: SideView) -> Placement | None:
    """The third bullet of (d)(3)."""
    if order.terms.is_displayed() or not order.ranked < view.midpoint < view.away_far:
        return None
    return placement.moved(view.midpoint, NO_PRICE, Cause.PILOT_NEW_MIDPOINT)


def is_locked(order: Order, view: SideView) -> bool:
    """The last bullet of each: the price that does not show is locked or crossed."""
    return order.ranked >= view.away_far
