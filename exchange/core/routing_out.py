"""Rule 3315: takes a routable order to other venues, and brings their answers back."""

from exchange.core import taking
from exchange.core.symbol_state import SymbolState
from exchange.day.timers import ChildrenReturn, RoutingResumes
from exchange.messages.commands import Destination
from exchange.messages.order_events import Returned, Sent
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.routing_pass import Child, RoutingPass
from exchange.orders.terms import Route
from exchange.rules import strategies
from exchange.rules.execution import routing


def route(state: SymbolState, order: Order, strategy: Route, aim: int, on_entry: bool) -> None:
    """Begin the order's pass, or go on with it. If it then `is_away`, the caller must park it."""
    if not state.day.rulebook.routes_by_table:
        _fill_from_quotes(state, order, strategy, aim, on_entry)
        return
    day, progress = state.day, order.routing or RoutingPass()
    order.routing = None
    while order.open_shares and _send_children(state, order, strategy, aim, progress):
        if day.routing.delay_ns:
            progress.due_ns = day.now_ns + day.routing.delay_ns
            order.routing, order.parked_stamp = progress, day.new_stamp()
            day.set_timer(ChildrenReturn(progress.due_ns, order.symbol, order.id))
            return
        _answer_children(state, order, progress)


def children_return(state: SymbolState, order: Order, progress: RoutingPass) -> None:
    """What is left of the order stays parked until the requests that waited have been applied."""
    _answer_children(state, order, progress)
    if order.open_shares:
        state.day.set_timer(RoutingResumes(progress.due_ns, order.symbol, order.id))


def _fill_from_quotes(
    state: SymbolState, order: Order, strategy: Route, aim: int, on_entry: bool
) -> None:
    """Take our book up to the best away offer, then that offer, and so on (reading F13)."""
    view = state.market.view(order.is_buy)
    while order.open_shares:
        quote = routing.next_quote(strategy, aim, view)
        if quote is None:
            return
        taking.take(state, order, -quote.price, aim, None, on_entry)
        if order.open_shares:
            state.fill_away(order, quote, min(order.open_shares, quote.shares))


def _send_children(
    state: SymbolState, order: Order, strategy: Route, aim: int, progress: RoutingPass
) -> bool:
    """Make the next visits, our own book's among them. False if no child order has left."""
    if strategy in strategies.DIRECTED:
        progress.ending = Cause.IOC
        _send(state, order, Child(strategies.DIRECTED[strategy], order.open_shares, aim), progress)
        return True
    view = state.market.view(order.is_buy)
    children: list[Child] = []
    for visit in routing.next_visits(strategy, aim, progress.visited, view, state.day):
        shares = order.open_shares - sum([child.shares for child in children])
        if shares <= 0:
            break
        if visit.venue:
            children.append(Child(visit.venue, min(shares, visit.shares), visit.price))
            continue
        if strategies.STRATEGIES[strategy].shown_only:
            shares = min(shares, view.contra.shown.shares_from(-visit.price))
        taking.take_part(state, order, shares, visit.price, aim)
    # They leave last, since a self-match on our book can cancel the whole order.
    if not order.open_shares:
        return False
    for child in children:
        _send(state, order, child, progress)
    return bool(children)


def _send(state: SymbolState, order: Order, child: Child, progress: RoutingPass) -> None:
    progress.children.append(child)
    progress.visited.append((child.venue, child.price))
    order.updates += 1
    prices, price = state.market.prices, abs(child.price)
    state.events.append(Sent(order, Cause.CHILD_SENT, child.shares, prices, price, child.venue))


def _answer_children(state: SymbolState, order: Order, progress: RoutingPass) -> None:
    """Each meets its venue's quote as that now is, in the order in which they were sent."""
    children, progress.children = progress.children, []
    for child in children:
        filled, destination = 0, routing.destination(child.venue, state.day)
        if destination is Destination.UP and not state.is_halted:
            quote = routing.quote_found(order, child, state.market.view(order.is_buy))
            if quote is not None:
                filled = min(child.shares, quote.shares)
                state.fill_away(order, quote, filled)
        elif destination is Destination.REFUSING and progress.ending in (None, Cause.IOC):
            progress.ending = Cause.AWAY_REFUSED
        if filled < child.shares:
            order.updates += 1
            unfilled, prices, price = child.shares - filled, state.market.prices, abs(child.price)
            state.events.append(
                Returned(order, Cause.CHILD_RETURNED, unfilled, prices, price, child.venue)
            )
    if progress.ending is None and state.is_halted and order.terms.is_immediate():
        progress.ending = Cause.IOC
    if progress.ending is not None and order.open_shares:
        state.cancel(order, order.open_shares, progress.ending)
