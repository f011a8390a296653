"""Each order's life, read from what the journal recorded and never recomputed."""

from array import array

from exchange import batch
from exchange.events import OrderEvent
from exchange.journal import Journal


class History:
    """Eight bytes per reference number. Each stored event points to the one before it."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        # For an order's id: the offset of its latest record. For a later reference: minus the id.
        self._index = array("q", [0])

    def record(self, event: OrderEvent, time_ns: int) -> object:
        """The event as a row of `batch.Record`, for the record about to be written."""
        index = self._index
        order_id = event.order.id
        while len(index) <= event.reference:
            index.append(0)
        if event.reference != order_id:
            index[event.reference] = -order_id
        previous_offset = index[order_id]
        index[order_id] = self._journal.end
        return (
            event.type,
            order_id,
            previous_offset,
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

    def life(self, reference: int) -> list[batch.Record]:
        """The events of the order that had this reference, oldest first. Empty if none had."""
        if not 0 < reference < len(self._index):
            return []
        order_id = -self._index[reference] if self._index[reference] < 0 else reference
        offset = self._index[order_id]
        life: list[batch.Record] = []
        while offset:
            records = batch.records_of(self._journal.record_at(offset))
            own = [record for record in records if record.order == order_id]
            life += reversed(own)
            offset = own[0].previous_offset
        return life[::-1]
