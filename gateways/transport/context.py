"""What all connections share: the present day, who may log in, and the turn's time."""

from exchange.day.calendar import SECOND_NS
from exchange.sequencer import Sequencer
from gateways.ports.directory import PortDirectory
from gateways.ports.logins import Logins
from gateways.ports.notice_history import NoticeHistory


class ConnectionContext:
    """It lasts from day to day, and so do some connections: read `sequencer` from it each time."""

    def __init__(self, sequencer: Sequencer, directory: PortDirectory) -> None:
        self.sequencer = sequencer
        self.logins = Logins(directory)
        self.notices = NoticeHistory()
        self.monotonic_ns = 0
        self.idle_timeout_ns = 30 * SECOND_NS
        self.token: str | None = None  # If set, the feed and the API need it.

    @property
    def directory(self) -> PortDirectory:
        return self.logins.directory

    @property
    def real_ns(self) -> int:
        return self.sequencer.real_ns

    def begin_day(self, sequencer: Sequencer, directory: PortDirectory) -> None:
        self.sequencer, self.logins.directory = sequencer, directory
