"""A SoupBinTCP connection to a port: login, its messages in, and its stream out."""

from typing import Final

from exchange.day.calendar import SECOND_NS
from exchange.journal.streams import Stream
from gateways.ports.account import Account
from gateways.ports.conversation import Conversation
from gateways.ports.notices import INFO, LOG_IN_AGAIN, WARNING, Notices
from gateways.transport.context import ConnectionContext
from gateways.transport.soup import packets, protocol_detection
from gateways.transport.soup.account import SoupAccount
from gateways.transport.soup.session import (
    FRAMING,
    Closed,
    LoginRequested,
    ServerConnection,
    first_sequence,
)

_LOGIN_TIMEOUT_NS: Final = 30 * SECOND_NS
_PIECE_BYTES: Final = 64 * 1024
_NAME_THE_PORT: Final = "Send a username of 1 to 6 printable characters, padded with spaces."


class SoupConversation(Conversation):
    """Output is a cursor into the port's stream, so a slow reader holds no memory."""

    def __init__(self, context: ConnectionContext, listener: str, now_ns: int) -> None:
        super().__init__(Notices(context))
        self._context = context
        self._listener = listener
        self._session = ServerConnection(now_ns, context.idle_timeout_ns, _LOGIN_TIMEOUT_NS)
        self._account: Account | None = None
        self._next = 0  # The number of the next message to send.
        self._end = 0  # Once it has left the port, the first message that it is not sent.
        self._unsequenced = b""
        self._day_is_over = False
        self._input_ended = False
        self._holds_port = False

    def backlog(self) -> int:
        return 0 if self._day_is_over else self._session.backlog

    def feed(self, data: bytes, now_ns: int) -> None:
        if not self._day_is_over:
            self._session.feed(data, now_ns)

    def end_of_input(self) -> None:
        self._input_ended = True

    def process(self, limit: int) -> bool:
        for _ in range(limit):
            event = None if self.closed or self._day_is_over else self._session.next_event()
            if event is None:
                if self._input_ended:
                    self._on_end_of_input()
                return False
            if isinstance(event, bytes):
                self._on_message(event)
            elif isinstance(event, LoginRequested):
                self._on_login(event)
            elif isinstance(event, Closed):
                self._close(event.reason, event.remedy)
        return True

    def tick(self) -> None:
        if self.closed:
            return
        result = self._session.tick(self._context.monotonic_ns)
        if isinstance(result, Closed):
            self._close(result.reason, result.remedy)
        elif result is not None and not self.has_output():
            self._unsequenced = result

    def has_output(self) -> bool:
        account = self._account
        if account is not None and self._next < self._limit(account.stream):
            return True
        return bool(self._unsequenced) or (self._day_is_over and not self.closed)

    def take_output(self) -> bytes:
        pieces = [self._unsequenced]
        self._unsequenced = b""
        if self._account is not None:
            stream, size = self._account.stream, 0
            limit = self._limit(stream)
            while self._next < limit and size < _PIECE_BYTES:
                first, after, data = stream.read(self._next)
                if after > limit:
                    after, data = (
                        limit,
                        data.removesuffix(packets.skip_packets(data, limit - first)),
                    )
                pieces.append(packets.skip_packets(data, self._next - first))
                self._next = after
                size += len(data)
            if self._day_is_over and not self.closed and self._next == limit:
                pieces.append(packets.END_OF_SESSION)
                self._close("The day has ended.", "")
        data = b"".join(pieces)
        if data:
            self._session.note_sent(self._context.monotonic_ns)
        return data

    def end_day(self) -> None:
        self._day_is_over = self._holds_port

    def hang_up(self, reason: str) -> None:
        if self._account is not None:
            self._close(f"Disconnected: {reason}.", LOG_IN_AGAIN, INFO)
        self.closed = True

    def lost(self) -> None:
        self._on_end_of_input()
        self.closed = True

    def _limit(self, stream: Stream) -> int:
        return min(self._end, stream.next_unjournaled) if self._end else stream.next_unjournaled

    def _on_end_of_input(self) -> None:
        """The port is free at once for a client that reconnects. Replies still go out."""
        is_cut_off = self.backlog() > 0
        if self._holds_port and is_cut_off:
            self.notices.add_last(WARNING, "The client left in the middle of a packet.", FRAMING)
        elif self._holds_port:
            remedy = "If it meant to leave, send a Logout Request first."
            self.notices.add_last(INFO, "The client closed the connection.", remedy)
        elif self._account is None and is_cut_off:
            self._close("The client left before a whole Login Request.", "Send all 49 bytes.")
        self._release_port()

    def _on_message(self, message: bytes) -> None:
        account = self._account
        if isinstance(account, SoupAccount):
            fault = account.check(message)
            if fault is None:
                if len(account.conversations) > 1 and account.conversations[0] is not self:
                    account.conversations.reverse()  # The first is told of the message's mistakes.
                account.sequencer.record_message(account.name, message)
                account.receive(message)
            else:
                self._close(
                    fault, protocol_detection.advice(account.fact, message) or account.remedy
                )
        else:
            self._close("The client sent data on a market data port.", "Use the OUCH port.")

    def _on_login(self, login: LoginRequested) -> None:
        context = self._context
        directory = context.directory
        self.notices.login = login.username
        protocol = protocol_detection.protocol_of_login(directory, self._listener, login.username)
        account = context.logins.admit(
            protocol, login.username, self.own_port, context.monotonic_ns
        )
        session = context.sequencer.venue.session
        if isinstance(account, tuple):
            cause, remedy = account
            is_name = login.username.isascii() and login.username.isprintable() and login.username
            remedy = remedy if is_name else _NAME_THE_PORT
            self._refuse(packets.NOT_AUTHORIZED, login, cause, remedy)
        elif not context.logins.is_soup_password(account, login.password):
            remedy = "Send the password of the port in the venue file."
            self._refuse(packets.NOT_AUTHORIZED, login, "the password is wrong", remedy)
        elif login.session not in ("", session):
            cause = f"it asks for session {login.session!a}, but the present one is {session}"
            remedy = "Leave the session blank, or keep the venue's day across runs with --data."
            self._refuse(packets.SESSION_NOT_AVAILABLE, login, cause, remedy)
        elif isinstance(account, SoupAccount) and account.is_full():
            remedy = (
                "Close the other connection, or give each client a username of its own. "
                "A port with mirrored = true takes two connections."
            )
            self._refuse(packets.SESSION_NOT_AVAILABLE, login, "the port is in use", remedy)
        else:
            self._accept(account, session, login.sequence)

    def _accept(self, account: Account, session: str, requested: int) -> None:
        self._account = account
        self._holds_port = True
        self._context.logins.note_login(account, self.notices)
        self.port_name = account.name
        self.session_name = session
        account.conversations.append(self)
        account.stream.readers.append(self.wake)
        self._next = first_sequence(requested, account.stream.next_number)
        self._unsequenced = self._session.accept(session, self._next)
        cause = f"Logged in to session {session}, from message {self._next}."
        self.notices.add_last(INFO, cause, "")
        if requested > self._next:
            cause = f"The client asked for message {requested}, which this session has not reached."
            self.notices.warn(cause, "It may remember an earlier run: keep the day with --data.")

    def _refuse(self, code: bytes, login: LoginRequested, cause: str, remedy: str) -> None:
        self._unsequenced = self._session.reject(code)
        self._close(f"Refused a login as {login.username!a}: {cause}.", remedy)

    def _close(self, cause: str, remedy: str, level: str = WARNING) -> None:
        if self.closed:
            return
        self.closed = True
        self.notices.add_last(level if remedy else INFO, cause, remedy)
        self._release_port()

    def _release_port(self) -> None:
        account = self._account
        if account is not None and self._holds_port:
            self._holds_port = False
            self._end = account.stream.next_number  # What leaving cancels awaits the next login.
            account.stream.readers.remove(self.wake)
            account.disconnected(self, self._day_is_over)
