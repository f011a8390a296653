"""A connection to GLIMPSE: the login of an ITCH port, a snapshot, and End of Session."""

from typing import Final

from gateways.itch.glimpse.snapshot import snapshot
from gateways.ports.account import Account
from gateways.ports.notices import INFO
from gateways.transport.context import ConnectionContext
from gateways.transport.soup import packets
from gateways.transport.soup.conversation import SoupConversation
from gateways.transport.soup.session import LoginRequested

MAX_UNREAD_SNAPSHOTS: Final = 32
_PIECE_BYTES: Final = 64 * 1024
_LINGER_SECONDS: Final = 60.0  # The sockets' buffers may still hold megabytes of the snapshot.


class GlimpseConversation(SoupConversation):
    """`readers` is shared by the listener's connections: those that hold a snapshot in memory."""

    def __init__(
        self, context: ConnectionContext, readers: set["GlimpseConversation"], now_ns: int
    ) -> None:
        super().__init__(context, "itch", now_ns)
        self._readers = readers
        self._snapshot = b""
        self._sent_bytes = 0

    def has_output(self) -> bool:
        return bool(self._snapshot) or super().has_output()

    def take_output(self) -> bytes:
        answer = super().take_output()
        piece = self._snapshot[self._sent_bytes : self._sent_bytes + _PIECE_BYTES]
        self._sent_bytes += len(piece)
        if piece and self._sent_bytes == len(self._snapshot):
            self.linger_seconds = _LINGER_SECONDS
            self._close("The snapshot has been sent.", "")
        return answer + piece

    def _accept(self, account: Account, session: str, requested: int) -> None:
        if len(self._readers) >= MAX_UNREAD_SNAPSHOTS:
            login = LoginRequested(account.name, "", session, requested)
            cause = f"{MAX_UNREAD_SNAPSHOTS} snapshots are still being read"
            self._refuse(packets.SESSION_NOT_AVAILABLE, login, cause, "Try again shortly.")
            return
        self._readers.add(self)
        self.port_name = account.name
        data = bytearray()
        for message in snapshot(self._context.sequencer):
            data += packets.sequenced(message)
        self._snapshot = bytes(data) + packets.END_OF_SESSION
        self._unsequenced = self._session.accept(session, 1)
        self.notices.add_last(INFO, f"Logged in to GLIMPSE, in session {session}.", "")
        if requested != 1:
            cause = f"The client asked GLIMPSE for message {requested}, and is sent it all."
            self.notices.warn(cause, "Ask for sequence number 1.")

    def _release_port(self) -> None:
        # A client that has only stopped sending may still be reading.
        if self.closed:
            self._snapshot = b""
            self._readers.discard(self)

    def lost(self) -> None:
        super().lost()
        self._release_port()
