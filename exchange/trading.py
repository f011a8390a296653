"""Carries out what the rules decide for an order: fills, cancels and coming to rest.

Every change to an order's shares happens here, with its event, so shares are conserved.
"""

from typing import Final

from exchange.causes import Cause
from exchange.events import (
    Acceptance,
    Canceled,
    Event,
    Executed,
    Liquidity,
    Replenished,
    SelfMatchCanceled,
)
from exchange.listing import Algorithm, Listing
from exchange.market import Market
from exchange.matching import Match, Step
from exchange.numbers import Numbers
from exchange.order import NO_PRICE, Entry, Order
from exchange.ports import SelfMatch
from exchange.posting import Book
from exchange.public_events import Traded
from exchange.watch import Watch

_LARGE_SHARES: Final = 2_000


class Floor:
    """One symbol's book, market and watches, and the moves that change them together."""

    def __init__(self, listing: Listing, numbers: Numbers, events: list[Event]) -> None:
        self.listing = listing
        self.numbers = numbers
        self.events = events
        self.book = Book(listing, numbers, events)
        self.market = Market(listing)
        self._bid_watch = Watch(self.market.buy)
        self._ask_watch = Watch(self.market.sell)
        self._touched_reserves: list[Order] = []

    def watch(self, is_buy: bool) -> Watch:
        return self._bid_watch if is_buy else self._ask_watch

    def match(self, taker: Order, price: int) -> Match | None:
        """What the taker would do with `price` as its limit; None if nothing is in reach."""
        contra = self.book.side(not taker.is_buy)
        if contra.best_ranked() + price < 0:
            return None
        match = Match(taker, self.listing)
        # R17: nothing trades through the quote that we show on the taker's side.
        match.sweep(contra, -price, -self.book.side(taker.is_buy).shown.best)
        return match

    def execute(self, taker: Order, match: Match) -> None:
        if match.steps:
            self.book.withdraw(taker)
        for step in match.steps:
            maker = step.entry.order
            if step.option is SelfMatch.OFF:
                self._fill(taker, step)
            else:
                self._prevent(taker, step)
            if not maker.open_shares:
                self.watch(maker.is_buy).remove(maker)
            elif maker.terms.max_floor:
                self._touched_reserves.append(maker)

    def post(self, order: Order) -> None:
        self.book.post(order)
        self.watch(order.is_buy).add(order)

    def lift(self, order: Order) -> None:
        self.watch(order.is_buy).remove(order)
        self.book.lift(order)

    def replenish(self) -> None:
        """R6: only once the taker is done, or a reserve would jump the hidden queue."""
        if not self._touched_reserves:
            return
        for order in self._touched_reserves:
            new_slice = self.book.replenish(order)
            if new_slice is not None:
                event = Replenished(order, Cause.REPLENISHED, new_slice.shares, self.market.state())
                event.reference = new_slice.reference
                self.events.append(event)
        self._touched_reserves.clear()

    def cancel(self, order: Order, shares: int, cause: Cause) -> None:
        last = self.events[-1] if self.events else None
        if isinstance(last, Acceptance) and last.order is order and shares == order.open_shares:
            last.dead = True
        state = self.market.state()
        self.reduce(order, shares)
        self.events.append(Canceled(order, cause, shares, state))

    def reduce(self, order: Order, shares: int) -> None:
        """Remove open shares, on the book or not. The caller reports it to the owner."""
        order.open_shares -= shares
        if order.entries:
            self.book.reduce(order, shares)
        if not order.open_shares:
            self.book.withdraw(order)
            self.watch(order.is_buy).remove(order)

    def _fill(self, taker: Order, step: Step) -> None:
        """Rule 3307(d): both are decremented. (e): the price is the resting order's."""
        entry, shares, price = step.entry, step.shares, abs(step.price)
        maker = entry.order
        match = self.numbers.match()
        state = self.market.state()
        for order in (maker, taker):
            order.open_shares -= shares
            order.executed_shares += shares

        added = self._liquidity(entry)
        made = Executed(maker, step.cause, shares, state, price, match, added, taker.id)
        made.allocation = (
            entry.shares,
            step.tier_shares,
            step.taker_shares,
            self.listing.round_lot,
        )
        self.book.side(maker.is_buy).note_trade(entry)
        self.book.take(entry, shares)

        displayed = abs(entry.displayed)
        reference = entry.reference if displayed else 0
        self.events.append(
            Executed(taker, Cause.TOOK, shares, state, price, match, Liquidity.REMOVED, maker.id)
        )
        self.events.append(made)
        self.events.append(Traded(self.listing, match, shares, price, reference, displayed))

    def _liquidity(self, entry: Entry) -> Liquidity:
        terms = entry.order.terms
        if entry.displayed == NO_PRICE:
            return Liquidity.ADDED_RESERVE if terms.max_floor else Liquidity.ADDED_HIDDEN
        pro_rata = self.listing.algorithm is not Algorithm.PRICE_TIME
        if pro_rata and min(terms.max_floor or terms.shares, terms.shares) >= _LARGE_SHARES:
            return Liquidity.ADDED_LARGE
        return Liquidity.ADDED

    def _prevent(self, taker: Order, step: Step) -> None:
        """Rule 3307(c)."""
        maker = step.entry.order
        if step.option is SelfMatch.DECREMENT:
            maker.open_shares -= step.shares
            self.book.drop(step.entry, step.shares)
            self._report_prevented(maker, taker, step.shares, step, Cause.SELF_MATCH_DECREMENT)
            self.reduce(taker, step.shares)
            self._report_prevented(taker, maker, step.shares, step, Cause.SELF_MATCH_DECREMENT)
        elif step.option is SelfMatch.CANCEL_OLDEST:
            shares = maker.open_shares
            self.reduce(maker, shares)
            self._report_prevented(maker, taker, shares, step, Cause.SELF_MATCH_OLDEST)
        else:
            shares = taker.open_shares
            self.reduce(taker, shares)
            self._report_prevented(taker, maker, shares, step, Cause.SELF_MATCH_NEWEST)

    def _report_prevented(
        self, order: Order, contra: Order, shares: int, step: Step, cause: Cause
    ) -> None:
        order.prevented_shares += shares
        liquidity = Liquidity.ADDED if order is step.entry.order else Liquidity.REMOVED
        state, price = self.market.state(), abs(step.price)
        self.events.append(
            SelfMatchCanceled(order, cause, shares, state, price, step.shares, liquidity, contra.id)
        )
