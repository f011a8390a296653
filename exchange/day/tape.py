"""The day's trades, packed: 72 bytes for each of ours, and 40 for each made elsewhere."""

from array import array
from bisect import bisect_left, bisect_right
from typing import Final, NamedTuple

import msgspec

_COLUMNS: Final = 8
_TIME: Final = 1
_LOCATE: Final = 2
_AWAY_PRICE: Final = 3
_AWAY_COLUMNS: Final = 4  # Our last match number at the time, the time, the locate, the price.
_ROWS_PER_BATCH: Final = 1_024
_Saved = tuple[list[int], dict[int, int], bytes, bytes]


class Trade(NamedTuple):
    """A trade on our book."""

    match: int
    time_ns: int
    locate: int
    shares: int
    price: int
    reference_price: int  # The last sale before the taker's first fill, or 0 (reading R37).
    buy_order: int
    sell_order: int


class _RowsBySymbol:
    """Which rows of a table are each symbol's. It is filled in batches, off the path of a trade."""

    def __init__(self, table: "array[int]", columns: int) -> None:
        self._table = table
        self._columns = columns
        self._starts: dict[int, array[int]] = {}  # By locate: where each of its rows starts.
        self._end = 0

    def keep_up(self) -> None:
        """After each new row. It gains on the rows that were loaded, too."""
        if len(self._table) % (_ROWS_PER_BATCH * self._columns) == 0:
            self.read_on()

    def read_on(self) -> bool:
        """A bounded step. False if there was nothing left to read."""
        table, first = self._table, self._end
        self._end = min(len(table), first + 2 * _ROWS_PER_BATCH * self._columns)
        for start in range(first, self._end, self._columns):
            locate = table[start + _LOCATE]
            if locate not in self._starts:
                self._starts[locate] = array("q")
            self._starts[locate].append(start)
        return first < self._end

    def starts(self, locate: int) -> "array[int]":
        while self.read_on():
            pass
        return self._starts.get(locate) or array("q")

    def count_by(self, starts: "array[int]", at_ns: int) -> int:
        return bisect_right(starts, at_ns, key=self._time_at)

    def _time_at(self, start: int) -> int:
        return self._table[start + _TIME]


class Tape:
    """The cores add to it, and reviews and reports read it."""

    def __init__(self) -> None:
        self.broken: set[int] = set()
        self.reset_after: dict[int, int] = {}  # By locate: the last match before a symbol's reset.
        self._rows = array("q")
        self._away = array("q")
        self.clearings = 0  # Whoever reads it in slices must begin again when this changes.
        self._broken_shares: dict[int, int] = {}  # By order.
        self._ours_by_symbol = _RowsBySymbol(self._rows, _COLUMNS)
        self._away_by_symbol = _RowsBySymbol(self._away, _AWAY_COLUMNS)

    def add(self, row: tuple[int, int, int, int, int, int, int, int]) -> None:
        """`row` has the fields of a `Trade`. Match numbers are consecutive."""
        self._rows.extend(row)
        self._ours_by_symbol.keep_up()

    def add_away(self, time_ns: int, locate: int, price: int) -> None:
        self._away.extend((self.matches().stop - 1, time_ns, locate, price))
        self._away_by_symbol.keep_up()

    def remove_away(self, locate: int, price: int, spares_last_sale: bool) -> bool:
        """The symbol's latest trade elsewhere at this price. False if it has had none."""
        starts = self._away_by_symbol.starts(locate)
        for place in range(len(starts) - (2 if spares_last_sale else 1), -1, -1):
            if self._away[starts[place] + _AWAY_PRICE] == price:
                self._away[starts.pop(place) + _LOCATE] = 0  # No symbol has that code.
                return True
        return False

    def mark_broken(self, match: int) -> None:
        if match not in self.broken:
            self.broken.add(match)
            trade = self.get(match)
            for order in (trade.buy_order, trade.sell_order):
                self._broken_shares[order] = self.broken_shares(order) + trade.shares

    def broken_shares(self, order: int) -> int:
        return self._broken_shares.get(order, 0)

    def reset_symbol(self, time_ns: int, locate: int) -> None:
        """Its trades so far no longer count toward its last sale or volume."""
        self.add_away(time_ns, locate, 0)
        self.reset_after[locate] = self.matches().stop - 1

    def clear(self) -> None:
        self.clearings += 1
        self.reset_after.clear()
        self._replace_rows(b"", b"")

    def matches(self) -> range:
        rows = self._rows
        return range(rows[0], rows[-_COLUMNS] + 1) if rows else range(0)

    def between(self, start_ns: int, end_ns: int) -> range:
        """The matches of a period, both ends included."""
        matches = self.matches()
        first = bisect_left(matches, start_ns, key=self._time_of)
        return matches[first : bisect_right(matches, end_ns, key=self._time_of)]

    def get(self, match: int) -> Trade:
        start = (match - self._rows[0]) * _COLUMNS
        return Trade._make(self._rows[start : start + _COLUMNS])

    def index_some(self) -> bool:
        """A bounded step toward quick `last_sales` after a `load`. False once none is needed."""
        return self._ours_by_symbol.read_on() or self._away_by_symbol.read_on()

    def last_sales(self, locates: set[int], at_ns: int) -> dict[int, int]:
        """The consolidated last sale of each symbol that had one by then, without broken trades."""
        prices: dict[int, int] = {}
        for locate in locates:
            match = self._last_standing(locate, at_ns)
            if match:
                prices[locate] = self.get(match).price
            starts = self._away_by_symbol.starts(locate)
            count = self._away_by_symbol.count_by(starts, at_ns)
            if count and (not match or self._away[starts[count - 1]] >= match):
                prices[locate] = self._away[starts[count - 1] + _AWAY_PRICE]
        return prices

    def save(self) -> bytes:
        packed = (memoryview(self._rows), memoryview(self._away))
        return msgspec.msgpack.encode((sorted(self.broken), self.reset_after, *packed))

    def load(self, data: bytes) -> None:
        """Raises ValueError or msgspec's DecodeError if it is not what `save` gives."""
        broken, self.reset_after, rows, away = msgspec.msgpack.decode(data, type=_Saved)
        self._replace_rows(rows, away)
        if len(self._rows) % _COLUMNS or len(self._away) % _AWAY_COLUMNS:
            raise ValueError("a row of trades is cut short")
        matches = self.matches()
        if (matches.stop - matches.start) * _COLUMNS != len(self._rows):
            raise ValueError("the match numbers are not consecutive")
        for match in broken:
            if match not in matches:
                raise ValueError(f"match {match} is broken, but was never made")
            self.mark_broken(match)

    def _replace_rows(self, rows: bytes, away: bytes) -> None:
        self.broken.clear()
        self._broken_shares.clear()
        self._rows, self._away = array("q", rows), array("q", away)
        self._ours_by_symbol = _RowsBySymbol(self._rows, _COLUMNS)
        self._away_by_symbol = _RowsBySymbol(self._away, _AWAY_COLUMNS)

    def _last_standing(self, locate: int, at_ns: int) -> int:
        """The match, or 0. The broken trades that it passes are never looked at again."""
        starts = self._ours_by_symbol.starts(locate)
        count = standing = self._ours_by_symbol.count_by(starts, at_ns)
        while standing and self._rows[starts[standing - 1]] in self.broken:
            standing -= 1
        del starts[standing:count]
        return self._rows[starts[standing - 1]] if standing else 0

    def _time_of(self, match: int) -> int:
        time_ns: int = self._rows[(match - self._rows[0]) * _COLUMNS + _TIME]
        return time_ns
