"""What a gateway must remember of a finished order, kept in the journal and out of memory."""

from array import array

from librt.strings import read_u32_be, write_u32_be

from exchange.history.order_history import OrderHistory
from exchange.journal.streams import Stream

FINISHED_ORDERS = "#shelf"  # The name of its stream, which journals hold.


class FinishedOrderStore:
    """Holds opaque data for each order, at a cost in memory of four bytes per reference number."""

    def __init__(self, stream: Stream, history: OrderHistory) -> None:
        self.numbers = array("I")  # Of each order's latest message in the stream; 0 for none.
        self._stream = stream
        self._history = history

    def put(self, order_id: int, data: bytes) -> None:
        row = order_id - self._history.first_reference
        if row >= len(self.numbers):
            self.numbers.extend([0] * (row + 1024 - len(self.numbers)))
        self.numbers[row] = self._stream.next_number
        out = self._stream.begin_message()
        write_u32_be(out, len(data))
        out.write(data)

    def get(self, order_id: int) -> bytes:
        """What was last put for the order."""
        number: int = self.numbers[order_id - self._history.first_reference]
        first, _, run = self._stream.read(number)
        end = 0
        for _ in range(number - first + 1):
            start = end + 4
            end = start + int(read_u32_be(run, end))
        return run[start:end]
