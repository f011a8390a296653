"""Rule 3307(c) in a Pro Rata tier: which self-match is resolved next (reading R14).

The tier is allocated again after each one. Doing that entry by entry would cost the square of the
tier, so this keeps running totals, and allocates to all the entries of one size together.
"""

from heapq import heappop, heappush

from exchange.orders.order import Entry, Order
from exchange.orders.ports import SelfMatch
from exchange.rules.allocation import anti_internalization, pro_rata
from exchange.rules.rulebook import Rulebook


class SelfMatchSearch:
    """A tier on paper, less the entries whose self-matches have been resolved."""

    def __init__(
        self,
        taker: Order,
        entries: list[Entry],
        setter: Entry | None,
        round_lot: int,
        rulebook: Rulebook,
    ) -> None:
        """`entries` are in the tier's order."""
        # Last first, since most removals are from the front, and would move all the rest.
        self._backward = entries[::-1]
        self.shares = 0
        self.setter: Entry | None = None
        self._taker = taker
        self._rulebook = rulebook
        self._round_lot = round_lot
        self._sizes: dict[int, int] = {}  # How many entries have each size, in the tier's order.
        # Heaps of the entries that must not trade with the taker, but for the setter.
        self._reached: list[tuple[int, Entry]] = []  # By stamp.
        self._beyond: list[tuple[int, Entry]] = []  # By key.
        self._in_turn = 0  # How many entries the taker reached, when it last took them in turn.
        self._in_turn_shares = 0
        for entry in entries:
            self.shares += entry.shares
            self._sizes[entry.shares] = self._sizes.get(entry.shares, 0) + 1
            if entry is setter:
                self.setter = setter
            elif self._conflicts(entry):
                self._beyond.append((entry.key, entry))

    def entries(self) -> list[Entry]:
        return self._backward[::-1]

    def remove(self, entry: Entry) -> None:
        """If it is there."""
        if not self._has(entry):
            return
        place = self._place(entry)
        del self._backward[-1 - place]
        self.shares -= entry.shares
        self._sizes[entry.shares] -= 1
        if not self._sizes[entry.shares]:
            del self._sizes[entry.shares]
        if place < self._in_turn:
            self._in_turn -= 1
            self._in_turn_shares -= entry.shares
        if entry is self.setter:
            self.setter = None

    def oldest_in_turn(self, shares: int) -> tuple[Entry | None, int]:
        """The oldest self-match, if each entry is filled in turn, and the shares that it gets."""
        while self._in_turn:
            last = self._at(self._in_turn - 1)
            if _fits(last, shares - self._in_turn_shares + last.shares):
                break
            self._in_turn -= 1
            self._in_turn_shares -= last.shares
        while self._in_turn < len(self._backward):
            if not _fits(self._at(self._in_turn), shares - self._in_turn_shares):
                break
            self._in_turn_shares += self._at(self._in_turn).shares
            self._in_turn += 1
        oldest = self._oldest_among(self._in_turn)
        if oldest is None:
            return None, 0
        is_last = oldest is self._at(self._in_turn - 1)
        return oldest, oldest.shares - (max(0, self._in_turn_shares - shares) if is_last else 0)

    def oldest_pro_rata(self, shares: int) -> tuple[Entry | None, int]:
        """Likewise, if the entries share pro rata."""
        setter, runs = self.setter, self._allocate(shares, 0)
        setter_fill, left_out = 0, len(self._backward)  # The place of one that `runs` skips.
        if setter is not None:
            setter_fill = pro_rata.fill_at(runs, self._place(setter))
            guarantee = pro_rata.guaranteed_shares(shares, setter.shares, setter_fill)
            if shares < self.shares and guarantee is not None:
                setter_fill, left_out = guarantee, self._place(setter)
                runs = self._allocate(shares - guarantee, setter.shares)

        # Those that get shares are always the first of the tier.
        filled = sum([run.count for run in runs if run.fill])
        oldest = self._oldest_among(filled + 1 if left_out < filled else filled)
        is_setter_older = setter is not None and (oldest is None or setter.stamp < oldest.stamp)
        if setter is not None and is_setter_older and setter_fill and self._conflicts(setter):
            return setter, setter_fill
        if oldest is None:
            return None, 0
        place = self._place(oldest)
        return oldest, pro_rata.fill_at(runs, place - 1 if left_out < place else place)

    def _allocate(self, shares: int, without_size: int) -> list[pro_rata.Run]:
        """Among all the entries, or all but one of that size."""
        runs: list[pro_rata.Run] = []
        wanted = pro_rata.entries_reached(shares, self._round_lot)
        for size, count in self._sizes.items():
            if wanted <= 0:
                break
            runs.append(pro_rata.Run(size, count - 1 if size == without_size else count, 0))
            wanted -= runs[-1].count
        return pro_rata.allocate_runs(runs, self.shares - without_size, shares, self._round_lot)

    def _oldest_among(self, count: int) -> Entry | None:
        """Of the first `count` entries, the oldest that is a self-match and not the setter."""
        if not count:
            return None
        last_key, reached, beyond = self._at(count - 1).key, self._reached, self._beyond
        while beyond and beyond[0][0] <= last_key:
            entry = heappop(beyond)[1]
            heappush(reached, (entry.stamp, entry))
        while reached:
            entry = reached[0][1]
            if entry.key <= last_key and self._has(entry):
                return entry
            heappop(reached)
            if self._has(entry):
                heappush(beyond, (entry.key, entry))
        return None

    def _conflicts(self, entry: Entry) -> bool:
        return (
            anti_internalization.option(self._taker, entry.order, self._rulebook)
            is not SelfMatch.OFF
        )

    def _has(self, entry: Entry) -> bool:
        place = self._place(entry)
        return place < len(self._backward) and self._at(place) is entry

    def _place(self, entry: Entry) -> int:
        low, high = 0, len(self._backward)
        while low < high:
            middle = (low + high) >> 1
            if self._at(middle).key < entry.key:
                low = middle + 1
            else:
                high = middle
        return low

    def _at(self, place: int) -> Entry:
        return self._backward[-1 - place]


def _fits(entry: Entry, shares: int) -> bool:
    return shares > 0 and entry.order.minimum <= shares
