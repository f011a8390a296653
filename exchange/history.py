"""Each order's life, read from what the journal recorded and never recomputed."""

from array import array

from exchange import batch
from exchange.causes import Cause
from exchange.events import OrderEvent
from exchange.journal import Journal


class History:
    """Eight bytes per reference number. Each stored event points to the one before it."""

    def __init__(self, journal: Journal) -> None:
        self.first_reference = 1
        self._journal = journal
        # For an order's id: the offset of its latest record. For a later reference: minus the id.
        self._index = array("q")

    def record(self, event: OrderEvent, time_ns: int) -> object:
        """The event as a row of `batch.Record`, for the record about to be written."""
        order_id = event.order.id
        row = event.reference - self.first_reference
        while len(self._index) <= row:
            self._index.append(0)
        if event.reference != order_id:
            self._index[row] = -order_id
        return (
            event.type,
            order_id,
            self._link(order_id),
            time_ns,
            event.cause,
            event.shares,
            event.open_shares,
            event.price,
            event.displayed_price,
            event.reference,
            event.market,
            event.details(),
        )

    def ignore(self, order_id: int, client_id: str, time_ns: int) -> object:
        """A row for a message that reused one of this order's ids."""
        link, details = self._link(order_id), (client_id,)
        return ("ignored", order_id, link, time_ns, Cause.DUPLICATE, 0, 0, 0, 0, 0, (), details)

    def life(self, reference: int) -> list[batch.Record]:
        """The events of the order that had this reference, oldest first. Empty if none had."""
        row = reference - self.first_reference
        if not 0 <= row < len(self._index):
            return []
        order_id = -self._index[row] if self._index[row] < 0 else reference
        offset = self._index[order_id - self.first_reference]
        life: list[batch.Record] = []
        while offset:
            records = batch.records_of(self._journal.record_at(offset))
            own = [record for record in records if record.order == order_id]
            life += reversed(own)
            offset = own[0].previous_offset
        return life[::-1]

    def _link(self, order_id: int) -> int:
        row = order_id - self.first_reference
        previous_offset: int = self._index[row]
        self._index[row] = self._journal.end
        return previous_offset
