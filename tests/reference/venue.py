"""What the exchange does to orders: enters, trades, routes, rests, reviews and cancels them."""

from collections import Counter

from tests.reference import pricing
from tests.reference.matching import Taking, match
from tests.reference.orders import beyond, least_aggressive, opposite, reaches
from tests.reference.pegs import collar_of, passes_its_collar, passes_its_limit, peg_price
from tests.reference.routing import ROUTES_AGAIN, next_quote
from tests.reference.snapshot import Snapshot
from tests.reference.verdicts import judge, price_again

MAX_ROUNDS = 1_000  # F30


class Venue:
    def __init__(self, book, market):
        self.book = book
        self.market = market
        self.outcomes = []
        self.paths = Counter()  # How often each hard path was taken. No rule reads it.
        self._orders = []  # In the order of first entry.
        self._touched = []  # The makers of the present taker.

    def now(self):
        return Snapshot(self.market, self.book)

    def orders(self):
        """Every open order, on or off the book, in the order of first entry."""
        self._orders = [order for order in self._orders if order.open]
        return self._orders

    def accept(self, order, sweep):
        self._orders.append(order)
        self.enter(order, sweep)

    def cancel(self, order, why, leaving=0):
        if order.open > leaving:
            self.outcomes.append(("cancel", order.id, order.open - leaving, why))
            self.paths[why] += 1
            self.book.reduce_to(order, leaving)

    # Entry

    def enter(self, order, sweep=None):
        """R21 from step 3, for a new order or one that a change makes new."""
        self.book.lift(order)
        order.stamp = self.book.next_stamp()
        order.rank = order.shown = order.peg_price = order.waiting = None
        if order.tif == "market-day" and not self.market.market_hours:
            order.waiting = "held"  # F27
            return

        now = self.now()
        peg = order.peg_price = peg_price(order, now)
        if order.peg and peg is None:
            order.waiting = "parked"  # It had a price when it was held, and has lost it.
            self.outcomes.append(("park", order.id))
            return
        if order.peg == "market-maker" and not now.best_without_pegs[order.side]:
            self.paths["F3 is the reference"] += self.market.last_sale is not None
        if passes_its_limit(order, peg):
            self.cancel(order, "F18 past its limit on entry")
            return

        wanted = least_aggressive(order.side, order.limit, peg)
        allowed = pricing.held_to_band(order, wanted, now)
        aim = order.aim_on_entry = pricing.held_to_permitted_price(order, allowed, now)
        order.held_to_band = allowed != wanted
        order.held_to_permitted_price = aim != allowed
        order.collar = collar_of(order, now)
        if passes_its_collar(order, aim, now):
            self._take_to_collar(order, aim, entering=True)
            return

        self.paths["F24"] += order.is_market_order and order.held_to_permitted_price
        first_outcome = len(self.outcomes)
        if order.route:
            self._route(order, aim, entering=True)
            now = self.now()
        self._take(order, self._taking_on_entry(order, aim, sweep, now), now)
        self._replenish()
        if order.open:
            self._rest_on_entry(order, aim, sweep, self._fill_prices(order, first_outcome))

    def _fill_prices(self, taker, first_outcome):
        return [
            outcome[-1]
            for outcome in self.outcomes[first_outcome:]
            if outcome[0] in ("trade", "route") and taker.id in outcome[1:3]
        ]

    def _taking_on_entry(self, order, aim, sweep, now):
        if order.discretion:
            aim = price = pricing.far_end(order, now)  # F12
        elif order.type in ("display", "post-only"):
            price = pricing.slide(order, aim, now, sweep).rank  # R21: these slide first.
        else:
            price = aim
        return Taking(pricing.taking_limit(order, price), aim, sweep, entering=True)

    def _rest_on_entry(self, order, aim, sweep, fill_prices):
        now = self.now()
        if order.tif in ("ioc", "fok"):  # 3100(a)(5)(E)(3)
            self.cancel(order, "ioc")
            return
        if order.is_market_order and now.bands is None:  # F24 too
            self.cancel(order, "R28 no bands")
            return
        place = pricing.resting_place(order, aim, self.book, now, sweep)
        order.lock = place.lock
        self._count_slide(order, place, aim, sweep, now)
        if order.type == "comply" and fill_prices and place.lock and place.lock.under_3317:
            self.cancel(order, "F8 partly filled")  # 3317(d)(2), R30
            return
        self._rest(order, place)
        at_its_limit = place.rank == order.limit and place.shown in (None, order.limit)
        fill_passes_it = any(beyond(order.side, price, place.rank) for price in fill_prices)
        if order.open and fill_passes_it and not at_its_limit:
            self.outcomes.append(("reprice", order.id, place.rank))  # F31

    def _count_slide(self, order, place, aim, sweep, now):
        away = now.away[opposite(order.side)]
        if sweep and away and reaches(order.side, aim, away):
            self.paths["F7 posts at its limit" if order.displayed else "F7 hidden slides"] += 1
        if place.lock and place.lock.price != away:
            self.paths["F10 behind our book"] += 1
        elif place.lock:
            self.paths["F8 Group Three" if place.lock.under_3317 else "F8 slides"] += 1

    # Taking and resting

    def _take(self, order, taking, now):
        walk = match(self.book, order, taking, now)
        self.outcomes += walk.outcomes
        self._touched += walk.touched
        self.paths.update(walk.paths)
        for outcome in walk.outcomes:
            if outcome[0] == "trade":
                self.market.last_sale = outcome[-1]  # F3

    def _take_to_collar(self, order, aim, entering):
        """F16."""
        self._take(order, Taking(order.collar, aim, entering=entering), self.now())
        self._replenish()
        self.cancel(order, "F16 collar")

    def _route(self, order, aim, entering):
        """F13."""
        while order.open and (quote := next_quote(order, aim, self.market)):
            self._take(order, Taking(quote.price, aim, entering=entering), self.now())
            if shares := min(order.open, quote.size):
                quote.size -= shares
                order.open -= shares
                order.executed += shares
                self.market.last_sale = quote.price  # F3
                self.outcomes.append(("route", order.id, quote.venue, shares, quote.price))

    def _replenish(self):
        """R6, F21: once the taker has taken all that it will, and before it rests."""
        for maker in dict.fromkeys(self._touched):
            if self.book.needs_slice(maker) and not maker.slice_refused:
                if pricing.may_cut_slice(maker, self.now()):
                    self.book.cut_slice(maker)
                else:
                    maker.slice_refused = True
        self._touched = []

    def _rest(self, order, place):
        our_offer = self.book.best_shown(opposite(order.side))
        if not place.exists():
            self.cancel(order, "F9")
        elif order.displayed and our_offer and reaches(order.side, place.shown, our_offer):
            self.cancel(order, "F5")
        elif order.open:
            order.rank, order.shown = place.rank, place.shown
            order.waiting, order.slice_refused = None, False
            self.book.post(order)

    # Review

    def review(self):
        """R23, F19: rounds until nothing moves and no discretion is used. R33: not in a halt."""
        if self.market.status != "trading":
            return
        rounds = 0
        while True:
            now = self.now()
            orders = self._oldest_first()
            if self._reprice(orders, now, gives_up=rounds >= MAX_ROUNDS):
                rounds += 1
            elif not self._use_discretion(orders, now):
                return

    def _oldest_first(self):
        stamps = {entry.order: entry.stamp for entry in reversed(self.book.entries)}
        stamps |= {order: order.stamp for order in self.orders() if order.waiting}
        return sorted(stamps, key=stamps.get)

    def _reprice(self, orders, now, gives_up):
        """One round. Returns whether it did anything."""
        verdicts = [(order, judge(order, self.book, now)) for order in orders]
        movers, cancelled = [], False
        for order, verdict in verdicts:
            if verdict.forgets_lock:
                order.lock = None
            if gives_up and verdict.action in ("move", "enter"):
                verdict = verdict._replace(action="cancel", why="F30")
            if verdict.action == "cancel":
                self.cancel(order, verdict.why)
                cancelled = True
                continue
            if verdict.why:
                self.paths[verdict.why] += 1
            if verdict.action == "stay":
                order.peg_price = verdict.peg  # F18: a reset need not change its place.
            else:
                self.book.lift(order)
                movers.append((order, verdict))

        for order, verdict in movers:
            if verdict.action == "enter":
                self.enter(order)
            elif order.port.protocol == "ouch":
                self._move_ouch(order, verdict)
            else:
                self._move_fix(order)
        return cancelled or bool(movers)

    def _move_ouch(self, order, verdict):
        rank = verdict.place.rank
        self.outcomes.append(("reprice", order.id, rank))
        self._take(order, Taking(pricing.taking_limit(order, rank), verdict.aim), self.now())
        self._replenish()
        self._rest(order, verdict.place)

    def _move_fix(self, order):
        now = self.now()
        verdict = price_again(order, self.book, now)
        if verdict.action == "cancel":
            self.cancel(order, verdict.why)
            return
        if verdict.action == "park":
            if not order.waiting:
                self.outcomes.append(("park", order.id))
            order.waiting, order.slice_refused = "parked", False
            order.rank = order.shown = order.peg_price = None
            return

        if verdict.action == "stay":
            self.paths["F19 lifted and put back"] += 1
        order.peg_price = verdict.peg
        if passes_its_collar(order, verdict.aim, now):
            self._take_to_collar(order, verdict.aim, entering=False)
            return
        report = len(self.outcomes)  # F31: the report comes first, whatever price it then gives.
        self.outcomes.append(("reprice", order.id, verdict.place.rank))
        if order.route in ROUTES_AGAIN and next_quote(order, verdict.aim, self.market):
            self.outcomes[report] = ("reprice", order.id, verdict.aim)
            self._route(order, verdict.aim, entering=False)
            order.shown = None  # F13: it rests like any other, so its old price does not stand.
            now = self.now()
            verdict = price_again(order, self.book, now)

        if order.type != "post-only" and verdict.place:
            limit = pricing.taking_limit(order, verdict.place.rank)
            self._take(order, Taking(limit, verdict.aim), now)  # R24
        elif order.type == "post-only":  # F10
            rank = pricing.slide(order, verdict.aim, now).rank
            self._take(order, Taking(pricing.taking_limit(order, rank), verdict.aim), now)
            self._replenish()
            if len(self.outcomes) > report + 1:  # It has taken, so it is slid afresh.
                place = pricing.resting_place(order, verdict.aim, self.book, self.now())
                verdict = verdict._replace(place=place)
                if not order.open or place.exists():
                    self.outcomes[report] = (
                        "reprice",
                        order.id,
                        place.rank if order.open else rank,
                    )
        self._replenish()

        if verdict.action == "cancel":
            self.cancel(order, verdict.why)
        else:
            self._rest(order, verdict.place)

    def _use_discretion(self, orders, now):
        """F12: the oldest order that can take does. Returns whether one did."""
        for order in orders:
            if order.discretion and not order.waiting:
                open_before, outcomes_before = order.open, len(self.outcomes)
                far_end = pricing.far_end(order, now)
                self._take(order, Taking(far_end, far_end), now)
                if len(self.outcomes) > outcomes_before:
                    self.paths["F12 takes while resting"] += order.open < open_before
                    self.book.reduce_to(order, order.open)
                    self._replenish()
                    return True
        return False
