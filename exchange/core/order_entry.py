"""An order meets the book: it takes what it can, then rests or is cancelled."""

from exchange.core import taking
from exchange.core.announcement import Announcement
from exchange.core.symbol_state import SymbolState
from exchange.messages.order_events import Executed, OrderEvent, Repriced, Slid
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement, cancel, park
from exchange.rules.admission import hours
from exchange.rules.pricing import locked_markets, pegging, pipeline, tick_pilot
from exchange.rules.repricing import repriced_repeatedly
from exchange.securities.prices import NO_PRICE, UNLIMITED, ordinary


def enter(state: SymbolState, order: Order, announcement: Announcement) -> None:
    """Price an order that is new, or that its owner has made new, and let it meet the book.

    `announcement` will tell the owner so. It is given the order's prices.
    """
    terms = order.terms
    order.limit = UNLIMITED if terms.price is None else order.signed(terms.price)
    order.is_held = hours.must_wait(terms, state.day)
    if order.is_held:
        order.parked_stamp = state.day.new_stamp()
        announcement.price = ordinary(order.limit)
        state.park(order, park(Cause.AWAITING_OPEN))
        return

    view = state.market.view(order.is_buy)
    order.peg_price = NO_PRICE
    order.collar = UNLIMITED if terms.peg is None else pegging.collar(terms.peg, view)
    aimed = pipeline.aim(order, view, False)
    pegging.keep_price(order, view)
    announcement.price = ordinary(aimed.aim or order.limit)
    announcement.displayed_price = ordinary(aimed.displayed)
    if aimed.has_price():
        placement = _trade(state, order, aimed)
    else:
        order.parked_stamp = state.day.new_stamp()
        placement = aimed

    if order.open_shares:
        if placement.cause is not None and placement.has_price():
            _announce_slide(state, order, placement, announcement)
        come_to_rest(state, order, placement)


def enter_again(state: SymbolState, order: Order, cause: Cause) -> None:
    """As `enter`, for an order that was accepted earlier. Its owner hears of it as a reprice."""
    announcement = state.announce(order, cause)
    enter(state, order, announcement)
    announcement.emit_reprice()


def come_to_rest(state: SymbolState, order: Order, placement: Placement) -> None:
    """Post, park or cancel an order that is off the book, as `placement` says."""
    order.needs_slice = False
    if placement.has_price():
        state.post(order, placement)
    elif placement.parks and repriced_repeatedly.applies(order):
        state.park(order, placement)
    else:
        assert placement.cause is not None, "nothing is cancelled without a cause"
        state.cancel(order, order.open_shares, placement.cause)


def cancel_if_locking(state: SymbolState, order: Order, placement: Placement) -> Placement:
    """`placement`, unless the order must not rest there after what it has taken (reading F5)."""
    shown = placement.displayed
    if shown != NO_PRICE and locked_markets.meets_our_quote(shown, state.market.view(order.is_buy)):
        return cancel(Cause.WOULD_LOCK_OUR_QUOTE)
    return placement


def _trade(state: SymbolState, order: Order, aimed: Placement) -> Placement:
    """Route and take what the order can. Returns what is to become of any shares left."""
    terms, view = order.terms, state.market.view(order.is_buy)
    order.ranked = NO_PRICE if aimed.aim == UNLIMITED else aimed.aim
    order.displayed = NO_PRICE
    is_sweep = terms.sweep is not None
    exceeds_collar = pegging.exceeds_collar(order, aimed.aim, view)
    executed_shares = order.executed_shares
    if terms.route is not None:
        taking.route(state, order, terms.route, aimed, True)
    cause = Cause.IOC
    if order.open_shares:
        price = pipeline.reach(order, aimed, view, is_sweep)
        # A discretionary order aims at the far end of its range (reading F12).
        aim = price if terms.discretion else aimed.aim
        cause = taking.take(state, order, price, aim, terms.sweep, True)
    state.replenish()

    if exceeds_collar:
        return cancel(Cause.COLLAR)
    if terms.is_immediate():
        return cancel(Cause.IOC_AT_BAND if cause is Cause.IOC and aimed.at_band else cause)
    placement = pipeline.rest(order, aimed, view, is_sweep)
    if order.executed_shares > executed_shares and tick_pilot.cancels_remainder(order, placement):
        return cancel(Cause.PILOT_REMAINDER)
    return cancel_if_locking(state, order, placement)


def _announce_slide(
    state: SymbolState, order: Order, placement: Placement, announcement: Announcement
) -> None:
    """The announcement carries the final prices, unless a fill would then seem to pass them."""
    assert placement.cause is not None
    order.ranked = placement.ranked
    order.displayed = placement.displayed
    for event in announcement.later_events():
        own_fill = isinstance(event, Executed) and event.order is order
        if own_fill and isinstance(event, OrderEvent) and order.signed(event.price) > order.ranked:
            order.reference = state.day.new_reference()
            state.events.append(Repriced(order, placement.cause, 0, state.market.prices))
            return
    announcement.price = abs(order.ranked)
    announcement.displayed_price = abs(order.displayed)
    if announcement is state.acceptance:
        state.events.append(Slid(order, placement.cause, 0, state.market.prices))
