"""Observes the sessions in files. Each is read twice: to learn who is who, and then to check."""

from collections.abc import Collection

from psxsim.captures.files import Omissions
from psxsim.certification.observation.clocks import FileClock
from psxsim.certification.observation.logins import MAX_REMEMBERED_IDS
from psxsim.certification.observation.recorded.connections import Conversation, RecordedConnection
from psxsim.certification.observation.recorded.sides import Hints
from psxsim.certification.observation.watched_logins import WatchedLogins
from psxsim.certification.reports.model import format_time


class Audit(WatchedLogins):
    """What the readers of captures and of logs share, and what they found."""

    clock: FileClock

    def __init__(self, logins: Collection[str] = (), hints: Hints | None = None) -> None:
        super().__init__(logins, FileClock())
        self.hints = hints or Hints()
        self.omissions = Omissions()
        self.limitations: list[str] = []  # Those of the kind of file.
        self._span_ns: tuple[int, int] | None = None

    def set_time(self, time_ns: int, doubt_ns: int = 0) -> None:
        self.clock.set(time_ns, doubt_ns)
        first, last = self._span_ns or (time_ns, time_ns)
        self._span_ns = min(first, time_ns), max(last, time_ns)

    def connect(self, talk: Conversation) -> RecordedConnection | None:
        """None if its login is not to be watched."""
        record = self.record_of(talk.protocol, talk.login)
        if record is None:
            return None
        return RecordedConnection(talk, record, self, self.clock, self.omissions)

    def period(self) -> str:
        return " to ".join(format_time(each / 1e9) for each in self._span_ns or ()) or "none"

    def gaps(self) -> list[str]:
        """What these files lack, as sentences."""
        return self.omissions.sentences() + [
            f"{record.login} used more than {MAX_REMEMBERED_IDS:,} ids, so a second use of an "
            "older one, or a cancel of an order that never was, would not have been noticed."
            for record in self.records.values()
            if record.has_forgotten_ids
        ]

    def not_tested(self) -> list[str]:
        return [
            *super().not_tested(),
            "The port's risk limits are not in the files, so only a reject could show a breach.",
            "Why the venue ended a connection is known only where it said so on the wire.",
            *self.limitations,
            *self.gaps(),
        ]
