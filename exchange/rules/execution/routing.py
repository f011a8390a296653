"""Rule 3315: where a routable order goes next, and what a child order finds there.

Rule 3100(a)(5)(E)(4) needs no test here: the aim is within the band, and so is the quote.
Prices are signed; comments speak for a buy.
"""

from typing import NamedTuple

from exchange.day.state import DayState
from exchange.market.away_quotes import AwayQuote
from exchange.market.side_view import SideView
from exchange.messages.commands import Destination
from exchange.orders.order import Order
from exchange.orders.routing_pass import Child
from exchange.orders.terms import Route
from exchange.rules import strategies
from exchange.rules.pricing import pipeline
from exchange.securities import venues
from exchange.securities.prices import UNLIMITED


class Visit(NamedTuple):
    """A venue to send at most `shares` to. With no venue, it is the turn of our own book."""

    price: int
    place: int  # In the strategy's table.
    venue: str
    shares: int


def next_quote(route: Route, aim: int, view: SideView) -> AwayQuote | None:
    """The best offer of the kind that the strategy visits, if it is at or below `aim`."""
    protected_only = strategies.STRATEGIES[route].protected_only
    offer = view.routable_protected_far if protected_only else view.routable_far
    if offer >= UNLIMITED or offer > aim:
        return None
    return (view.away_contra.protected if protected_only else view.away_contra.quotes)[0]


def next_visits(
    route: Route, aim: int, visited: list[tuple[str, int]], view: SideView, day: DayState
) -> list[Visit]:
    """Those at the next price that are made together, in order. Empty if the pass is over."""
    strategy = strategies.STRATEGIES[route]
    table = _table(route, day)
    away = _lit_visits(route, aim, view, day)
    if not strategy.protected_only:
        away += _dark_visits(table, aim, view, day)
    away = sorted([visit for visit in away if (visit.venue, visit.price) not in visited])
    if not away:
        return []
    price = away[0].price
    away = away[:1] if strategy.in_turn else [visit for visit in away if visit.price == price]

    ours = table.index(strategies.OUR_BOOK) if strategies.OUR_BOOK in table else len(table)
    visits = sorted([*away, Visit(price, ours, "", 0)])
    if not visits[-1].venue and (strategy.in_turn or ours == len(table)):
        visits.pop()
    if visits[0].venue and view.contra_shown < price:  # No child may trade through our own quote.
        visits.insert(0, Visit(price - 1, 0, "", 0))
    return visits


def is_due_again(route: Route | None, aim: int, view: SideView, day: DayState) -> bool:
    """Whether a resting order must now go back to an away quote."""
    if route is None or not strategies.routes_again(route) or next_quote(route, aim, view) is None:
        return False
    if not day.rulebook.routes_by_table:
        return True
    view.routable_far.fire_always()  # Whether its table lets it go depends on every quote.
    return bool(_lit_visits(route, aim, view, day))


def destination(venue: str, day: DayState) -> Destination:
    return day.destinations.get(venues.letter_of(venue), Destination.UP)


def is_directed_to_a_down_venue(route: Route, day: DayState) -> bool:
    venue = strategies.DIRECTED.get(route)
    return venue is not None and destination(venue, day) is Destination.DOWN


def quote_found(order: Order, child: Child, view: SideView) -> AwayQuote | None:
    """The offer that a child order trades with, as its venue answers it."""
    quote = view.away_contra.of_venue(child.venue)
    if quote is None or -quote.price > pipeline.restrained(order, child.price, view):
        return None
    # A strategy's child is sent at the best price or as a sweep, but a directed order is as given.
    is_bound = order.terms.route in strategies.DIRECTED and order.terms.sweep is None
    if is_bound and view.far < -quote.price and not view.is_crossed():
        return None
    return quote


def _lit_visits(route: Route, aim: int, view: SideView, day: DayState) -> list[Visit]:
    """A strategy that skips a protected quote, or has failed to take it, goes no further."""
    strategy = strategies.STRATEGIES[route]
    table = _table(route, day)
    highest = min(aim, view.away_far.read())
    visits: list[Visit] = []
    for quote in view.away_contra.protected if strategy.protected_only else view.away_contra.quotes:
        place = _place(table, venues.letter_of(quote.venue), strategies.OTHERS)
        is_up = destination(quote.venue, day) is not Destination.DOWN
        if -quote.price <= highest and place >= 0 and is_up:
            visits.append(Visit(-quote.price, place, quote.venue, quote.shares))
    return visits


def _dark_visits(table: tuple[str, ...], aim: int, view: SideView, day: DayState) -> list[Visit]:
    """Nobody knows what a dark venue has, so it is sent all that is left."""
    price = min(aim, view.far.read())
    visits: list[Visit] = []
    for venue in day.dark_venues() if price != UNLIMITED else ():
        place = _place(table, venue, strategies.DARK)
        if place >= 0 and destination(venue, day) is not Destination.DOWN:
            visits.append(Visit(price, place, venue, UNLIMITED))
    return visits


def _table(route: Route, day: DayState) -> tuple[str, ...]:
    return day.routing.tables.get(str(route), strategies.STRATEGIES[route].table)


def _place(table: tuple[str, ...], venue: str, its_kind: str) -> int:
    """-1 if the table names neither the venue nor its kind."""
    if venue in table:
        return table.index(venue)
    return table.index(its_kind) if its_kind in table else -1
