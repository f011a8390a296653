"""Each order's life, read from what the journal recorded and never recomputed."""

from array import array

import msgspec
from librt.strings import BytesWriter

from exchange.history import event_records
from exchange.journal import batch, packing
from exchange.journal.file import Journal
from exchange.messages.order_events import Broken, OrderEvent
from exchange.orders.causes import Cause


class OrderHistory:
    """The index of the day's order events. Each stored event points to its order's one before."""

    def __init__(self, journal: Journal) -> None:
        self.first_reference = 1
        # For an order's id: the offset of its latest record. For a later reference: minus the id.
        self.index = array("q")
        self._journal = journal
        self._turn = BytesWriter()  # The events of the record about to be written.
        self._turn_count = 0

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
        event_records.write_event(self._turn, event, previous_offset, time_ns)
        self._turn_count += 1

    def ignore(self, order_id: int, client_id: str, time_ns: int) -> None:
        """Record a message that reused one of this order's ids."""
        link, details = self._link(order_id), (client_id,)
        row = ("ignored", order_id, link, time_ns, Cause.DUPLICATE, 0, 0, 0, 0, 0, (), details)
        self._turn.write(msgspec.msgpack.encode(row))
        self._turn_count += 1

    def record_break(self, event: Broken, time_ns: int) -> None:
        """An earlier day's order has nothing here to link to."""
        fill = event.fill
        link = self._link(fill.order) if fill.order >= self.first_reference else 0
        details = (fill.match, fill.reason, fill.review, fill.symbol)
        amounts = (fill.shares, event.open_shares, fill.price, 0, fill.order)
        row = ("broken", fill.order, link, time_ns, fill.cause, *amounts, event.market, details)
        self._turn.write(msgspec.msgpack.encode(row))
        self._turn_count += 1

    def turn(self) -> bytes:
        """This turn's events, as the journal's record holds them."""
        head = BytesWriter()
        packing.array(head, self._turn_count)
        return head.getvalue() + self._turn.getvalue()

    def end_turn(self) -> None:
        self._turn.truncate(0)
        self._turn_count = 0

    def order_of(self, reference: int) -> int:
        """The id of the order that had this reference today; 0 if none had."""
        row = reference - self.first_reference
        if not 0 <= row < len(self.index) or not self.index[row]:
            return 0
        return -self.index[row] if self.index[row] < 0 else reference

    def life(self, reference: int) -> list[batch.Record]:
        """The events of the order that had this reference, oldest first. Empty if none had."""
        order_id = self.order_of(reference)
        offset = self.index[order_id - self.first_reference] if order_id else 0
        life: list[batch.Record] = []
        while offset:
            if offset == self._journal.end:
                records = batch.decode_records(self.turn())
            else:
                records = batch.records_of(self._journal.record_at(offset))
            own = [record for record in records if record.order == order_id]
            life += reversed(own)
            offset = own[0].previous_offset
        return life[::-1]

    def _link(self, order_id: int) -> int:
        row = order_id - self.first_reference
        previous_offset: int = self.index[row]
        self.index[row] = self._journal.end
        return previous_offset
