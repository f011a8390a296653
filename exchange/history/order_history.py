"""Each order's life, read from what the journal recorded and never recomputed."""

from array import array
from collections.abc import Iterator
from typing import Final

import msgspec
from librt.strings import BytesWriter

from exchange.compiled import IS_COMPILED
from exchange.history.event_packer import EventPacker
from exchange.history.event_records import row_of
from exchange.history.turn_index import TurnIndex
from exchange.journal import batch, packing
from exchange.journal.file import Journal, JournalError
from exchange.messages.order_events import Broken, OrderEvent
from exchange.orders.causes import Cause

_encode: Final = msgspec.msgpack.Encoder().encode


class OrderHistory:
    """The index of the day's order events. Each stored event points to its order's one before."""

    def __init__(self, journal: Journal) -> None:
        self.first_reference = 1
        # For an order's id: the offset of its latest record. For a later reference: minus the id.
        self.index = array("q")
        self._journal = journal
        self._turn = BytesWriter()  # The events of the record about to be written.
        self._turn_count = 0
        self._packer = EventPacker()
        self._journaled = TurnIndex(journal)
        # When this turn is asked about, its events so far move here, so each is decoded once.
        self._decoded: dict[int, list[batch.Record]] = {}
        self._decoded_count = 0
        self._decoded_pieces: list[bytes] = []

    def record(self, event: OrderEvent, time_ns: int) -> None:
        order_id, index = event.order.id, self.index
        row, rows = event.reference - self.first_reference, len(index)
        previous_offset = 0
        if row == rows and event.reference == order_id:
            index.append(self._journal.end)
        else:
            if row >= rows:
                index.extend([0] * (row + 1 - rows))
            if event.reference != order_id:
                index[row] = -order_id
            previous_offset = self._link(order_id)
        if IS_COMPILED:
            self._packer.write(self._turn, event, previous_offset, time_ns)
        else:
            self._turn.write(_encode(row_of(event, previous_offset, time_ns)))
        self._turn_count += 1

    def ignore(self, order_id: int, client_id: str, time_ns: int) -> None:
        """Record a message that reused one of this order's ids."""
        link, details = self._link(order_id), (client_id,)
        row = ("ignored", order_id, link, time_ns, Cause.DUPLICATE, 0, 0, 0, 0, 0, (), details)
        self._turn.write(_encode(row))
        self._turn_count += 1

    def record_break(self, event: Broken, time_ns: int) -> None:
        """An earlier day's order has nothing here to link to."""
        fill = event.fill
        link = self._link(fill.order) if fill.order >= self.first_reference else 0
        details = (fill.match, fill.reason, fill.review, fill.symbol)
        amounts = (fill.shares, event.open_shares, fill.price, 0, fill.order)
        row = ("broken", fill.order, link, time_ns, fill.cause, *amounts, event.market, details)
        self._turn.write(_encode(row if fill.fee is None else (*row, -fill.fee)))
        self._turn_count += 1

    def turn(self) -> bytes:
        """This turn's events, as the journal's record holds them."""
        events = self._turn.getvalue()
        if self._decoded_count:
            events = b"".join([*self._decoded_pieces, events])
        return _as_array(self._turn_count, events)

    def events_in_turn(self) -> int:
        return self._turn_count

    def end_turn(self) -> None:
        self._turn.truncate(0)
        self._turn_count = 0
        if self._decoded_count:
            self._decoded.clear()
            self._decoded_pieces.clear()
            self._decoded_count = 0

    def order_of(self, reference: int) -> int:
        """The id of the order that had this reference today; 0 if none had."""
        row = reference - self.first_reference
        if not 0 <= row < len(self.index) or not self.index[row]:
            return 0
        return -self.index[row] if self.index[row] < 0 else reference

    def life(self, reference: int) -> list[batch.Record]:
        """The events of the order that had this reference, oldest first. Empty if none had."""
        return list(self.newest_first(reference))[::-1]

    def newest_first(self, reference: int) -> Iterator[batch.Record]:
        """The same events, each read when it is asked for. Other turns may come meanwhile."""
        order_id = self.order_of(reference)
        offset: int = self.index[order_id - self.first_reference] if order_id else 0
        while offset:
            records: Iterator[batch.Record]
            if offset == self._journal.end:
                records = reversed(self._in_this_turn(order_id))
            else:
                records = self._journaled.newest_first(offset, order_id)
            here, offset = offset, 0
            for record in records:
                offset = record.previous_offset
                yield record
            if not 0 <= offset < here:  # It could go round for ever.
                cause = f"order {order_id}'s event before it is not earlier in the file"
                path = self._journal.path
                raise JournalError(f"{path}: the record at offset {here} cannot be used: {cause}")

    def _in_this_turn(self, order_id: int) -> list[batch.Record]:
        if self._decoded_count < self._turn_count:
            self._decoded_pieces.append(self._turn.getvalue())
            self._turn.truncate(0)
            fresh = _as_array(self._turn_count - self._decoded_count, self._decoded_pieces[-1])
            for record in batch.decode_records(fresh):
                self._decoded.setdefault(record.order, []).append(record)
            self._decoded_count = self._turn_count
        return self._decoded[order_id]

    def _link(self, order_id: int) -> int:
        row = order_id - self.first_reference
        previous_offset: int = self.index[row]
        self.index[row] = self._journal.end
        return previous_offset


def _as_array(count: int, events: bytes) -> bytes:
    head = BytesWriter()
    packing.array(head, count)
    return head.getvalue() + events
