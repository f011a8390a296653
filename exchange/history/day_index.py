"""Who owns each of the day's orders, and what each owner has bought and sold.

It is read from the journal when someone asks, so orders pay nothing for it, and a restart loses
nothing. Each answer first reads what has been written since the last.
"""

from array import array
from collections.abc import Iterator
from typing import Final, NamedTuple

import msgspec

from exchange.history.event_records import DETAILS
from exchange.history.order_history import OrderHistory
from exchange.journal import batch
from exchange.journal.file import FIRST_OFFSET, RECORD_HEADER_BYTES, Journal
from exchange.messages.commands import ResetMarket

_SLICE_BYTES: Final = 256 * 1024  # A few milliseconds of reading.
_PORT, _FIRM, _SYMBOL, _SIDE = map(DETAILS["accepted"].index, ("port", "firm", "symbol", "side"))
_FILL_SIGNS: Final = {"executed": 1, "routed": 1, "broken": -1}
_WHOLE_RESET: Final = msgspec.msgpack.encode(ResetMarket())


class Owner(NamedTuple):
    """What never changes about an order."""

    port: str
    mpid: str
    symbol: str
    is_buy: bool


class Traded:
    """One owner's fills, less those that were broken. The value is in $0.0001."""

    def __init__(self) -> None:
        self.shares = 0
        self.value = 0


class DayIndex:
    """Its answers hold for all that has been journaled, once `catch_up` has ended."""

    def __init__(self, journal: Journal, history: OrderHistory) -> None:
        self.traded: dict[Owner, Traded] = {}  # Since the day began, or the whole market was reset.
        self._journal = journal
        self._history = history
        self._cursor = FIRST_OFFSET
        self._owners: list[Owner] = []
        self._owner_numbers: dict[Owner, int] = {}
        self._owner_of = array("I")  # By an order's id, less the day's first reference number.

    def catch_up(self) -> Iterator[None]:
        """Yields between slices, so that the caller can let the venue work."""
        journal, grown = self._journal, 0
        while True:
            # Whatever was written meanwhile is read as well, or a busy venue would never be caught.
            stop = min(journal.end, self._cursor + _SLICE_BYTES + grown)
            while self._cursor < stop:
                payload = journal.record_at(self._cursor)
                self._read(payload)
                self._cursor += RECORD_HEADER_BYTES + len(payload)
            end = journal.end
            if self._cursor == end:
                return
            yield
            grown = journal.end - end

    def owner_of(self, order: int) -> Owner:
        """Of an order that was accepted or rejected today."""
        number: int = self._owner_of[order - self._history.first_reference]
        return self._owners[number]

    def _read(self, payload: bytes) -> None:
        if _WHOLE_RESET in payload and _resets_the_market(batch.head_of(payload)):
            self.traded.clear()
        first = self._history.first_reference
        for record in batch.records_of(payload):
            if record.type == "accepted" or record.type == "rejected":
                self._note_owner(record)
            elif record.type in _FILL_SIGNS and record.order >= first:  # Else an earlier day's.
                shares = _FILL_SIGNS[record.type] * record.shares
                owner = self.owner_of(record.order)
                traded = self.traded.get(owner) or self.traded.setdefault(owner, Traded())
                traded.shares += shares
                traded.value += shares * record.price

    def _note_owner(self, record: batch.Record) -> None:
        terms = record.details
        assert terms is not None, "an order's first record has its terms"
        owner = Owner(
            str(terms[_PORT]), str(terms[_FIRM]), str(terms[_SYMBOL]), terms[_SIDE] == "buy"
        )
        if owner not in self._owner_numbers:
            self._owner_numbers[owner] = len(self._owners)
            self._owners.append(owner)
        row = record.order - self._history.first_reference
        if row >= len(self._owner_of):
            self._owner_of.extend([0] * (row + 1 - len(self._owner_of)))
        self._owner_of[row] = self._owner_numbers[owner]


def _resets_the_market(head: batch.Head) -> bool:
    return any(source == batch.VENUE and data == _WHOLE_RESET for source, _, data in head.inputs)
