"""A FIX session's numbers and sent messages, kept in the journal.

An application message is remade by replaying its cause. All else that the session does is
journaled as a fact, in the same record as any order that it counted.
"""

from typing import Final

from exchange.journal.streams import Stream
from exchange.sequencer import Sequencer
from gateways.fix.codec.framing import split_frames

# A fact's first byte. These are a stored format, which `SessionAccount` adds to.
_SENT: Final = b"S"
_INBOUND: Final = b"I"
_OUTBOUND: Final = b"O"
_RESET: Final = b"R"


class JournalStore:
    """The `Store` of a port's session. Its facts come back through the port's account."""

    def __init__(self, source: str, sequencer: Sequencer, stream: Stream) -> None:
        self.next_inbound = 1
        self._journaled_inbound = 1
        self._source = source
        self._sequencer = sequencer
        self._stream = stream

    @property
    def next_outbound(self) -> int:
        return self._stream.next_number

    def set_next_inbound(self, number: int, /) -> None:
        """`record_inbound` must follow within the turn."""
        self.next_inbound = number

    def set_next_outbound(self, number: int, /) -> None:
        self._sequencer.record_fact(self._source, b"%b%d" % (_OUTBOUND, number))

    def load_next_inbound(self, number: int) -> None:
        """One that the journal has already."""
        self.next_inbound = self._journaled_inbound = number

    def record_inbound(self) -> None:
        if self.next_inbound != self._journaled_inbound:
            self._sequencer.record_fact(self._source, b"%b%d" % (_INBOUND, self.next_inbound))

    def save(self, frame: bytes, from_application: bool, /) -> None:
        if from_application:
            self._stream.append(frame)
        else:
            self._sequencer.record_fact(self._source, _SENT + frame)

    def load(self, first: int, /) -> list[bytes]:
        if first < self._stream.first_number:
            return []
        run_first, _, data = self._stream.read(first)
        return split_frames(data)[first - run_first :]

    def reset(self) -> None:
        self._sequencer.record_fact(self._source, _RESET)

    def restore(self, fact: bytes) -> None:
        kind, data = fact[:1], fact[1:]
        if kind == _SENT:
            self._stream.append(data)
        elif kind == _INBOUND:
            self.load_next_inbound(int(data))
        elif kind == _OUTBOUND:
            self._stream.restart(int(data))
        else:
            self._stream.restart(1)
            self.load_next_inbound(1)
