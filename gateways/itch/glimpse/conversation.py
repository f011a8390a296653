"""A connection to GLIMPSE: the login of an ITCH port, a snapshot, and End of Session."""

from collections.abc import Iterator
from typing import Final

from gateways.itch.glimpse.snapshot import Snapshot
from gateways.ports.account import Account
from gateways.ports.notices import INFO
from gateways.transport.context import ConnectionContext
from gateways.transport.soup import packets
from gateways.transport.soup.conversation import SoupConversation
from gateways.transport.soup.session import LoginRequested

MAX_UNREAD_SNAPSHOTS: Final = 32
_MESSAGES_PER_PIECE: Final = 500
_LINGER_SECONDS: Final = 60.0  # The sockets' buffers may still hold megabytes of the snapshot.


class GlimpseConversation(SoupConversation):
    """`readers` is shared by the listener's connections: those that hold a snapshot in memory."""

    def __init__(
        self, context: ConnectionContext, readers: set["GlimpseConversation"], now_ns: int
    ) -> None:
        super().__init__(context, "itch", now_ns)
        self._readers = readers
        self._unsent: Iterator[bytes] | None = None

    def has_output(self) -> bool:
        return self._unsent is not None or super().has_output()

    def take_output(self) -> bytes:
        answer, unsent = super().take_output(), self._unsent
        if unsent is None:
            return answer
        pieces = [answer]
        for _ in range(_MESSAGES_PER_PIECE):
            message = next(unsent, None)
            if message is None:
                pieces.append(packets.END_OF_SESSION)
                self.linger_seconds = _LINGER_SECONDS
                self._close("The snapshot has been sent.", "")
                break
            if message:
                pieces.append(packets.sequenced(message))
        return b"".join(pieces)

    def _accept(self, account: Account, session: str, requested: int) -> None:
        if len(self._readers) >= MAX_UNREAD_SNAPSHOTS:
            login = LoginRequested(account.name, "", session, requested)
            cause = f"{MAX_UNREAD_SNAPSHOTS} snapshots are still being read"
            self._refuse(packets.SESSION_NOT_AVAILABLE, login, cause, "Try again shortly.")
            return
        self._readers.add(self)
        self.port_name = account.name
        self._unsent = Snapshot(self._context.sequencer).messages()
        self._unsequenced = self._session.accept(session, 1)
        self.notices.add_last(INFO, f"Logged in to GLIMPSE, in session {session}.", "")
        if requested != 1:
            cause = f"The client asked GLIMPSE for message {requested}, and is sent it all."
            self.notices.warn(cause, "Ask for sequence number 1.")

    def _release_port(self) -> None:
        # A client that has only stopped sending may still be reading.
        if self.closed:
            self._unsent = None
            self._readers.discard(self)

    def lost(self) -> None:
        super().lost()
        self._release_port()
