"""Finds one order's events in a journaled turn, without decoding the rest of that turn."""

from array import array
from bisect import bisect_left, bisect_right
from collections import OrderedDict
from collections.abc import Iterator
from itertools import accumulate
from typing import Final

from exchange.journal import batch
from exchange.journal.file import RECORD_HEADER_BYTES, Journal

MAX_INDEXED_EVENTS: Final = 500_000  # At 24 bytes each.
_SMALL_TURN_BYTES: Final = 4_096  # Decoding this much is quicker than indexing it.


class _Turn:
    """Where in the journal each event of one turn is."""

    def __init__(self, payload: bytes, payload_offset: int) -> None:
        orders, sizes = batch.orders_and_sizes(payload)
        first = payload_offset + batch.sent_offset(payload) - sum(sizes)
        places = sorted(range(len(orders)), key=orders.__getitem__)
        self.size = len(orders)
        self._offsets = array("q", accumulate(sizes, initial=first))
        self._orders = array("q", sorted(orders))
        self._places = array("q", places)

    def newest_first(self, order: int, journal: Journal) -> Iterator[batch.Record]:
        first, stop = bisect_left(self._orders, order), bisect_right(self._orders, order)
        for i in range(stop - 1, first - 1, -1):
            place = self._places[i]
            start, end = self._offsets[place], self._offsets[place + 1]
            yield batch.decode_record(journal.read(start, end - start))


class TurnIndex:
    """A large turn is indexed when it is first read. The turns read most recently are kept."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._turns: OrderedDict[int, _Turn] = OrderedDict()  # By offset.
        self._events = 0

    def newest_first(self, offset: int, order: int) -> Iterator[batch.Record]:
        """The order's events in the turn at this offset."""
        if offset not in self._turns:
            payload = self._journal.record_at(offset)
            if len(payload) <= _SMALL_TURN_BYTES:
                return reversed([each for each in batch.records_of(payload) if each.order == order])
            self._keep(offset, _Turn(payload, offset + RECORD_HEADER_BYTES))
        self._turns.move_to_end(offset)
        return self._turns[offset].newest_first(order, self._journal)

    def _keep(self, offset: int, turn: _Turn) -> None:
        while self._events > MAX_INDEXED_EVENTS:
            self._events -= _weight(self._turns.popitem(last=False)[1])
        self._turns[offset] = turn
        self._events += _weight(turn)


def _weight(turn: _Turn) -> int:
    """Its objects take as much as 20 events do. No one turn may fill the index alone."""
    return min(20 + turn.size, MAX_INDEXED_EVENTS // 4)
