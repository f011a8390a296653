"""Order attributes that OUCH 5.0 and RASH spell alike. Each reader gives its refusal, if any."""

from typing import Final

from exchange.orders.causes import Cause
from exchange.orders.terms import Route, Side, Terms
from exchange.securities.prices import MAX_PRICE

_ROUTES: Final = {route.value.encode(): route for route in Route}
_THIS_BOOK: Final = (b"", b"INET")


def read_route(terms: Terms, name: bytes) -> Cause | None:
    terms.route = _ROUTES.get(name)
    return Cause.BAD_ROUTE if terms.route is None and name.strip(b" ") not in _THIS_BOOK else None


def read_discretion(terms: Terms, far_end: int) -> Cause | None:
    """The wire gives the range's far end, or 0 for none."""
    if not far_end:
        return None
    if terms.price is None or far_end > MAX_PRICE:
        return Cause.BAD_DISCRETION
    width = far_end - terms.price if terms.side is Side.BUY else terms.price - far_end
    terms.discretion = max(0, width)
    return Cause.BAD_DISCRETION if width < 0 else None
