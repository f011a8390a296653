"""What a gateway must remember of a finished order, kept in the journal and out of memory."""

from array import array
from typing import Final

from librt.strings import read_u32_be, write_u32_be

from exchange.history.order_history import OrderHistory
from exchange.journal.streams import Stream

FINISHED_ORDERS = "#shelf"  # The name of its stream, which journals hold.
_KEPT_RUNS: Final = 4
_KEPT_REWRITES: Final = 4_096


class _Run:
    """The messages that one turn put, and where each ends."""

    def __init__(self, first: int, after: int, data: bytes) -> None:
        self.first = first
        self.after = after
        self._data = data
        self._ends = [0]
        for _ in range(after - first):
            self._ends.append(self._ends[-1] + 4 + int(read_u32_be(data, self._ends[-1])))

    def message(self, number: int) -> bytes:
        place = number - self.first
        return self._data[self._ends[place] + 4 : self._ends[place + 1]]


class FinishedOrderStore:
    """Holds opaque data for each order, at a cost in memory of four bytes per reference number."""

    def __init__(self, stream: Stream, history: OrderHistory) -> None:
        self.numbers = array("I")  # Of each order's latest message in the stream; 0 for none.
        self._stream = stream
        self._history = history
        # Breaking a sweep reads all its makers from one run, and rewrites its taker for each.
        self._runs: list[_Run] = []
        self._rewritten: dict[int, bytes] = {}

    def put(self, order_id: int, data: bytes) -> None:
        row = order_id - self._history.first_reference
        if row >= len(self.numbers):
            self.numbers.extend([0] * (row + 1024 - len(self.numbers)))
        elif self.numbers[row]:
            if len(self._rewritten) >= _KEPT_REWRITES:
                self._rewritten.clear()
            self._rewritten[order_id] = data
        self.numbers[row] = self._stream.next_number
        out = self._stream.begin_message()
        write_u32_be(out, len(data))
        out.write(data)

    def get(self, order_id: int) -> bytes:
        """What was last put for the order."""
        if order_id in self._rewritten:
            return self._rewritten[order_id]
        number: int = self.numbers[order_id - self._history.first_reference]
        for run in self._runs:
            if run.first <= number < run.after:
                self._runs.remove(run)
                break
        else:
            run = _Run(*self._stream.read(number))
        self._runs = [run, *self._runs[: _KEPT_RUNS - 1]]
        return run.message(number)
