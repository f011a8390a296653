"""An order meets the book: it takes what it can, then rests or is cancelled."""

from exchange.core import routing_out, taking
from exchange.core.announcement import Announcement
from exchange.core.symbol_state import SymbolState
from exchange.market.side_view import SideView
from exchange.messages.order_events import Executed, OrderEvent, Repriced, Slid
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement, cancel, park
from exchange.orders.terms import OrderType
from exchange.rules.admission import hours
from exchange.rules.pricing import locked_markets, pegging, pipeline, post_only, tick_pilot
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
    gives_limit = announcement is state.acceptance and pegging.waits_for_price(order, view.rulebook)
    if gives_limit:
        announcement.price = ordinary(order.limit)
        if aimed.cause is not None:
            announcement.displayed_price = 0
    if aimed.has_price():
        placement = _trade(state, order, aimed)
    else:
        order.parked_stamp = state.day.new_stamp()
        placement = aimed

    if order.open_shares:
        if placement.cause is not None and placement.has_price():
            if gives_limit:
                announcement.displayed_price = 0
                _report_prices(state, order, placement, placement.cause)
            else:
                _announce_slide(state, order, placement, announcement)
        come_to_rest(state, order, placement)


def resume_routing(state: SymbolState, order: Order) -> None:
    """Its children are back. It goes on to other venues, or meets the book as a new order would."""
    aimed = pipeline.aim(order, state.market.view(order.is_buy), True)
    placement = _trade(state, order, aimed) if aimed.has_price() else aimed
    if order.open_shares:
        if placement.has_price():
            order.reference = state.day.new_reference()
            _report_prices(state, order, placement, placement.cause or Cause.ROUTING_ENDED)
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
        if state.day.rulebook.offers_trade_now:
            taking.answer_posting(state, order)
    elif placement.parks and _can_park(order):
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


def _can_park(order: Order) -> bool:
    return order.is_away() or (
        repriced_repeatedly.applies(order) and not order.terms.is_immediate()
    )


def _trade(state: SymbolState, order: Order, aimed: Placement) -> Placement:
    """Route and take what the order can. Returns what is to become of any shares left."""
    terms, view = order.terms, state.market.view(order.is_buy)
    order.ranked = NO_PRICE if aimed.aim == UNLIMITED else aimed.aim
    order.displayed = NO_PRICE
    is_sweep = terms.sweep is not None
    exceeds_collar = pegging.exceeds_collar(order, aimed.aim, view)
    executed_shares = order.executed_shares
    if terms.route is not None:
        routing_out.route(state, order, terms.route, aimed.aim, True)
    cause = Cause.IOC
    if order.open_shares and order.routing is None:
        cause = _take(state, order, aimed)
    state.replenish()

    if not order.open_shares:
        return aimed
    if order.routing is not None:
        return park(Cause.AWAITING_CHILDREN)
    if exceeds_collar:
        return cancel(Cause.COLLAR)
    if terms.is_immediate():
        return cancel(Cause.IOC_AT_BAND if cause is Cause.IOC and aimed.at_band else cause)
    placement = pipeline.rest(order, aimed, view, is_sweep)
    if placement.cause is Cause.MARKET_WITHOUT_BANDS:  # No other rule can give it a price (R28).
        return placement
    if cause is Cause.SMALLER_THAN_MINIMUM:
        return _behind_smaller_orders(order, view)
    if terms.type is OrderType.POST_ONLY:
        slid = locked_markets.slide(order, aimed, view, is_sweep)
        if (unwanted := post_only.cancel_cause(order, aimed, slid, view)) is not None:
            return cancel(unwanted)
    if order.executed_shares > executed_shares and tick_pilot.cancels_remainder(order, placement):
        return cancel(Cause.PILOT_REMAINDER)
    return cancel_if_locking(state, order, placement)


def _take(state: SymbolState, order: Order, aimed: Placement) -> Cause:
    terms, view = order.terms, state.market.view(order.is_buy)
    if terms.has_discretion():
        far_end = pipeline.range_on_entry(order, aimed, view)
        if far_end != -UNLIMITED:  # It then aims at the far end of its range (reading F12).
            return taking.take(state, order, far_end, far_end, terms.sweep, True)
    price = pipeline.reach(order, aimed, view, terms.sweep is not None)
    return taking.take(state, order, price, aimed.aim, terms.sweep, True)


def _behind_smaller_orders(order: Order, view: SideView) -> Placement:
    """Taking has lowered the order's limit to one tick below them (rule C5)."""
    if not order.can_have(order.limit):
        return cancel(Cause.NO_VALID_PRICE)
    aimed = pipeline.aim(order, view, False)
    placement = pipeline.rest(order, aimed, view, False) if aimed.has_price() else aimed
    placement.cause = placement.cause or Cause.BEHIND_SMALLER_ORDERS
    return placement


def _report_prices(state: SymbolState, order: Order, placement: Placement, cause: Cause) -> None:
    order.ranked = placement.ranked
    order.displayed = placement.displayed
    state.events.append(Repriced(order, cause, 0, state.market.prices))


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
