"""The resting entries of both sides in one flat list, and the ways that they come and go."""

from copy import copy

from tests.reference.orders import Entry, aggression, most_aggressive


class Book:
    def __init__(self, algorithm, round_lot, draw_slice):
        assert algorithm in ("price-time", "pro-rata", "pro-rata-price-setter")
        self.algorithm = algorithm
        self.round_lot = round_lot
        self.draw_slice = draw_slice  # Given an order's id and the number of the draw (C16).
        self.entries = []  # Oldest first.
        self.last_stamp = 0

    def on_paper(self):
        """A twin that can be traded against without touching this book or its orders."""
        orders = {order: copy(order) for order in self.orders()}
        twin = copy(self)
        twin.entries = [
            Entry(orders[e.order], e.shares, e.shown_price, e.stamp, e.price_setter)
            for e in self.entries
        ]
        return twin

    def next_stamp(self):
        self.last_stamp += 1
        return self.last_stamp

    def side(self, side):
        return [entry for entry in self.entries if entry.order.side == side]

    def entries_of(self, order):
        return [entry for entry in self.entries if entry.order is order]

    def orders(self):
        """Every resting order, by the stamp of its oldest entry."""
        return list(dict.fromkeys(entry.order for entry in self.entries))

    def best_shown(self, side):
        """The best price that `side` shows, in any size."""
        prices = [entry.shown_price for entry in self.side(side) if entry.shown_price is not None]
        return most_aggressive(side, prices)

    def best_rank(self, side):
        return most_aggressive(side, [e.order.rank for e in self.entries if e.order.side == side])

    def tier(self, entry, price):
        """Rule 3307(b)(2) to (6), numbered 1 to 5, for an entry that trades at `price`.

        R3, R6: each entry goes by its own size. R7: it is hidden unless it shows that price.
        """
        has_a_lot = entry.shares >= self.round_lot
        if entry.shown_price == price:
            return 1 if has_a_lot else 2
        if entry.order.minimum:
            return 4
        return 3 if has_a_lot else 5

    def post(self, order):
        """Rest all of the order's open shares, behind everything on the book."""
        shown_shares = min(self._next_slice(order), order.open) if order.displayed else 0
        if shown_shares:
            self._add(order, shown_shares, order.shown)
        if order.open > shown_shares:
            self._add(order, order.open - shown_shares, None)

    def needs_slice(self, order):
        """Rule 3301B, R6: it shows under a lot, and has more in reserve."""
        if not order.max_floor:
            return False
        shown = sum(e.shares for e in self.entries_of(order) if e.shown_price is not None)
        return shown < min(self.round_lot, order.open)

    def cut_slice(self, order):
        """The old slice and the reserve keep their stamps."""
        [reserve] = [entry for entry in self.entries_of(order) if entry.shown_price is None]
        shares = min(self._next_slice(order), reserve.shares)
        self._shrink(reserve, shares)
        self._add(order, shares, order.shown)

    def lift(self, order):
        """Take the order's entries off the book, leaving its open size as it is."""
        order.stamp = min([entry.stamp for entry in self.entries_of(order)], default=order.stamp)
        self.entries = [entry for entry in self.entries if entry.order is not order]

    def take(self, entry, shares):
        """Rule 3307(d): remove shares from one entry and from its order."""
        self._shrink(entry, shares)
        entry.order.open -= shares

    def reduce_to(self, order, open_shares):
        """Rule 3306: shrink in place, from the reserve first and then from the newest slice."""
        entries = self.entries_of(order)
        excess = sum(entry.shares for entry in entries) - open_shares
        for entry in sorted(entries, key=lambda e: (e.shown_price is not None, -e.stamp)):
            shares = min(entry.shares, excess)
            self._shrink(entry, shares)
            excess -= shares
        order.open = open_shares

    def clear_price_setters_behind(self, setter):
        """R12: a price setter that trades displaces those at worse prices for good."""
        side = setter.order.side
        for entry in self.side(side):
            if aggression(side, entry.order.rank) < aggression(side, setter.order.rank):
                entry.price_setter = False

    def _next_slice(self, order):
        if not order.reserve_range or not self.draw_slice:
            return order.max_floor or order.open
        order.draws += 1
        shares = self.draw_slice(order.id, order.draws)
        assert shares % self.round_lot == 0, "C16: a slice is whole lots"
        assert abs(shares - order.max_floor) <= order.reserve_range, "C16: within the range"
        return shares

    def _add(self, order, shares, shown_price):
        entry = Entry(order, shares, shown_price, self.next_stamp())
        entry.price_setter = self._sets_the_price(entry)
        self.entries.append(entry)

    def _sets_the_price(self, entry):
        """Rule 3307(b)(2)(B), R11: it joins tier 1, where nothing is at its price or better."""
        if self.algorithm != "pro-rata-price-setter" or self.tier(entry, entry.order.rank) != 1:
            return False
        side = entry.order.side
        return all(
            aggression(side, other.order.rank) < aggression(side, entry.order.rank)
            for other in self.side(side)
            if self.tier(other, other.order.rank) == 1
        )

    def _shrink(self, entry, shares):
        assert 0 <= shares <= entry.shares
        entry.shares -= shares
        if entry.shares < self.round_lot:
            entry.price_setter = False  # R13
        if entry.shares == 0:
            self.entries.remove(entry)
