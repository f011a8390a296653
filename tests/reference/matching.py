"""One taker's walk through the other side of the book: Rule 3307, within F4, F6 and F11."""

from copy import copy
from typing import NamedTuple

from tests.reference import fees
from tests.reference.allocation import allocate_tier, in_turn, largest_first
from tests.reference.orders import aggression, beyond, least_aggressive, opposite, reaches
from tests.reference.self_match import is_told_details, option_between
from tests.reference.ticks import ONE_DOLLAR, rounded

BLOCK_SHARES = 5_000


class Taking(NamedTuple):
    limit: int | None  # The furthest that it takes, before F4. None is any price.
    aim: int | None  # For F11.
    sweep: str | None = None
    entering: bool = False  # Only then may it be a block.
    withheld: int = 0  # Shares that it keeps back from our book (C21).


def match(book, taker, taking, now):
    """Trade `taker` as far as it goes. Returns the walk, for what it has recorded."""
    exempt = taking.sweep == "trade-at" or now.crossed  # A6, exceptions 3 and 5.
    guarded = [] if exempt else now.trade_at_prices
    is_block = (
        guarded
        and taking.entering
        and taker.open >= BLOCK_SHARES
        and _on_paper(book, taker, taking, now, guarded=[]).filled >= BLOCK_SHARES
    )
    if is_block:
        guarded = []

    walk = _Walk(book, taker, taking, now, guarded)
    minimum = taker.open if taker.tif == "fok" else taker.minimum
    on_each = taker.port.minimum_applies_to == "each" and now.rules.is_2026
    if minimum and on_each and taker.tif != "fok":
        walk.run_with_minimum_for_each(minimum)
    elif not minimum or _on_paper(book, taker, taking, now, guarded).filled >= minimum:  # R15
        walk.run()
    if is_block:
        walk.paths.append("F6 block")
    return walk


def could_take(book, taker, taking, now):
    """Whether taking would do anything: trade, or set off Rule 3307(c)."""
    best = book.best_rank(opposite(taker.side))
    if best is None or not reaches(taker.side, taking.limit, best):
        return False
    return bool(match(book.on_paper(), copy(taker), taking, now).outcomes)


def _on_paper(book, taker, taking, now, guarded):
    walk = _Walk(book.on_paper(), copy(taker), taking, now, guarded)
    walk.run()
    return walk


def _one_by_one(tier, entries):
    """C5: the order of a tier that is not shared out."""
    if tier == 4:
        return sorted(entries, key=lambda entry: (entry.order.minimum, entry.stamp))
    return largest_first(entries)


