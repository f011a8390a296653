"""The day's trades, packed, so that a busy day costs 64 bytes for each."""

from array import array
from typing import Final, NamedTuple

_COLUMNS: Final = 8


class Trade(NamedTuple):
    match: int
    time_ns: int
    locate: int
    shares: int
    price: int
    reference_price: int  # R37: the last sale before the taker's first fill; 0 if none.
    buy_order: int
    sell_order: int


class Tape:
    def __init__(self) -> None:
        self.broken: set[int] = set()
        self._rows = array("q")

    def add(self, row: tuple[int, int, int, int, int, int, int, int]) -> None:
        """`row` has the fields of a `Trade`. Match numbers are consecutive."""
        self._rows.extend(row)

    def clear(self) -> None:
        self.broken.clear()
        del self._rows[:]

    def matches(self) -> range:
        rows = self._rows
        return range(rows[0], rows[-_COLUMNS] + 1) if rows else range(0)

    def get(self, match: int) -> Trade:
        start = (match - self._rows[0]) * _COLUMNS
        return Trade._make(self._rows[start : start + _COLUMNS])
