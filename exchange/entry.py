"""An order meets the book: it takes what it can, then rests or is cancelled."""

from exchange.causes import Cause
from exchange.events import Acceptance, Repriced, Slid
from exchange.order import Order
from exchange.placement import Placement
from exchange.prices import UNLIMITED
from exchange.rules import pricing
from exchange.rules.minimum_quantity import minimum
from exchange.trading import Floor


def enter(floor: Floor, order: Order, acceptance: Acceptance | None) -> None:
    """Price a new order, or one that its owner has made new, and let it meet the book."""
    price = order.terms.price
    order.limit = UNLIMITED if price is None else order.signed(price)
    placement = pricing.place(order, floor.market.view(order.is_buy), False)
    _assign(order, placement)
    if acceptance is None:
        floor.events.append(Repriced(order, Cause.ENLARGED, 0, floor.market.state()))
    elif order.ranked != UNLIMITED:
        acceptance.price = abs(order.ranked)
        acceptance.displayed_price = abs(order.displayed)

    minimum_met = _take(floor, order)
    if order.open_shares:
        if order.terms.is_immediate():
            floor.cancel(order, order.open_shares, _ioc_cause(order, minimum_met))
        elif order.ranked == UNLIMITED:
            floor.cancel(order, order.open_shares, Cause.MARKET_WITHOUT_BANDS)
        else:
            if placement.cause is not None:
                floor.events.append(Slid(order, placement.cause, 0, floor.market.state()))
            _rest(floor, order)
    floor.replenish()


def reenter(floor: Floor, order: Order, placement: Placement) -> None:
    """Move a lifted order. It takes a new time priority, and it may trade (R24)."""
    assert placement.cause is not None, "a review names its cause"
    _assign(order, placement)
    order.reference = floor.numbers.reference()
    floor.events.append(Repriced(order, placement.cause, 0, floor.market.state()))
    _take(floor, order)
    if order.open_shares:
        _rest(floor, order)
    floor.replenish()


def _assign(order: Order, placement: Placement) -> None:
    order.ranked = placement.ranked
    order.displayed = placement.displayed
    order.slid_to_band = placement.ranked != order.limit


def _take(floor: Floor, order: Order) -> bool:
    """Trade, unless the order's minimum quantity cannot be met (R15): then return False."""
    match = floor.match(order, order.ranked)
    least = minimum(order.terms, order.open_shares, floor.listing.round_lot)
    if match is None:
        return not least
    if match.filled_shares < least:
        return False
    floor.execute(order, match)
    return True


def _rest(floor: Floor, order: Order) -> None:
    order.minimum = minimum(order.terms, order.open_shares, floor.listing.round_lot)
    floor.post(order)


def _ioc_cause(order: Order, minimum_met: bool) -> Cause:
    if not minimum_met:
        return Cause.MINIMUM_NOT_MET
    return Cause.IOC_AT_BAND if order.slid_to_band else Cause.IOC
