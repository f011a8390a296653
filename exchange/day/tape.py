"""The day's trades, packed: 64 bytes for each of ours, and 32 for each made elsewhere."""

from array import array
from bisect import bisect_left, bisect_right
from typing import Final, NamedTuple

import msgspec

_COLUMNS: Final = 8
_TIME: Final = 1
_LOCATE: Final = 2
_AWAY_PRICE: Final = 3
_AWAY_COLUMNS: Final = 4  # Our last match number at the time, the time, the locate, the price.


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


class Tape:
    """The cores add to it, and reviews and reports read it."""

    def __init__(self) -> None:
        self.broken: set[int] = set()
        self.reset_after: dict[int, int] = {}  # By locate: the last match before a symbol's reset.
        self._rows = array("q")
        self._away = array("q")

    def add(self, row: tuple[int, int, int, int, int, int, int, int]) -> None:
        """`row` has the fields of a `Trade`. Match numbers are consecutive."""
        self._rows.extend(row)

    def add_away(self, time_ns: int, locate: int, price: int) -> None:
        self._away.extend((self.matches().stop - 1, time_ns, locate, price))

    def reset_symbol(self, time_ns: int, locate: int) -> None:
        """Its trades so far no longer count toward its last sale or volume."""
        self.add_away(time_ns, locate, 0)
        self.reset_after[locate] = self.matches().stop - 1

    def clear(self) -> None:
        self.broken.clear()
        self.reset_after.clear()
        del self._rows[:]
        del self._away[:]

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

    def last_sales(self, locates: set[int], at_ns: int) -> dict[int, int]:
        """The consolidated last sale of each symbol that had one by then, without broken trades."""
        ours: dict[int, Trade] = {}
        for match in reversed(self.between(0, at_ns)):
            if len(ours) == len(locates):
                break
            locate = self._rows[(match - self._rows[0]) * _COLUMNS + _LOCATE]
            if locate in locates and locate not in ours and match not in self.broken:
                ours[locate] = self.get(match)
        prices = {locate: trade.price for locate, trade in ours.items()}

        oldest = min([ours[locate].match if locate in ours else -1 for locate in locates] or [-1])
        unsettled, away = set(locates), self._away
        for row in range(len(away) - _AWAY_COLUMNS, -1, -_AWAY_COLUMNS):
            if not unsettled or away[row] < oldest:
                break
            locate = away[row + _LOCATE]
            if locate in unsettled and away[row + _TIME] <= at_ns:
                unsettled.remove(locate)
                if locate not in ours or away[row] >= ours[locate].match:
                    prices[locate] = away[row + _AWAY_PRICE]
        return prices

    def save(self) -> bytes:
        packed = (memoryview(self._rows), memoryview(self._away))
        return msgspec.msgpack.encode((sorted(self.broken), self.reset_after, *packed))

    def load(self, data: bytes) -> None:
        broken, self.reset_after, rows, away = msgspec.msgpack.decode(data)
        self.broken, self._rows, self._away = set(broken), array("q", rows), array("q", away)

    def _time_of(self, match: int) -> int:
        time_ns: int = self._rows[(match - self._rows[0]) * _COLUMNS + _TIME]
        return time_ns
