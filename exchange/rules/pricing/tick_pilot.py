"""Rule 3317: what is special to Test Group Three. `Listing.on_tick` has the $0.05 of (d)(1).

Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView, midpoint
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement, cancel
from exchange.orders.terms import OrderType
from exchange.securities.listing import Listing
from exchange.securities.prices import NO_PRICE, UNLIMITED


def has_trade_at(listing: Listing) -> bool:
    return listing.pilot_group == 3


def is_block(shares: int, view: SideView) -> bool:
    return shares >= view.rulebook.block_shares


def slide(order: Order, aimed: Placement, view: SideView) -> Placement:
    """(d)(2), (3) and (4), for an order that would lock or cross the away offer.

    Where there is no midpoint below that offer, it ranks one tick below it (reading R20).
    """
    offer = view.away_far.read()
    below = view.listing.tick_behind(offer)
    if order.terms.is_displayed():
        # The order's own new shown price counts in the midpoint that it ranks at (reading R19).
        near = view.near.read() if view.near > below else below
        middle = midpoint(near, view.far.read())
        ranked = middle if -UNLIMITED < middle < offer else below
        slid = aimed.slid(ranked, below, Cause.PILOT_MIDPOINT, offer)
    else:
        ranked = below
        if view.midpoint > -UNLIMITED and view.midpoint < offer:
            ranked = view.listing.tick_behind(view.far.read())
            ranked = view.midpoint.read() if view.midpoint > ranked else ranked
        slid = aimed.slid(ranked, NO_PRICE, Cause.PILOT_HIDDEN, offer)
    slid.by_pilot = True
    return slid


def cancels_remainder(order: Order, placement: Placement) -> bool:
    """(d)(2): whether an order that has just traded on entry may not rest (reading R30)."""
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
    if order.terms.is_displayed() or view.midpoint <= order.ranked:
        return None
    middle = view.midpoint.read()
    if view.away_far <= middle:
        return None
    return placement.moved(middle, NO_PRICE, Cause.PILOT_NEW_MIDPOINT)


def is_locked(order: Order, view: SideView) -> bool:
    """The last bullet of each: the price that does not show is locked or crossed."""
    return view.away_far <= order.ranked