class _Walk:
    def __init__(self, book, taker, taking, now, guarded):
        self.book = book
        self.taker = taker
        self.taking = taking
        self.bands = now.bands
        self.guarded = guarded
        self.maker_side = opposite(taker.side)
        self.cap = book.best_shown(taker.side)
        self.away_offer = self.state = None
        if not taking.sweep and not now.crossed:  # F4
            self.away_offer = now.away[self.maker_side]
            away_bid, best_sell = now.away[taker.side], book.best_rank(self.maker_side)
            if away_bid and best_sell and beyond(self.maker_side, best_sell, away_bid):
                self.state = rounded(self.maker_side, away_bid, now.pilot_group)
        self.outcomes = []
        self.touched = []  # The resting orders that lost shares, in order, with repeats.
        self.notes = []
        self.paths = []
        self.first_too_small = None  # C5: the first price in reach, if no entry is large enough.

    @property
    def left(self):
        return max(0, self.taker.open - self.taking.withheld)

    @property
    def filled(self):
        return sum(outcome[3] for outcome in self.outcomes if outcome[0] == "trade")

    def run(self):
        for price in self._prices_in_reach():
            for tier, entries in self._queues_at(price):
                self._trade_with(tier, entries, price)

    def run_with_minimum_for_each(self, minimum):
        """C5."""
        taker = self.taker
        listed = [
            (entry, price)
            for price in self._prices_in_reach()
            for tier, entries in self._queues_at(price)
            for entry in _one_by_one(tier, entries)
            if entry.order.minimum <= taker.open
        ]
        if not any(entry.shares >= minimum for entry, _ in listed):
            self.first_too_small = listed[0][1] if listed else None
            return
        for entry, price in listed:
            if not taker.open or entry not in self.book.entries or entry.order.minimum > taker.open:
                continue
            if entry.shares < min(minimum, taker.open):
                self.outcomes.append(("cancel", taker.id, taker.open, "C5 too small"))
                self.paths.append("C5 too small")
                taker.open = 0
            elif option_between(taker, entry.order):
                self._prevent_self_match(entry)
            else:
                self.paths.append("C5 fills")
                self._trade(entry, min(entry.shares, taker.open), price)

    def _prices_in_reach(self):
        prices = {self._price_of(entry) for entry in self.book.side(self.maker_side)}
        # 3307(a)(1), (b)(1): the best price first.
        for price in sorted(prices, key=lambda price: -aggression(self.maker_side, price)):
            if not self.left or not reaches(self.taker.side, self.taking.limit, price):
                return
            if not reaches(self.taker.side, self.away_offer, price):
                self.paths.append("F4 stops at the away offer")
                return
            # 3100(a)(5)(D), R29
            if self.bands is None or self.bands.lower <= price <= self.bands.upper:
                yield price

    def _price_of(self, entry):
        """3307(e): the resting price, but not through our own quote (R17) or the away bid (F4)."""
        price = entry.order.rank
        if not entry.shown:
            price = least_aggressive(self.maker_side, price, self.cap)
        return least_aggressive(self.maker_side, price, self.state)

    def _is_passed_over(self, entry, price):
        if price in self.guarded and entry.shown_price != price:
            self.paths.append("F6 passed over")
            return True
        maker = entry.order
        if (
            maker.type == "midpoint-post-only"
            and maker.rank == self.taking.aim
            and any(other.order.rank == maker.rank for other in self.book.side(self.taker.side))
        ):
            self.paths.append("F11 passed over")
            return True
        return False

    def _queues_at(self, price):
        """(tier, entries) in priority order, fixed now that the taker is at `price` (R3)."""
        level = [
            entry
            for entry in self.book.side(self.maker_side)
            if self._price_of(entry) == price and not self._is_passed_over(entry, price)
        ]
        if self.book.algorithm == "price-time":
            # 3307(a)(2), (3). There are no tiers: each entry is dealt with when it is reached.
            level.sort(key=lambda entry: (entry.shown_price != price, entry.stamp))
            return [(None, [entry]) for entry in level]
        tiers = {entry: self.book.tier(entry, price) for entry in level}
        return [(t, [e for e in level if tiers[e] == t]) for t in sorted(set(tiers.values()))]

    def _trade_with(self, tier, entries, price):
        """R14: allocate on paper until no conflicting entry would get shares, then for real."""
        while self.left:
            fills = self._allocate(tier, [e for e in entries if e in self.book.entries])
            conflicts = [entry for entry in fills if option_between(self.taker, entry.order)]
            if not conflicts:
                for entry, shares in fills.items():
                    self._trade(entry, shares, price)
                return
            self._prevent_self_match(min(conflicts, key=lambda entry: entry.stamp))

    def _allocate(self, tier, entries):
        if tier is None:
            fills = in_turn(entries, self.left)
        else:
            fills = allocate_tier(tier, entries, self.left, self.book.round_lot)
        return {entry: shares for entry, shares in fills.items() if shares}

    def _trade(self, entry, shares, price):
        if price != entry.order.rank:
            self.paths.append("F4 as if ranked there" if price == self.state else "R17")
        if entry.price_setter:
            self.book.clear_price_setters_behind(entry)
        rules, way = self.taker.rules, fees.way_of_adding(entry)
        self.notes.append(("fee", entry.order.id, fees.for_adding(rules, way, shares, price)))
        self.notes.append(("fee", self.taker.id, fees.for_taking(rules, shares, price)))
        self.paths.append(f"C19 {way if price >= ONE_DOLLAR else 'below a dollar'}")
        self._take_from_both(entry, shares)
        entry.order.executed += shares
        self.taker.executed += shares
        self.outcomes.append(("trade", entry.order.id, self.taker.id, shares, price))

    def _prevent_self_match(self, entry):
        maker, taker = entry.order, self.taker
        self.paths.append(f"C10 {taker.self_match_level} meets {maker.self_match_level}")
        self.paths.append(f"C10 {maker.self_match} rests")
        match option_between(taker, maker):
            case "decrement":  # 3307(c)(A)
                shares = min(entry.shares, self.left)
                self._record_self_match(maker, shares)
                self._record_self_match(taker, shares)
                self._take_from_both(entry, shares)
            case "cancel-oldest":  # 3307(c)(B)
                self._record_self_match(maker, maker.open)
                self.book.reduce_to(maker, 0)
            case "cancel-newest":  # 3307(c)(C). R14: the taker, even one that was repriced.
                self._record_self_match(taker, taker.open)
                taker.open = 0
            case option:
                raise ValueError(f"unknown self-match option {option!r}")

    def _record_self_match(self, order, shares):
        order.self_matched += shares
        self.outcomes.append(("cancel", order.id, shares, "self-match"))
        self.notes.append(("details", order.id, is_told_details(order, self.taker)))

    def _take_from_both(self, entry, shares):
        self.book.take(entry, shares)
        self.taker.open -= shares
        self.touched.append(entry.order)
