"""What the exchange does to orders: enters, trades, routes, rests, reviews and cancels them."""

from collections import Counter

from tests.reference import pricing
from tests.reference.matching import Taking, could_take, match
from tests.reference.orders import aggression, beyond, least_aggressive, opposite, reaches
from tests.reference.pegs import collar_of, passes_its_collar, passes_its_limit, peg_price
from tests.reference.router import Pass, Router
from tests.reference.routing import next_quote, routes_again
from tests.reference.snapshot import Snapshot
from tests.reference.ticks import one_tick_behind
from tests.reference.timers import Timers
from tests.reference.verdicts import judge, price_again

MAX_ROUNDS = 1_000  # F30
PEG_WAIT_SECONDS = 1  # C6


class Venue:
    def __init__(self, book, market):
        self.book = book
        self.market = market
        self.rules = market.rules
        self.timers = Timers()
        self.router = Router(self)
        self.outcomes = []
        self.notes = []  # What goes with them: each fill's fee, and each self-match's details.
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
        if order.expires_at:
            self.timers.add(order.expires_at, "expiry", order)
        self.enter(order, sweep)

    def cancel(self, order, why, leaving=0):
        if order.open > leaving:
            self.outcomes.append(("cancel", order.id, order.open - leaving, why))
            self.paths[why] += 1
            self.book.reduce_to(order, leaving)

    def _update(self, order):
        """C24: count an update, or else cancel the order. Returns whether it goes on."""
        is_peg = order.peg in ("primary", "market-maker")
        limit = self.rules.max_peg_updates if is_peg else self.rules.max_updates
        if self.rules.is_2026 and order.updates >= limit:
            self.cancel(order, "C24 a peg's limit" if is_peg else "C24 limit")
            return False
        order.updates += 1
        return True

    def _park(self, order):
        """F15, C6."""
        if not order.waiting:
            self.outcomes.append(("park", order.id))
        order.waiting, order.slice_refused = "parked", False
        order.rank = order.shown = order.peg_price = None
        if order.waits_for_a_price and order.waits_until is None:
            order.waits_until = self.market.seconds + PEG_WAIT_SECONDS
            self.timers.add(order.waits_until, "peg wait ends", order)

    # Entry

    def enter(self, order, sweep=None):
        """R21 from step 3, for a new order or one that a change makes new."""
        self.book.lift(order)
        order.stamp = self.book.next_stamp()
        order.rank = order.shown = order.peg_price = order.waiting = None
        order.lowered_limit = order.waits_until = order.routing = None
        if order.tif == "market-day" and not self.market.market_hours:
            order.waiting = "held"  # F27
            return

        now = self.now()
        peg = order.peg_price = peg_price(order, now)
        order.collar = collar_of(order, now)
        if order.peg and peg is None:  # C6, or it had a price when it was held and has lost it.
            if order.is_immediate:
                self.cancel(order, "C6 no price for an IOC")
            else:
                self.paths["C6 parked on entry"] += order.waits_for_a_price
                self._park(order)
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
        if passes_its_collar(order, aim, now):
            self._take_to_collar(order, aim, entering=True)
            return

        self.paths["F24"] += order.is_market_order and order.held_to_permitted_price
        first_outcome = len(self.outcomes)
        if order.route:
            self._route(order, aim, entering=True, sweep=sweep)
        if not order.shares_away:
            self._take_and_rest(order, aim, sweep, first_outcome)

    def _take_and_rest(self, order, aim, sweep, first_outcome):
        """Steps 6 and 7 of R21."""
        now = self.now()
        walk = self.take(order, self._taking_on_entry(order, aim, sweep, now), now)
        if walk.first_too_small and not order.is_immediate:  # C5
            self.paths["C5 limit lowered"] += 1
            order.lowered_limit = one_tick_behind(order.side, walk.first_too_small, 0)
            aim = least_aggressive(order.side, aim, order.lowered_limit)
        elif walk.first_too_small:
            self.cancel(order, "C5 too small")
        self.replenish()
        if order.open:
            self._rest_on_entry(order, aim, sweep, self._fill_prices(order, first_outcome))

    def _fill_prices(self, taker, first_outcome):
        return [
            outcome[-1]
            for outcome in self.outcomes[first_outcome:]
            if outcome[0] in ("trade", "route") and taker.id in outcome[1:3]
        ]

    def _taking_on_entry(self, order, aim, sweep, now):
        posts_first = self.rules.is_2026 and not order.is_immediate  # C7
        if not posts_first and (far_end := pricing.far_end(order, aim, now)) is not None:
            self.paths["C17 on entry"] += order.has_far_end
            aim = price = far_end  # F12
        elif order.type in ("display", "post-only"):
            price = pricing.slide(order, aim, now, sweep).rank  # R21: these slide first.
        else:
            price = aim
        return Taking(pricing.taking_limit(order, price), aim, sweep, entering=True)

    def _rest_on_entry(self, order, aim, sweep, fill_prices):
        now = self.now()
        if order.is_immediate:  # 3100(a)(5)(E)(3)
            self.cancel(order, "ioc")
            return
        if order.is_market_order and now.bands is None:  # F24 too
            self.cancel(order, "R28 no bands")
            return
        if pricing.too_low_for_its_type(order, aim):  # C5 has lowered its limit.
            self.cancel(order, "F11 too low")
            return
        place = pricing.resting_place(order, aim, self.book, now, sweep)
        order.lock = place.lock
        self._count_slide(order, place, aim, sweep, now)
        if order.type == "comply" and fill_prices and place.lock and place.lock.under_3317:
            self.cancel(order, "F8 partly filled")  # 3317(d)(2), R30
            return
        if why := self._post_only_cancel(order, aim, place, sweep, now):
            self.cancel(order, why)
            return
        is_back_from_routing = order.waiting == "routing"
        self._post(order, place)
        at_its_limit = place.rank == order.limit and place.shown in (None, order.limit)
        fill_passes_it = any(beyond(order.side, price, place.rank) for price in fill_prices)
        was_told_otherwise = (fill_passes_it or order.waits_for_a_price) and not at_its_limit
        if order.open and (was_told_otherwise or is_back_from_routing):  # F31, C6, C21
            self.outcomes.append(("reprice", order.id, place.rank))
        self._trigger_trade_now(order)

    def _post_only_cancel(self, order, aim, place, sweep, now):
        """C2: why the port's settings cancel the order instead of sliding it, if they do."""
        if order.type != "post-only" or not self.rules.is_2026:
            return None
        slid = pricing.slide(order, aim, now, sweep)
        if slid.lock and order.port.when_post_only_meets_away == "cancel":
            return "C2 meets away"
        if place != slid and order.port.when_post_only_meets_book == "cancel":
            return "C2 meets our book"
        best_sell = self.book.best_rank(opposite(order.side))
        self.paths["C2 locks"] += bool(best_sell) and reaches(order.side, place.rank, best_sell)
        return None

    def _count_slide(self, order, place, aim, sweep, now):
        away = now.away[opposite(order.side)]
        if sweep and away and reaches(order.side, aim, away):
            self.paths["F7 posts at its limit" if order.displayed else "F7 hidden slides"] += 1
        if place.lock and place.lock.price != away:
            self.paths["F10 behind our book"] += 1
        elif place.lock:
            self.paths["F8 Group Three" if place.lock.under_3317 else "F8 slides"] += 1

    # Taking and resting

    def take(self, order, taking, now):
        walk = match(self.book, order, taking, now)
        self.outcomes += walk.outcomes
        self.notes += walk.notes
        self._touched += walk.touched
        self.paths.update(walk.paths)
        for outcome in walk.outcomes:
            if outcome[0] == "trade":
                self.market.last_sale = outcome[-1]  # F3
        return walk

    def _take_while_resting(self, order, taking, now):
        """F12, C3: its resting shares are reduced as by a partial cancel."""
        walk = self.take(order, taking, now)
        self.book.reduce_to(order, order.open)
        return walk

    def _trigger_trade_now(self, order):
        """C3, for an order that has just come to rest."""
        if not order.open or not (order.displayed or order.type == "midpoint-post-only"):
            return
        flagged = [
            other
            for other in self.book.orders()
            if other.side != order.side
            and other.trade_now
            and other.may_trade_now
            and reaches(order.side, order.rank, other.rank)
        ]
        for other in sorted(flagged, key=lambda other: -aggression(other.side, other.rank)):
            if order.open and other.open:
                self.paths[f"C3 triggered by {order.type}"] += self.trade_now(other)

    def trade_now(self, order):
        """C3. Returns whether the order did anything."""
        now = self.now()
        limit = least_aggressive(order.side, order.rank, order.collar)
        limit = pricing.held_to_permitted_price(order, pricing.held_to_band(order, limit, now), now)
        walk = self._take_while_resting(order, Taking(limit, aim=None), now)
        self.replenish()
        return bool(walk.outcomes)

    def _take_to_collar(self, order, aim, entering):
        """F16."""
        self.take(order, Taking(order.collar, aim, entering=entering), self.now())
        self.replenish()
        self.cancel(order, "F16 collar")

    def _route(self, order, aim, entering, sweep=None):
        """F13, C21."""
        if self.rules.is_2026:
            order.routing = Pass(sweep)
            self.router.go_on(order, aim)
            return
        while order.open and (quote := next_quote(order, aim, self.market)):
            self.take(order, Taking(quote.price, aim, entering=entering), self.now())
            if shares := min(order.open, quote.size):
                self.router.fill(order, quote, shares)

    def replenish(self):
        """R6, F21: once the taker has taken all that it will, and before it rests."""
        for maker in dict.fromkeys(self._touched):
            if self.book.needs_slice(maker) and not maker.slice_refused:
                if not pricing.may_cut_slice(maker, self.now()):
                    maker.slice_refused = True
                elif self._update(maker):
                    self.paths["C16 replenished"] += maker.reserve_range > 0
                    self.book.cut_slice(maker)
                else:
                    self.paths["C24 at a slice"] += 1
        self._touched = []

    def _rest(self, order, place):
        self._post(order, place)
        self._trigger_trade_now(order)

    def _post(self, order, place):
        our_offer = self.book.best_shown(opposite(order.side))
        if not place.exists():
            self.cancel(order, "F9")
        elif order.displayed and our_offer and reaches(order.side, place.shown, our_offer):
            self.cancel(order, "F5")
        elif order.open:
            order.rank, order.shown = place.rank, place.shown
            order.waiting, order.waits_until, order.slice_refused = None, None, False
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
            if self._reprice(orders, now, gives_up=rounds >= MAX_ROUNDS and not self.rules.is_2026):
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
            elif self._update(order):
                self.book.lift(order)
                movers.append((order, verdict))
            else:
                cancelled = True

        for order, verdict in movers:
            if verdict.action == "enter":
                self.enter(order)
            elif verdict.action == "go on":
                self._go_on_routing(order)
            elif order.port.protocol == "ouch":
                self._move_ouch(order, verdict)
            else:
                self._move_fix(order)
        return cancelled or bool(movers)

    def _go_on_routing(self, order):
        """C21, once its children are back."""
        aim = pricing.aim_of(order, None, self.now())
        self.router.go_on(order, aim)
        if not order.shares_away:
            self._take_and_rest(order, aim, None, len(self.outcomes))

    def _move_ouch(self, order, verdict):
        rank = verdict.place.rank
        self.outcomes.append(("reprice", order.id, rank))
        self.take(order, Taking(pricing.taking_limit(order, rank), verdict.aim), self.now())
        self.replenish()
        self._rest(order, verdict.place)

    def _move_fix(self, order):
        now = self.now()
        verdict = price_again(order, self.book, now)
        if verdict.action == "cancel":
            self.cancel(order, verdict.why)
            return
        if verdict.action == "park":
            self._park(order)
            return

        if verdict.action == "stay":
            self.paths["F19 lifted and put back"] += 1
        order.peg_price = verdict.peg
        if passes_its_collar(order, verdict.aim, now):
            self._take_to_collar(order, verdict.aim, entering=False)
            return
        report = len(self.outcomes)  # F31: the report comes first, whatever price it then gives.
        self.outcomes.append(("reprice", order.id, verdict.place.rank))
        routed_at = None
        if routes_again(order, verdict.aim, now):
            routed_at = verdict.aim
            self.outcomes[report] = ("reprice", order.id, verdict.aim)
            self._route(order, verdict.aim, entering=False)
            if order.shares_away:
                return
            order.shown = None  # F13: it rests like any other, so its old price does not stand.
            now = self.now()
            verdict = price_again(order, self.book, now)

        if routed_at:  # C21: it takes as a new order would.
            taking = self._taking_on_entry(order, routed_at, None, now)
            self.take(order, taking._replace(entering=False), now)
        elif order.type != "post-only":
            limit = pricing.taking_limit(order, verdict.place.rank)
            self.take(order, Taking(limit, verdict.aim), now)  # R24
        else:  # F10
            rank = pricing.slide(order, verdict.aim, now).rank
            self.take(order, Taking(pricing.taking_limit(order, rank), verdict.aim), now)
            self.replenish()
            if len(self.outcomes) > report + 1:  # It has taken, so it is slid afresh.
                place = pricing.resting_place(order, verdict.aim, self.book, self.now())
                verdict = verdict._replace(place=place)
                if not order.open or place.exists():
                    self.outcomes[report] = (
                        "reprice",
                        order.id,
                        place.rank if order.open else rank,
                    )
        self.replenish()

        if verdict.action == "cancel":
            self.cancel(order, verdict.why)
            return
        self._post(order, verdict.place)
        if order.open and routed_at and {order.rank, order.shown} - {routed_at, None}:
            self.outcomes.append(("reprice", order.id, order.rank))  # C21
        self._trigger_trade_now(order)

    def _use_discretion(self, orders, now):
        """F12: the oldest order that can take does. Returns whether one did."""
        for order in orders:
            far_end = None if order.waiting else pricing.far_end(order, order.rank, now)
            if far_end is not None and could_take(self.book, order, Taking(far_end, far_end), now):
                if self._update(order):
                    self._take_within_range(order, far_end, now)
                else:
                    self.paths["C24 at discretion"] += 1
                return True
        return False

    def _take_within_range(self, order, far_end, now):
        sells = self.book.side(opposite(order.side))
        in_range = sum(e.shares for e in sells if reaches(order.side, far_end, e.order.rank))
        filled = self._take_while_resting(order, Taking(far_end, far_end), now).filled
        self.paths["F12 takes while resting"] += filled > 0
        if order.has_far_end:
            self.paths[f"C17 far end {order.discretion_peg}"] += 1
        if self.rules.is_2026 and order.open and filled < in_range:  # C7
            self.paths["C7 restamped"] += 1
            self.outcomes.append(("reprice", order.id, order.rank))
            self.book.lift(order)
            self.book.post(order)
        self.replenish()
