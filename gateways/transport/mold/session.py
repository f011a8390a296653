"""One day's stream of SoupBinTCP packets as MoldUDP64 datagrams, read from the journal."""

from exchange.journal.streams import Stream
from gateways.transport.mold import packets
from gateways.transport.mold.packets import Header
from gateways.transport.soup.packets import HEADER_BYTES


class Cursor:
    """A place in a stream. It keeps the run that it is in, so reading on costs no search."""

    def __init__(self, stream: Stream, number: int) -> None:
        self.number = number
        self.bytes_passed = 0  # Read from the journal or skipped: what seeking has cost.
        self._stream = stream
        self._run = b""
        self._offset = 0
        self._after_run = 0

    def seek(self, number: int) -> None:
        if not self.number <= number < self._after_run:
            self.number, self._after_run, self._run = self._stream.read(number)
            self._offset = 0
            self.bytes_passed += len(self._run)
        start = self._offset
        for _ in range(number - self.number):
            self._offset = self._end_of_message()
        self.bytes_passed += self._offset - start
        self.number = number

    def take(self, most: int) -> list[bytes]:
        """As many messages as fit in one datagram."""
        messages: list[bytes] = []
        room = packets.MAX_BLOCK_BYTES
        while len(messages) < most and self.number < self._stream.next_unjournaled:
            if self.number >= self._after_run:
                self.seek(self.number)
            end = self._end_of_message()
            message = self._run[self._offset + HEADER_BYTES : end]
            room -= 2 + len(message)
            if room < 0:
                break
            messages.append(message)
            self._offset = end
            self.number += 1
        return messages

    def _end_of_message(self) -> int:
        return self._offset + 2 + (self._run[self._offset] << 8 | self._run[self._offset + 1])


class Session:
    """Sends from message `first` on. Those before it can be had by request."""

    def __init__(self, name: str, stream: Stream, first: int) -> None:
        self.name = name
        self.stream = stream
        self.has_ended = False
        self.requests = Cursor(stream, first)
        self._live = Cursor(stream, first)

    def is_behind(self) -> bool:
        return self._live.number < self.stream.next_unjournaled

    def next_datagram(self) -> bytes:
        """New messages. With none, a heartbeat or End of Session."""
        first = self._live.number
        if self.has_ended:
            return Header(self.name, first, packets.END_OF_SESSION).encode()
        return packets.encode(self.name, first, self._live.take(packets.MAX_BLOCK_BYTES))

    def answer(self, first: int, count: int) -> bytes | None:
        """One datagram, or nothing for a request that is out of range."""
        if self.has_ended and first == self._live.number:
            return self.next_datagram()
        if not count or not self.stream.first_number <= first < self.stream.next_unjournaled:
            return None
        self.requests.seek(first)
        return packets.encode(self.name, first, self.requests.take(count))
