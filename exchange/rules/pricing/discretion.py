"""Rule 3301B: the far end of an order's discretionary range (reading F12, rule C17).

Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView
from exchange.orders.order import Order
from exchange.orders.terms import Peg
from exchange.securities.prices import UNLIMITED


def far_end(order: Order, view: SideView) -> int:
    """Before the band has a say; -UNLIMITED if it is pegged, and has no price to follow."""
    terms, listing = order.terms, view.listing
    if terms.discretion:
        return listing.on_tick(order.limit + terms.discretion)
    limit = order.collar
    if terms.discretion_limit:
        limit = min(limit, listing.on_tick(order.signed(terms.discretion_limit)))
    peg = terms.discretion_peg
    if peg is None:
        return limit
    if peg is Peg.MIDPOINT:
        return min(limit, view.midpoint.read())
    followed = (view.near if peg is Peg.PRIMARY else view.far).read()
    pegged = listing.on_tick(followed + order.signed(terms.discretion_offset))
    # A missing quote gives an impossible price too, and a peg with one has none (reading F14).
    return min(limit, pegged) if order.can_have(pegged) else -UNLIMITED
