"""What must hold after every command, whatever the readings, checked from the events.

The market is tracked here from the feed's news and the public events, as an outsider would.
"""

from collections import Counter, defaultdict
from itertools import pairwise

from exchange.day.calendar import SECOND_NS
from exchange.messages import commands, public_events
from exchange.messages import order_events as events
from exchange.orders.causes import Cause
from exchange.orders.terms import Peg, Side, Sweep
from exchange.rules.repricing.review import review
from tests.reference.rules import AS_RELEASED, DARK_VENUES

BLOCK_SHARES = 5_000
TAKING = (Cause.TOOK, Cause.TRADED_NOW)
LONG_CHASE = 100  # Moves of one order in one command.
_NO_PRICE = (Cause.NO_PEG_PRICE, Cause.NO_MIDPOINT)
_MODIFY_RENEWS = (Cause.ENLARGED, Cause.PERMITTED_PRICE)


def begins_entry(previous, event):
    """Whether `event` says that its order now meets the book as a new one."""
    if isinstance(event, events.Repriced) and isinstance(previous, events.Modified):
        return previous.order is event.order and event.cause in _MODIFY_RENEWS
    return isinstance(event, events.Acceptance) or event.cause is Cause.MARKET_OPENED


class Invariants:
    def __init__(self, state, rules=AS_RELEASED):
        self.orders = {}
        self._rules = rules
        self._state = state
        self._lot = state.listing.round_lot
        self._group = state.listing.pilot_group
        self._open = Counter()
        self._shown = {}  # reference: [is_buy, price, shares]
        self._quotes = {}
        self._bands = None
        self._market_hours = self._halted = False
        self._nbbo_before = (0, 0)
        self._by_reference = {}
        self._ranks = {}  # order id: the rank that its owner was last told
        self._away = Counter()  # order id: the shares of its children
        self._parked_ns = {}  # order id: when it began to wait for a price

    def check(self, new_events):
        self._entered = {}  # order id: its terms, if this command enters it or makes it new
        self._moves = defaultdict(list)  # order id: the ranks that it has been moved to since
        self._traded = Counter()  # By takers, on entry.
        self._blocks = set()
        self._withdrawn_from = {}  # order id: the price that it showed until this command lifted it
        self._off_tick = []  # The events that rank an order there, midpoint pegs aside.
        self._nbbos = set()  # Every NBBO that there has been during this command.
        self._note_nbbo()
        for previous, event in pairwise([None, *new_events]):
            if isinstance(event, events.OrderEvent):
                self._on_order_event(previous, event)
            else:
                self._on_public_event(event)
                self._note_nbbo()
        for event in self._off_tick:
            assert self._is_pilot_midpoint(event), "a rank off the tick"
        for order_id in self._blocks:
            assert self._traded[order_id] >= BLOCK_SHARES, "trade-at without an exception"
        self._check_book()
        self._nbbo_before = self._state.market.prices[2:4]

    def _bands_in_force(self):
        return self._bands if self._market_hours else None

    def _protected(self):
        """The away bids and offers."""
        if not self._market_hours:
            return [], []
        lower, upper = self._bands or (0, 1 << 60)
        quotes = self._quotes.values()
        return (
            [q.bid for q in quotes if q.bid_size >= self._lot and q.bid <= upper],
            [q.ask for q in quotes if q.ask_size >= self._lot and q.ask >= lower],
        )

    def _on_tick(self, price):
        return price % 500 == 0 if self._group else price < 10_000 or price % 100 == 0

    def _note_nbbo(self):
        if self._group != 3:
            return
        bids, asks = self._protected()
        shown = Counter()
        for is_buy, price, shares in self._shown.values():
            shown[is_buy, price] += shares
        for (is_buy, price), shares in shown.items():
            if shares >= self._lot:
                (bids if is_buy else asks).append(price)
        self._nbbos.add((max(bids, default=0), min(asks, default=0)))

    def _is_pilot_midpoint(self, event):
        """Rule 3317(d)(2) to (4). R19: the order's own shown price counts."""
        shown = event.displayed_price
        sums = {
            max(bid, shown) + ask
            if event.order.is_buy
            else bid + min(filter(None, (ask, shown, 1 << 60)))
            for bid, ask in self._nbbos
        }
        return self._group == 3 and any(abs(total - 2 * event.price) <= 1 for total in sums)

    def _taking_on_entry(self, order):
        """Its terms, until it has come to rest and been moved."""
        return None if self._moves[order.id] else self._entered.get(order.id)

    def _on_order_event(self, previous, event):
        order = self.orders[event.order.id] = event.order
        self._nbbos.add(event.market[2:4])
        if isinstance(event, events.Replenished):  # It follows the slice's public event.
            self._by_reference[event.reference] = order
        if begins_entry(previous, event):
            self._entered[order.id] = event.terms
        elif isinstance(event, events.Repriced):
            self._moves[order.id].append(event.price)
        if isinstance(event, events.Acceptance | events.Repriced):
            if event.cause is not Cause.REPLACED_IN_PLACE and event.open_shares:
                self._on_ranked(event)
        elif event.cause in (Cause.ENDLESS, Cause.UPDATE_LIMIT):
            ranks = self._moves[
                order.id
            ]  # F30 and C24 end a long chase, and must not hide a cycle.
            if event.cause is Cause.ENDLESS or len(ranks) >= LONG_CHASE:
                assert ranks in (sorted(ranks), sorted(ranks, reverse=True)), "repricing goes round"
        if self._rules.is_2026:
            self._on_event_of_2026(event)

        if isinstance(event, events.Acceptance | events.Modified):
            self._open[order.id] = event.shares
        elif isinstance(event, events.Executed | events.Canceled):
            assert 0 < event.shares <= self._open[order.id]
            self._open[order.id] -= event.shares
        assert event.open_shares == self._open[order.id], "shares are conserved"
        if isinstance(event, events.Executed):
            self._on_fill(event)

    def _on_event_of_2026(self, event):
        id = event.order.id
        if isinstance(event, events.Sent):
            self._on_sent(event)
        elif isinstance(event, events.Routed | events.Returned):
            self._away[id] -= event.shares
            assert self._away[id] >= 0, "more shares came back than were sent"
        elif event.cause is Cause.SYSTEM_HOURS_ENDED:
            self._away[id] = 0
        assert self._away[id] <= event.open_shares, "shares that are away were used here"

        if isinstance(event, events.Parked) and event.cause in _NO_PRICE:
            self._parked_ns[id] = self._state.day.now_ns
        elif event.cause is Cause.PEG_WAIT_ENDED:
            assert self._state.day.now_ns == self._parked_ns[id] + SECOND_NS, "a wait cut short"
        if isinstance(event, events.Accepted):
            self._check_limit_protection(event)

    def _on_sent(self, event):
        """C21."""
        self._away[event.order.id] += event.shares
        terms, sign = event.terms, 1 if event.order.is_buy else -1
        assert not self._halted, "a child sent in a halt"
        assert terms.price is None or sign * event.price <= sign * terms.price, "a child too far"
        if not terms.route.startswith("IS"):
            away = self._protected()[event.order.is_buy]
            assert all(sign * event.price <= sign * price for price in away), (
                "a child trades through"
            )

    def _check_limit_protection(self, event):
        """C1."""
        terms = event.terms
        checked = terms.price and not terms.sweep and (terms.peg is None or terms.is_midpoint())
        best = self._nbbo_before[event.order.is_buy]
        if checked and best and self._rules.limit_protection:
            through = terms.price - best if event.order.is_buy else best - terms.price
            assert through <= 5_000 or 10 * through <= best, "a limit too far through the NBBO"

    def _on_ranked(self, event):
        self._by_reference[event.reference] = event.order
        self._ranks[event.order.id] = event.price
        if not self._on_tick(event.price) and not event.terms.is_midpoint():
            self._off_tick.append(event)

    def _on_fill(self, event):
        terms, price = event.terms, event.price
        assert not self._halted
        limits = [terms.price]
        if event.cause is Cause.TOOK and terms.has_far_end():  # C17
            limits.append(terms.discretion_limit or None)
        if None not in limits:
            sign = 1 if terms.side is Side.BUY else -1
            beyond = min(sign * (price - limit) for limit in limits)
            assert beyond <= terms.discretion, "a fill beyond the order's limit"
        if bands := self._bands_in_force():
            assert bands[0] <= price <= bands[1], "a trade outside the bands"
        if event.cause in TAKING:
            self._taker = event
            if self._taking_on_entry(event.order):
                self._traded[event.order.id] += event.shares
        elif not isinstance(event, events.Routed):
            assert self._on_tick(price) or price == self._ranks[event.order.id], (
                "a trade off the tick"
            )

    def _on_trade(self, event):
        taker = self._taker
        nbb, nbo = taker.market[2:4]
        if nbb and nbo and nbb > nbo:
            return
        entered = self._taking_on_entry(taker.order)
        sweep = entered and entered.sweep
        bids, asks = self._protected()
        if not sweep:
            assert max(bids, default=0) <= event.price <= min(asks, default=1 << 60), (
                "trade-through"
            )
        is_at_quote = self._group == 3 and event.price in bids + asks
        if is_at_quote and event.displayed_price != event.price and sweep is not Sweep.TRADE_AT:
            assert entered, "trade-at without an exception"
            self._blocks.add(taker.order.id)

    def _on_public_event(self, event):
        if isinstance(event, public_events.Displayed):
            self._on_displayed(event)
        elif isinstance(event, public_events.Withdrawn | public_events.Traded):
            if event.reference:
                if isinstance(event, public_events.Withdrawn):
                    self._on_withdrawn(event)
                self._shown[event.reference][2] -= event.shares
                if not self._shown[event.reference][2]:
                    del self._shown[event.reference]
            if isinstance(event, public_events.Traded):
                self._on_trade(event)
        elif isinstance(event, public_events.PhaseBegan):
            self._market_hours = event.phase is public_events.Phase.MARKET_OPEN
        elif isinstance(event, public_events.News):
            news = event.command
            if isinstance(news, commands.SetQuote):
                if not (self._rules.is_2026 and news.venue in DARK_VENUES):
                    self._quotes[news.venue] = news
            elif isinstance(news, commands.SetBands):
                self._bands = (news.lower, news.upper) if news.upper else None
            elif isinstance(news, commands.SetStatus):
                self._halted = news.status is not commands.Status.TRADING

    def _on_withdrawn(self, event):
        if order := self._by_reference.get(event.reference):
            self._withdrawn_from[order.id] = self._shown[event.reference][1]

    def _on_displayed(self, event):
        was_shown_at = self._shown.pop(event.replaces)[1] if event.replaces else None
        self._shown[event.reference] = [event.is_buy, event.price, event.shares]
        assert self._on_tick(event.price), "a shown price off the tick"
        sign = 1 if event.is_buy else -1
        ours = [price for is_buy, price, _ in self._shown.values() if is_buy != event.is_buy]
        assert all(sign * event.price < sign * price for price in ours), "our own book is locked"

        away = self._protected()[event.is_buy]
        if any(sign * event.price >= sign * price for price in away):
            assert event.reference in self._by_reference, "a new slice locks or crosses"
            order = self._by_reference[event.reference]
            entered = self._entered.get(order.id)
            # F19: an order that takes as it is repriced is withdrawn first, and then added afresh.
            was_shown_at = was_shown_at or self._withdrawn_from.get(order.id)
            stands = event.price == was_shown_at and not self._taking_on_entry(order)  # R25
            assert stands or (entered and entered.sweep), "a newly displayed lock or cross"

    def _check_orders_of_2026(self, live):
        for order in live:
            assert not (self._halted and order.terms.is_midpoint()), "a midpoint order in a halt"
            assert not (self._away[order.id] and order.entries), "away and on the book"
            if order.terms.peg not in (None, Peg.MARKET_MAKER) and not order.entries:
                waited_ns = self._state.day.now_ns - self._parked_ns[order.id]
                assert waited_ns <= SECOND_NS, "a peg waits too long"

    def _check_book(self):
        state = self._state
        live = state.book.live_orders()
        assert {order.id: order.open_shares for order in live} == +self._open
        self._open = +self._open
        entries = [entry for order in live for entry in order.entries]
        assert self._shown == {
            entry.reference: [entry.order.is_buy, abs(entry.displayed), entry.shares]
            for entry in entries
            if entry.displayed
        }, "the public events give the displayed book"
        for entry in entries:
            assert abs(entry.ranked) == self._ranks[entry.order.id], "the owner knows its rank"
        if self._rules.is_2026:
            self._check_orders_of_2026(live)
        if self._halted:
            return
        if bands := self._bands_in_force():
            for is_buy, price, _ in self._shown.values():
                assert price <= bands[1] if is_buy else price >= bands[0], "shown beyond a band"
        for order in live:  # Repricing has ended, and not because a trigger was missed.
            assert review(order, state.market, state.day) is None, (
                f"order {order.id} has yet to move"
            )
