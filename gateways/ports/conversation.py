"""One connection without its I/O: what every protocol offers to the link that holds its socket."""

from collections.abc import Callable

from gateways.ports.notices import Notices


def _nobody() -> None:
    pass


class Conversation:
    """`take_output` is called only between turns, and all else but `feed` only within one."""

    def __init__(self, notices: Notices) -> None:
        self.notices = notices
        self.closed = False
        self.wake: Callable[[], None] = _nobody  # Call it when there is output to take.
        self.own_port = ""  # The only login that its listener takes, if that is a port's own.
        self.port_name = ""  # Once logged in.
        self.session_name = ""  # Likewise: the day whose journal it reads.
        self.linger_seconds = 2.0  # How long its client has to read its last words.

    def backlog(self) -> int:
        """Bytes fed and not yet processed."""
        return 0

    def feed(self, data: bytes, now_ns: int) -> None:
        raise NotImplementedError

    def excuse_silence(self) -> None:
        """The client has sent something that will be fed only later."""

    def end_of_input(self) -> None:
        """Nothing more will be fed."""

    def process(self, limit: int) -> bool:
        """Handle at most `limit` messages. True if more may be waiting."""
        raise NotImplementedError

    def tick(self) -> None:
        raise NotImplementedError

    def has_output(self) -> bool:
        raise NotImplementedError

    def take_output(self) -> bytes:
        """The next piece, of a bounded size. All of it has been journaled."""
        raise NotImplementedError

    def is_closed(self) -> bool:
        """If so, write what one more `take_output` gives, and close."""
        return self.closed

    def end_day(self) -> None:
        """The journal is about to be finished: no later turn may write to it."""

    def hang_up(self, reason: str) -> None:
        """Close as politely as the protocol allows. The session can be resumed."""
        self.closed = True

    def lost(self) -> None:
        """The socket has gone. Always the last call."""
        raise NotImplementedError
