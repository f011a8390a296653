"""The MoldUDP64 feed without its sockets: what to send next, day after day, and the answers."""

from typing import Final

from exchange.day.calendar import SECOND_NS
from gateways.ports.conversation import Conversation
from gateways.ports.notices import Notices
from gateways.transport.context import ConnectionContext
from gateways.transport.mold import packets
from gateways.transport.mold.session import Session

_HEARTBEAT_NS: Final = SECOND_NS
_ENDED_SESSION_KEPT_NS: Final = 60 * SECOND_NS
# All at once: a client started just after the roll must not take an old end for its own.
_END_OF_SESSION_COPIES: Final = 3
_REQUEST: Final = "Send the session (10 bytes), the first number wanted (8) and a count (2)."


class MoldConversation(Conversation):
    """Each `take_output` is one datagram. `session_name` keeps an ended day's journal open."""

    def __init__(self, context: ConnectionContext, stream: str, first: int) -> None:
        super().__init__(Notices(context))
        self._stream = stream
        self._context = context
        self._session = self._open(first)
        self._ended: Session | None = None
        self._ended_ns = 0
        self._ends_sent = 0
        self._last_sent_ns = 0

    def tick(self) -> None:
        if self._day_has_rolled():
            self._ended = None
            self.session_name = self._session.name
        elif self._ended and self._context.monotonic_ns - self._ended_ns > _ENDED_SESSION_KEPT_NS:
            self._ended = None
            self.session_name = ""

    def has_output(self) -> bool:
        heartbeat_is_due = self._context.monotonic_ns - self._last_sent_ns >= _HEARTBEAT_NS
        return self._session.is_behind() or self._day_has_rolled() or heartbeat_is_due

    def take_output(self) -> bytes:
        session = self._session
        self._last_sent_ns = self._context.monotonic_ns
        session.has_ended = self._day_has_rolled() and not session.is_behind()
        if session.has_ended:
            self._ends_sent += 1
        if self._ends_sent == _END_OF_SESSION_COPIES:
            self._ends_sent = 0
            self._ended, self._ended_ns = session, self._context.monotonic_ns
            self.session_name = session.name
            self._session = self._open(1)
        return session.next_datagram()

    def answer(self, datagram: bytes) -> tuple[bytes | None, int]:
        """The answer to a request, if it has one, and the bytes passed over to find it."""
        try:
            name, first, count = packets.decode_header(datagram)
        except ValueError as error:
            self.notices.warn(f"Ignored a request: {error}.", _REQUEST)
            return None, 0
        session = self._ended if self._ended and self._ended.name == name else self._session
        if session.name != name:
            cause = f"Ignored a request for session {name!a}: the present one is {session.name}."
            self.notices.warn(cause, "Ask with the session that the feed's datagrams carry.")
            return None, 0
        before = session.requests.bytes_passed
        answer = session.answer(first, count)
        # To ask for the very next message is only to be up to date.
        if answer is None and first != session.stream.next_unjournaled:
            last = session.stream.next_unjournaled - 1
            cause = f"Ignored a request for {count} messages from number {first}."
            self.notices.warn(cause, f"Ask for one or more of the messages from 1 to {last}.")
        return answer, session.requests.bytes_passed - before

    def _day_has_rolled(self) -> bool:
        return self._context.sequencer.streams[self._stream] is not self._session.stream

    def _open(self, first: int) -> Session:
        sequencer = self._context.sequencer
        stream = sequencer.streams[self._stream]
        stream.readers.append(lambda: self.wake())
        return Session(sequencer.venue.session, stream, first)
