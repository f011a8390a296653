"""An order's pass over other venues, and its child orders: C21."""

from dataclasses import dataclass, field

from tests.reference import fees
from tests.reference.matching import Taking
from tests.reference.orders import aggression, beyond, most_aggressive, opposite, reaches
from tests.reference.pricing import held_to_band, held_to_permitted_price
from tests.reference.routing import (
    DIRECTED,
    OURS,
    VISITS_IN_TURN,
    Offer,
    offers_for,
    table_of,
)
from tests.reference.rules import DARK_VENUES


@dataclass(eq=False)
class Pass:
    sweep: str | None = None
    visited: set = field(default_factory=set)  # (venue, price)
    children: list = field(default_factory=list)  # Offers that have been sent for.
    due: float | None = None  # When they are answered.
    ending: str | None = None  # Why the order is to be cancelled once they are.
    may_go_on: bool = False  # The requests that waited for them have been applied.


class Router:
    def __init__(self, venue):
        self.venue = venue
        self.market = venue.market

    def go_on(self, order, aim):
        """Repeat the steps until the pass ends, or the order has to wait for its children."""
        state = order.routing
        while order.open:
            if order.route in DIRECTED:
                self._send(order, Offer(DIRECTED[order.route], aim, order.open))
            elif offers := offers_for(order, aim, self.venue.now(), state.visited):
                self._visit(order, aim, offers)
            else:
                break
            if state.children and self.market.rules.delay_seconds:
                self._leave(order)
                return
            self.answer(order)
        order.routing = None

    def _visit(self, order, aim, offers):
        """Steps 2 and 3."""
        side, paths = order.side, self.venue.paths
        price = most_aggressive(opposite(side), [offer.price for offer in offers])
        chosen = {offer.venue: offer for offer in offers if offer.price == price}
        stops = [stop for stop in table_of(order, self.market) if stop in chosen or stop == OURS]
        if order.route in VISITS_IN_TURN:
            stops = stops[: stops.index(next(iter(chosen))) + 1]

        our_offer = self.venue.book.best_shown(opposite(side))
        if stops[0] != OURS and our_offer and beyond(side, price, our_offer):
            paths["C21 our lower offer first"] += 1
            self._take(order, order.open, price - aggression(side, 1), aim)
        children = []
        for stop in stops:
            free = order.open - sum(child.size for child in children)
            if stop == OURS:
                self._take(order, free, price, aim)
            elif free > 0:
                children.append(Offer(stop, price, min(chosen[stop].size, free)))
        if children and not order.open:
            paths["C21 cancelled before its children leave"] += 1
            return
        for child in children:
            self._send(order, child)

    def _take(self, order, shares, price, aim):
        if order.route == "PMOP":
            shown = sum(
                entry.shares
                for entry in self.venue.book.side(opposite(order.side))
                if entry.shown_price and reaches(order.side, price, entry.shown_price)
            )
            self.venue.paths["C21 PMOP takes only what is shown"] += 0 < shown < shares
            shares = min(shares, shown)
        self.venue.take(order, Taking(price, aim, withheld=order.open - shares), self.venue.now())

    def _send(self, order, child):
        order.routing.children.append(child)
        order.routing.visited.add((child.venue, child.price))
        order.updates += 1  # C24
        self.venue.outcomes.append(("send", order.id, child.venue, child.size, child.price))
        self.venue.paths[f"C21 {'directed' if order.route in DIRECTED else order.route}"] += 1

    def _leave(self, order):
        state = order.routing
        state.due, state.may_go_on = self.market.seconds + self.market.rules.delay_seconds, False
        order.waiting, order.rank, order.shown = "routing", None, None
        order.stamp = self.venue.book.next_stamp()
        self.venue.timers.add(state.due, "children return", order, state)
        self.venue.replenish()

    def answer(self, order):
        state, outcomes = order.routing, self.venue.outcomes
        while state.children:
            child = state.children.pop(0)
            filled = self._fill(order, child)
            if filled < child.size:
                order.updates += 1  # C24
                outcomes.append(("return", order.id, child.venue, child.size - filled))
            if self.market.destinations.get(child.venue) == "refusing":
                state.ending = state.ending or "C21 refused"
        if state.ending:
            self.venue.cancel(order, state.ending)
        elif order.route in DIRECTED:
            self.venue.cancel(order, "ioc")

    def _fill(self, order, child):
        """Returns the shares that the child trades."""
        quote = self.market.quote_of(child.venue, opposite(order.side))
        if obstacle := self._obstacle(order, child, quote):
            self.venue.paths[f"C21 unfilled: {obstacle}"] += 1
            return 0
        shares = min(child.size, quote.size)
        self.venue.paths["C21 dark fill"] += child.venue in DARK_VENUES
        self.fill(order, quote, shares)
        return shares

    def fill(self, order, quote, shares):
        quote.size -= shares
        order.open -= shares
        order.executed += shares
        self.market.last_sale = quote.price  # F3
        self.venue.outcomes.append(("route", order.id, quote.venue, shares, quote.price))
        fee = fees.for_routing(order.route, quote.venue, shares, quote.price)
        self.venue.notes.append(("fee", order.id, fee))

    def _obstacle(self, order, child, quote):
        now = self.venue.now()
        if self.market.status != "trading":
            return "halt"
        if (state := self.market.destinations.get(child.venue, "up")) != "up":
            return state
        if quote is None or not reaches(order.side, child.price, quote.price):
            return "no offer"
        allowed = held_to_band(order, child.price, now)
        if not reaches(order.side, allowed, quote.price):
            return "band"
        if not reaches(order.side, held_to_permitted_price(order, allowed, now), quote.price):
            return "Permitted Price"
        if order.route in DIRECTED and not order.routing.sweep and not now.crossed:
            offer = now.best[opposite(order.side)]
            if not reaches(order.side, offer, quote.price):
                return "trade-through"
        return None
