"""One taker's walk through the other side of the book: Rule 3307."""

from copy import deepcopy

from tests.reference.allocation import allocate_tier, in_turn
from tests.reference.orders import aggression, least_aggressive, opposite
from tests.reference.pricing import within


def match(book, taker, bands):
    """Trade `taker`, which is priced and off the book, as far as it goes.

    Returns the outcomes, and the resting orders that it touched, in the order of first touch.
    """
    minimum = taker.open if taker.tif == "fok" else taker.minimum
    if minimum and _shares_filled_on_paper(book, taker, bands) < minimum:
        return [], []  # R15
    walk = _Walk(book, taker, bands)
    walk.run()
    return walk.outcomes, list(dict.fromkeys(walk.touched))


def _shares_filled_on_paper(book, taker, bands):
    paper_taker = deepcopy(taker)
    _Walk(deepcopy(book), paper_taker, bands).run()
    return paper_taker.executed - taker.executed


def self_match_option(taker, maker):
    """Rule 3307(c), R14: the option that keeps two orders apart, or None if they may trade."""
    for own, other in (taker.port, maker.port), (maker.port, taker.port):
        if (
            own.self_match != "off"
            and own.mpid == other.mpid
            and own.self_match_group in (None, other.self_match_group)
        ):
            return own.self_match
    return None


class _Walk:
    def __init__(self, book, taker, bands):
        self.book = book
        self.taker = taker
        self.bands = bands
        self.maker_side = opposite(taker.side)
        self.cap = book.best_shown(taker.side)
        self.outcomes = []
        self.touched = []

    def run(self):
        prices = {self._price_of(entry) for entry in self.book.side(self.maker_side)}
        # 3307(a)(1), (b)(1): the best price first.
        for price in sorted(prices, key=lambda price: -aggression(self.maker_side, price)):
            if self._may_trade_at(price):
                for tier, entries in self._queues_at(price):
                    self._trade_with(tier, entries, price)

    def _price_of(self, entry):
        """3307(e): the resting price. R17: hidden interest does not trade through our quote."""
        if entry.shown:
            return entry.order.rank
        return least_aggressive(self.maker_side, entry.order.rank, self.cap)

    def _may_trade_at(self, price):
        within_limit = least_aggressive(self.taker.side, price, self.taker.rank) == price
        return within_limit and within(price, self.bands)  # 3100(a)(5)(D), R29

    def _queues_at(self, price):
        """(tier, entries) in priority order, fixed now that the taker is at `price` (R3)."""
        level = [e for e in self.book.side(self.maker_side) if self._price_of(e) == price]
        if self.book.algorithm == "price-time":
            # 3307(a)(2), (3). There are no tiers: each entry is dealt with when it is reached.
            return [(None, [e]) for e in sorted(level, key=lambda e: (not e.shown, e.stamp))]
        return [(tier, [e for e in level if self.book.tier(e) == tier]) for tier in range(1, 6)]

    def _trade_with(self, tier, entries, price):
        """R14: allocate on paper until no conflicting entry would get shares, then for real."""
        while self.taker.open:
            fills = self._allocate(tier, [e for e in entries if e in self.book.entries])
            conflicts = [entry for entry in fills if self_match_option(self.taker, entry.order)]
            if not conflicts:
                for entry, shares in fills.items():
                    self._trade(entry, shares, price)
                return
            self._prevent_self_match(min(conflicts, key=lambda entry: entry.stamp))

    def _allocate(self, tier, entries):
        if tier is None:
            fills = in_turn(entries, self.taker.open)
        else:
            fills = allocate_tier(tier, entries, self.taker.open, self.book.round_lot)
        return {entry: shares for entry, shares in fills.items() if shares}

    def _trade(self, entry, shares, price):
        if entry.price_setter:
            self.book.clear_price_setters_behind(entry)
        self._take_from_both(entry, shares)
        entry.order.executed += shares
        self.taker.executed += shares
        self.outcomes.append(("trade", entry.order.id, self.taker.id, shares, price))

    def _prevent_self_match(self, entry):
        maker, taker = entry.order, self.taker
        match self_match_option(taker, maker):
            case "decrement":  # 3307(c)(A)
                shares = min(entry.shares, taker.open)
                self._record_self_match(maker, shares)
                self._record_self_match(taker, shares)
                self._take_from_both(entry, shares)
            case "cancel-oldest":  # 3307(c)(B)
                self._record_self_match(maker, maker.open)
                self.book.reduce_to(maker, 0)
            case "cancel-newest":  # 3307(c)(C). R14: the taker, even one that was repriced.
                self._record_self_match(taker, taker.open)
                taker.resize(0, self.book.round_lot)
            case option:
                raise ValueError(f"unknown self-match option {option!r}")

    def _record_self_match(self, order, shares):
        order.self_matched += shares
        self.outcomes.append(("cancel", order.id, shares, "self-match"))

    def _take_from_both(self, entry, shares):
        self.book.take(entry, shares)
        self.taker.resize(self.taker.open - shares, self.book.round_lot)
        self.touched.append(entry.order)
