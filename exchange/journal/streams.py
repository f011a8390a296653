"""The numbered messages that go out to one port, kept in the journal and read back from it."""

from array import array
from bisect import bisect_right
from collections.abc import Callable

from librt.strings import BytesWriter

from exchange.journal.file import Journal


class Run:
    """Consecutive messages of one stream in one batch."""

    __slots__ = ("count", "data", "first", "stream")

    def __init__(self, stream: "Stream", first: int) -> None:
        self.stream = stream
        self.first = first
        self.count = 0
        self.data = BytesWriter()


class Stream:
    """Messages are opaque here, numbered from 1, and carry their own framing.

    Memory holds one index row per batch, and the latest batch's bytes for live readers.
    """

    def __init__(self, name: str, journal: Journal, batch_runs: list[Run]) -> None:
        self.name = name
        self.first_number = 1
        self.next_number = 1
        self.next_unjournaled = 1  # Only the messages before this one may be sent.
        self.readers: list[Callable[[], None]] = []  # Called when more is journaled.
        self._journal = journal
        self._batch_runs = batch_runs
        self._run: Run | None = None
        self._firsts = array("q")
        self._offsets = array("q")
        self._sizes = array("q")
        self._latest = b""

    def append(self, message: bytes) -> None:
        self.begin_message().write(message)

    def begin_message(self) -> BytesWriter:
        """Where to write the next message, which must be whole before any other is begun."""
        run = self._run
        if run is None:
            run = self._run = Run(self, self.next_number)
            self._batch_runs.append(run)
        run.count += 1
        self.next_number += 1
        return run.data

    def restart(self, number: int) -> None:
        """Go on from this number. What went before stays in the journal, but is not read back."""
        self.first_number = self.next_number = self.next_unjournaled = number
        self._run = None
        del self._firsts[:], self._offsets[:], self._sizes[:]

    def journaled(self, run: Run, offset: int, data: bytes) -> None:
        if run is self._run:  # Otherwise it came before a restart.
            self._run = None
            self._firsts.append(run.first)
            self._offsets.append(offset)
            self._sizes.append(len(data))
            self._latest = data
            self.next_unjournaled = self.next_number

    def save_index(self) -> tuple[bytes, bytes, bytes]:
        return self._firsts.tobytes(), self._offsets.tobytes(), self._sizes.tobytes()

    def load_index(
        self, first_number: int, next_number: int, firsts: bytes, offsets: bytes, sizes: bytes
    ) -> None:
        self.restart(first_number)
        self.next_number = self.next_unjournaled = next_number
        self._firsts.frombytes(firsts)
        self._offsets.frombytes(offsets)
        self._sizes.frombytes(sizes)
        if firsts:
            self._latest = self._journal.read(self._offsets[-1], self._sizes[-1])

    def read(self, number: int) -> tuple[int, int, bytes]:
        """The run that holds message `number`: its first number, the next run's, its bytes."""
        assert self.first_number <= number < self.next_number
        if number >= self.next_unjournaled:
            assert self._run is not None
            return self._run.first, self.next_number, self._run.data.getvalue()
        firsts = self._firsts
        if number >= firsts[-1]:
            return firsts[-1], self.next_unjournaled, self._latest
        row = bisect_right(firsts, number) - 1
        return (
            firsts[row],
            firsts[row + 1],
            self._journal.read(self._offsets[row], self._sizes[row]),
        )
