"""The BBO Weight Indicator of Accepted and Replaced: where a new quote stands in the market."""

from typing import Final

from exchange.messages.order_events import MARKET_FIELDS, Acceptance
from exchange.securities.listing import Algorithm
from exchange.view import VenueView

_NBB: Final = MARKET_FIELDS.index("nbb")
_NBO: Final = MARKET_FIELDS.index("nbo")


def bbo_weight(event: Acceptance, venue: VenueView) -> bytes:
    """Judged by the shown price, against its own side of the NBBO as the order found it."""
    shown, order = event.displayed_price, event.order
    if not shown or order.entry is None:  # Hidden, or it never came to rest.
        return b" "
    best = event.market[_NBB if order.is_buy else _NBO]
    behind = order.signed(best - shown) if best else -1
    if behind > 0:
        if behind * 500 <= best:
            return b"0"
        if behind * 100 <= best:
            return b"1"
        return b"2" if behind * 50 <= best else b"3"

    symbol = venue.symbol(order.symbol)
    listing = symbol.listing
    if listing.algorithm is not Algorithm.PRICE_TIME or order.open_shares < listing.round_lot:
        return b"0"
    if behind < 0:
        return b"N"
    others = symbol.displayed_shares(order.is_buy, abs(order.displayed)) - order.open_shares
    return b"S" if others < listing.round_lot else b"0"
