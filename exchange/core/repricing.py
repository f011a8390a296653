"""Bringing the resting orders into line after the market has moved (readings R23 and F19)."""

from typing import Final

from exchange.core import order_entry, routing_out, taking
from exchange.core.announcement import Announcement
from exchange.core.symbol_state import SymbolState
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement, cancel, park
from exchange.orders.terms import OrderType, Route
from exchange.rules.execution import routing
from exchange.rules.pricing import locked_markets, pegging, pipeline
from exchange.rules.repricing import repriced_once, repriced_repeatedly, review

# Pegs can chase each other for ever, so one market move gets this many passes (reading F30).
# An edition with a limit on each order's updates needs no other.
MAX_ROUNDS: Final = 1_000


def settle(state: SymbolState) -> None:
    """Review until nothing moves."""
    rounds = 0
    while True:
        state.market.refresh()
        if not state.to_review and state.bid_triggers.is_empty() and state.ask_triggers.is_empty():
            return
        orders = _concerned(state)
        if _move(state, orders, rounds >= MAX_ROUNDS and not state.day.rulebook.max_updates):
            rounds += 1
        elif not _use_discretion(state, orders):
            return


def _concerned(state: SymbolState) -> list[Order]:
    """The orders worth a review, oldest first."""
    orders, state.to_review = state.to_review, {}
    state.bid_triggers.collect(orders)
    state.ask_triggers.collect(orders)
    return sorted([order for order in orders.values() if order.open_shares], key=_stamp)


def _stamp(order: Order) -> int:
    return order.stamp()


def _move(state: SymbolState, orders: list[Order], is_endless: bool) -> bool:
    """Judge all, cancel and lift, then re-enter one by one. Says whether anything changed."""
    verdicts: list[tuple[Order, Placement]] = []
    for order in orders:
        placement = _review(state, order)
        if placement is None:
            continue
        if repriced_once.is_in_place(order, placement):
            order.placement = placement
            state.to_review[order.id] = order  # For the triggers of its new placement.
        elif is_endless and placement.has_price():
            verdicts.append((order, cancel(Cause.ENDLESS)))
        elif _is_update(placement) and not state.count_update(order):
            verdicts.append((order, cancel(Cause.UPDATE_LIMIT)))
        else:
            verdicts.append((order, placement))

    for order, placement in verdicts:
        state.lift(order)
        if not _is_update(placement):
            order_entry.come_to_rest(state, order, placement)
    for order, placement in verdicts:
        if _is_update(placement):  # By its turn, a peg may have a price again.
            state.market.refresh()
            _reenter(state, order, placement)
    return bool(verdicts)


def _is_update(verdict: Placement) -> bool:
    """Rather than a cancel."""
    return verdict.has_price() or verdict.parks


def _review(state: SymbolState, order: Order) -> Placement | None:
    """Review the order. If it stays, what the rules asked of the market becomes its triggers."""
    view = state.market.view(order.is_buy)
    view.signals.start_noting()
    verdict = review.review(order, state.market, state.day)
    review.has_discretion_in_reach(order, state.market)
    view.signals.stop_noting()
    if verdict is None and not order.is_held:
        pegging.keep_price(order, view)
        if order.placement is not None:
            state.triggers(order.is_buy).set(order, view.signals.triggers())
    return verdict


def _use_discretion(state: SymbolState, orders: list[Order]) -> bool:
    return any(
        review.has_discretion_in_reach(order, state.market) and taking.use_discretion(state, order)
        for order in orders
    )


def _reenter(state: SymbolState, order: Order, placement: Placement) -> None:
    if order.is_held:
        order.terms.sweep = None  # Whoever swept did so before the open (reading F27).
        order_entry.enter_again(state, order, Cause.MARKET_OPENED)
        return

    if order.routing is not None:
        order_entry.resume_routing(state, order)
        return

    if repriced_repeatedly.applies(order):
        placement = _follow(state, order)
    else:
        assert placement.cause is not None, "a review names its cause"
        _announce(state, order, placement, placement.cause).emit_reprice()
        price = pipeline.reach_from(order, placement.ranked, state.market.view(order.is_buy))
        taking.take(state, order, price, placement.aim, None, False)
    state.replenish()
    if order.open_shares:
        order_entry.come_to_rest(
            state, order, order_entry.cancel_if_locking(state, order, placement)
        )


def _follow(state: SymbolState, order: Order) -> Placement:
    """Price a lifted order against the market as it now is, and let it take (reading R24)."""
    view, terms = state.market.view(order.is_buy), order.terms
    aimed = pipeline.aim(order, view, True)
    placement = repriced_repeatedly.belongs(order, aimed, view)
    pegging.keep_price(order, view)
    if not placement.has_price():
        return placement
    if pegging.exceeds_collar(order, aimed.aim, view):
        taking.take(state, order, min(placement.ranked, order.collar), aimed.aim, None, False)
        return cancel(Cause.COLLAR)

    if terms.route is not None and routing.is_due_again(terms.route, aimed.aim, view, state.day):
        return _route_again(state, order, terms.route, aimed)

    cause = repriced_repeatedly.cause_of_move(order, placement)
    announcement = _announce(state, order, placement, cause)
    price = repriced_repeatedly.reach(order, aimed, placement, view)
    is_post_only = terms.type is OrderType.POST_ONLY
    slid = locked_markets.slide(order, aimed, view, False) if is_post_only else placement
    taking.take(state, order, price, aimed.aim, None, False)
    if is_post_only and not announcement.is_latest():
        # What it was to be kept behind, it has now taken.
        state.replenish()
        placement = pipeline.rest(order, aimed, view, False) if order.open_shares else slid
        if placement.has_price():
            if cause is Cause.POST_ONLY_BEHIND or cause is Cause.SHOWN_PRICE_STANDS:
                announcement.cause = placement.cause or Cause.POST_ONLY_FREED
            announcement.price = abs(placement.ranked)
            announcement.displayed_price = abs(placement.displayed)
    announcement.emit_reprice()
    return placement


def _route_again(state: SymbolState, order: Order, route: Route, aimed: Placement) -> Placement:
    """A resting order begins a new pass, and then meets the book as a new order would."""
    view = state.market.view(order.is_buy)
    _announce(state, order, aimed, Cause.ROUTED_AGAIN).emit_reprice()
    routing_out.route(state, order, route, aimed.aim, False)
    if order.is_away():
        return park(Cause.AWAITING_CHILDREN)
    if order.open_shares:
        taking.take(state, order, pipeline.reach(order, aimed, view, False), aimed.aim, None, False)
    state.replenish()
    placement = pipeline.rest(order, aimed, view, False)
    placement = order_entry.cancel_if_locking(state, order, placement)
    # A quote that it skipped, or failed to take, can still make it slide (rule C21).
    if order.open_shares and placement is not aimed and placement.has_price():
        assert placement.cause is not None, "a slide names its cause"
        _announce(state, order, placement, placement.cause).emit_reprice()
    return placement


def _announce(state: SymbolState, order: Order, placement: Placement, cause: Cause) -> Announcement:
    """Whatever the system reprices takes a new time priority (Rule 3100(a)(5)(E))."""
    order.ranked = placement.ranked
    order.displayed = placement.displayed
    order.reference = state.day.new_reference()
    return state.announce(order, cause)
