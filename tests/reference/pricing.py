"""Ticks, price bands, and the price that an order gets."""

from typing import NamedTuple

from tests.reference.orders import aggression, least_aggressive

ONE_DOLLAR = 10_000
ONE_CENT = 100


class Bands(NamedTuple):
    lower: int
    upper: int


def on_tick(price):
    """Regulation NMS Rule 612: whole cents from $1.00 up."""
    return price < ONE_DOLLAR or price % ONE_CENT == 0


def band_limit(side, bands):
    """The furthest price that the bands allow `side`. R22: off the tick, a band rounds inward."""
    if bands is None:
        return None
    price, inward = (bands.upper, -1) if side == "buy" else (bands.lower, +1)
    while not on_tick(price):
        price += inward
    return price


def within(price, bands):
    return bands is None or bands.lower <= price <= bands.upper


def price_order(order, bands):
    """The price at which `order` would trade and rank if it entered now; None for any price.

    The steps of R21, each of which can only make the price less aggressive.
    """
    # Step 4, 3100(a)(5)(E)(1) and (2). A price on the passive side is left alone (R29).
    return least_aggressive(order.side, order.limit, band_limit(order.side, bands))


def must_cancel(order, bands):
    """Whether a change to `bands` cancels a resting order."""
    if order.port.protocol == "fix":
        return order.limit is None and bands is None  # R28: no price is left to rest at.
    if within(order.rank, bands):
        return False
    if aggression(order.side, order.rank) > aggression(order.side, band_limit(order.side, bands)):
        return True  # 3100(a)(5)(E)(2)(a)(ii), and R27 if it never slid.
    return order.slid and order.port.when_band_leaves == "cancel"  # (2)(a)(i), R26.


def must_move(order, bands):
    """3100(a)(5)(E)(2)(b), R28: FIX orders follow the bands. OUCH orders are priced only once."""
    return order.port.protocol == "fix" and price_order(order, bands) != order.rank
