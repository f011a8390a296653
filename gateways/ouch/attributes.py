"""Order attributes that OUCH 5.0 and RASH spell alike. Each reader gives its refusal, if any."""

from typing import Final

from exchange.messages import revisions
from exchange.orders.causes import Cause
from exchange.orders.terms import Peg, Side, Terms
from exchange.securities.prices import MAX_PRICE
from exchange.view import VenueView

PEGS: Final = {b"M": Peg.MIDPOINT, b"P": Peg.MARKET, b"R": Peg.PRIMARY}
_THIS_BOOK: Final = (b"", b"INET")


def takes_ranges(venue: VenueView) -> bool:
    """Whether a random reserve and a pegged range are read. An older journal refused them."""
    return venue.revision >= revisions.RANDOM_RESERVE_AND_PEGGED_RANGE


def read_route(terms: Terms, name: bytes, venue: VenueView) -> Cause | None:
    if name.strip(b" ") in _THIS_BOOK:
        return None
    terms.route = venue.route_named(name.decode("latin-1"))
    return Cause.BAD_ROUTE if terms.route is None else None


def read_discretion(
    terms: Terms, far_end: int, peg: Peg | None, offset: int, venue: VenueView
) -> Cause | None:
    """The wire gives the range's far end, or 0 for none. With a `peg`, that is the peg's limit."""
    if far_end > MAX_PRICE:
        return Cause.BAD_DISCRETION
    if peg is not None or offset or (far_end and terms.peg is not None and takes_ranges(venue)):
        terms.discretion_limit, terms.discretion_peg, terms.discretion_offset = far_end, peg, offset
        return None
    if not far_end:
        return None
    if terms.price is None:
        return Cause.BAD_DISCRETION
    width = far_end - terms.price if terms.side is Side.BUY else terms.price - far_end
    terms.discretion = max(0, width)
    return Cause.BAD_DISCRETION if width < 0 else None
