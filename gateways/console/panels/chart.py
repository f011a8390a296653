"""The lines of the price chart: samples of a few symbols' markets."""

from array import array
from bisect import bisect_left
from collections import OrderedDict
from itertools import islice

from exchange.view import SymbolView, VenueView

MAX_SYMBOLS = 24
MAX_SAMPLES = 3_600
_HOLDS_MS = 1_000  # How long a sample stands for the market if no other is taken.
_COLUMNS = 7  # Time in ms, lower band, upper band, NBB, NBO, last sale, 1 if it is not trading.


class Samples:
    """For the symbols last looked at; until there are enough of those, the first listed."""

    def __init__(self) -> None:
        self._rows: OrderedDict[str, array[int]] = OrderedDict()
        self._taken_ms: dict[str, int] = {}

    def take(self, venue: VenueView, now_ms: int) -> None:
        for symbol in islice(venue.listed(), MAX_SYMBOLS):
            if len(self._rows) < MAX_SYMBOLS:
                self._rows.setdefault(symbol, array("q"))
        for symbol, rows in self._rows.items():
            self._sample(rows, venue.symbol(symbol), now_ms)

    def since(self, symbol: SymbolView, from_ms: int, now_ms: int) -> list[int]:
        """Row after row, flat. Time that was not sampled has a row of zeros: nothing to draw."""
        rows = self._rows.setdefault(symbol.name, array("q"))
        self._rows.move_to_end(symbol.name)
        if len(self._rows) > MAX_SYMBOLS:
            self._taken_ms.pop(self._rows.popitem(last=False)[0], None)
        self._sample(rows, symbol, now_ms)
        first = bisect_left(range(0, len(rows), _COLUMNS), from_ms, key=rows.__getitem__)
        return rows[first * _COLUMNS :].tolist()

    def _sample(self, rows: "array[int]", symbol: SymbolView, now_ms: int) -> None:
        lapses_ms = self._taken_ms.get(symbol.name, now_ms) + _HOLDS_MS
        self._taken_ms[symbol.name] = now_ms
        if lapses_ms < now_ms:
            _add(rows, lapses_ms, [0] * (_COLUMNS - 1))
        lower, upper, nbb, nbo, *_ = symbol.prices()
        _add(rows, now_ms, [lower, upper, nbb, nbo, symbol.last_sale(), symbol.is_halted()])


def _add(rows: "array[int]", now_ms: int, values: list[int]) -> None:
    if rows and rows[-_COLUMNS] > now_ms:  # A reset has set the clock back.
        del rows[:]
    if rows[1 - _COLUMNS :].tolist() == values:
        return
    if rows and rows[-_COLUMNS] == now_ms:
        del rows[-_COLUMNS:]
    rows.append(now_ms)
    rows.extend(values)
    del rows[: -MAX_SAMPLES * _COLUMNS]
