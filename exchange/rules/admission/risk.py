"""Rule 15c3-5: the checks on one order that a firm can have the venue make for its port.

Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView
from exchange.orders.causes import Cause
from exchange.orders.ports import Limits
from exchange.orders.terms import Terms
from exchange.securities.prices import ordinary


def check(limits: Limits, terms: Terms, view: SideView) -> Cause | None:
    if view.listing.symbol in limits.restricted_symbols:
        return Cause.RESTRICTED_SYMBOL
    if limits.shares and terms.shares > limits.shares:
        return Cause.SHARE_LIMIT
    reference = _reference(view)
    if limits.notional and terms.shares * (terms.price or reference) > limits.notional:
        return Cause.NOTIONAL_LIMIT
    if limits.fat_finger_basis_points and reference and terms.price is not None:
        through = view.sign * (terms.price - reference)
        if through * 10_000 > reference * limits.fat_finger_basis_points:
            return Cause.FAT_FINGER
    return None


def _reference(view: SideView) -> int:
    """The NBO, else the last sale, else the prior close, as an ordinary price; 0 for none."""
    return ordinary(view.far.read()) or view.last_sale or view.listing.prior_close
