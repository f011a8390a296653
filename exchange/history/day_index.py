"""The day by owner: whose each order is, its events, trades and positions, and each port's turns.

It is read from the journal when someone asks, so orders pay nothing for it, and a restart loses
nothing. Each answer first reads what has been written since the last.
"""

from array import array
from collections.abc import Iterator
from typing import Final, NamedTuple

import msgspec

from exchange.history.event_index import EventIndex, kind_of
from exchange.history.event_records import DETAILS
from exchange.history.order_history import OrderHistory
from exchange.journal import batch
from exchange.journal.file import FIRST_OFFSET, RECORD_HEADER_BYTES, Journal
from exchange.messages.commands import ResetMarket

_SLICE_BYTES: Final = 128 * 1024  # A few milliseconds of reading.
_SLICE_EVENTS: Final = 1_000  # Of a turn that is larger than a slice.
_PORT, _FIRM, _SYMBOL, _SIDE = map(DETAILS["accepted"].index, ("port", "firm", "symbol", "side"))
_CLIENT_ID: Final = DETAILS["accepted"].index("client_id")
_MATCH: Final = DETAILS["executed"].index("match")
_FIRST_EVENTS: Final = ("accepted", "rejected")
_CHANGES_OF_TERMS: Final = ("replaced", "modified")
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
    """Its answers hold for all that has been journaled, once `catch_up` has ended.

    A gateway remembers the client ids of its own ports. Those of `unwired_port` are kept here.
    """

    def __init__(self, journal: Journal, history: OrderHistory, unwired_port: str) -> None:
        self.traded: dict[Owner, Traded] = {}  # Since the day began, or the whole market was reset.
        self.matches: dict[str, array[int]] = {}  # Likewise, by symbol.
        self.events = EventIndex()
        self.turns: dict[str, array[int]] = {}  # By source or stream: where it had messages.
        self.unwired_ids: dict[str, int] = {}  # The latest order with each client id.
        self._journal = journal
        self._history = history
        self._unwired_port = unwired_port
        self._cursor = FIRST_OFFSET
        self._large_turn: list[msgspec.Raw] = []  # The unread events at the cursor, last first.
        self._turn_end = FIRST_OFFSET
        self._owners: list[Owner] = []
        self._owner_numbers: dict[Owner, int] = {}
        # By an order's id, less the day's first reference number.
        self._owner_of = array("I")
        self._latest_terms = array("I")

    def unread_bytes(self) -> int:
        return self._journal.end - self._cursor

    def has_read(self, offset: int) -> bool:
        """Whether it has read the whole of the turn at this offset."""
        return offset < self._cursor

    def read_slice(self, extra_bytes: int = 0) -> None:
        journal = self._journal
        stop = min(journal.end, self._cursor + _SLICE_BYTES + extra_bytes)
        while self._cursor < stop:
            if not self._large_turn:
                self._begin_turn(journal.record_at(self._cursor))
            events = _SLICE_EVENTS * (1 + extra_bytes // _SLICE_BYTES)
            for _ in range(min(events, len(self._large_turn))):
                self._note_event(batch.decode_record(self._large_turn.pop()))
            if self._large_turn:
                return
            self._cursor = self._turn_end

    def catch_up(self) -> Iterator[None]:
        """Yields between slices, so that the caller can let the venue work."""
        self.read_slice()
        while self.unread_bytes():
            end = self._journal.end
            yield
            # Whatever was written meanwhile is read as well, or a busy venue would never be caught.
            self.read_slice(self._journal.end - end)

    def owner_of(self, order: int) -> Owner:
        """Of an order that was accepted or rejected today."""
        number: int = self._owner_of[order - self._history.first_reference]
        return self._owners[number]

    def _begin_turn(self, payload: bytes) -> None:
        """A turn of the usual size is read whole."""
        self._turn_end = self._cursor + RECORD_HEADER_BYTES + len(payload)
        head = batch.head_of(payload)
        if _WHOLE_RESET in payload and _resets_the_market(head):
            self.traded.clear()
            self.matches.clear()
        self._note_turn(head)
        records: list[batch.Record] = []
        if len(payload) > _SLICE_BYTES:
            self._large_turn = batch.undecoded_records_of(payload)[::-1]
        else:
            records = batch.records_of(payload)
        if records or self._large_turn:
            self.events.begin_turn(self._cursor)
        for record in records:
            self._note_event(record)

    def _note_turn(self, head: batch.Head) -> None:
        names = {source for source, kind, _ in head.inputs if kind == batch.MESSAGE}
        for name in names.union([run[0] for run in head.sent]):
            if name not in self.turns:
                self.turns[name] = array("q")
            self.turns[name].append(self._cursor)

    def _note_event(self, record: batch.Record) -> None:
        row = record.order - self._history.first_reference
        if row < 0:  # The break of an earlier day's trade.
            self.events.skip()
            return
        if record.type in _FIRST_EVENTS:
            self._note_owner(record, row)
        if record.type in _FIRST_EVENTS or record.type in _CHANGES_OF_TERMS:
            self._latest_terms[row] = len(self.events)
        owner = self.owner_of(record.order)
        terms = self._latest_terms[row]
        self.events.add(owner.port, owner.mpid, owner.symbol, kind_of(record), terms)
        if record.type in _FILL_SIGNS:
            self._note_fill(record, owner)

    def _note_owner(self, record: batch.Record, row: int) -> None:
        terms = record.details
        assert terms is not None, "an order's first record has its terms"
        owner = Owner(
            str(terms[_PORT]), str(terms[_FIRM]), str(terms[_SYMBOL]), terms[_SIDE] == "buy"
        )
        if owner not in self._owner_numbers:
            self._owner_numbers[owner] = len(self._owners)
            self._owners.append(owner)
        if row >= len(self._owner_of):
            padding = [0] * (row + 1 - len(self._owner_of))
            self._owner_of.extend(padding)
            self._latest_terms.extend(padding)
        self._owner_of[row] = self._owner_numbers[owner]
        if owner.port == self._unwired_port and terms[_CLIENT_ID]:
            self.unwired_ids[str(terms[_CLIENT_ID])] = record.order

    def _note_fill(self, record: batch.Record, owner: Owner) -> None:
        shares = _FILL_SIGNS[record.type] * record.shares
        traded = self.traded.get(owner) or self.traded.setdefault(owner, Traded())
        traded.shares += shares
        traded.value += shares * record.price
        if record.type == "executed" and owner.is_buy:
            assert record.details is not None
            if owner.symbol not in self.matches:
                self.matches[owner.symbol] = array("q")
            self.matches[owner.symbol].append(int(record.details[_MATCH] or 0))


def _resets_the_market(head: batch.Head) -> bool:
    return any(source == batch.VENUE and data == _WHOLE_RESET for source, _, data in head.inputs)
