"""What a connection has to tell the operator, since the protocols often tell the client nothing."""

from typing import Final, NamedTuple, Protocol

INFO: Final = "info"
WARNING: Final = "warning"
LOG_IN_AGAIN: Final = "Log in again, and ask for any messages that were missed."

MAX_NOTICES_PER_MINUTE: Final = 20
_MINUTE_NS: Final = 60_000_000_000


class Notice(NamedTuple):
    """One thing that happened to a connection. `remedy` is empty when nothing needs doing."""

    level: str
    cause: str
    remedy: str


class Clock(Protocol):
    """Whatever knows the present turn's time."""

    @property
    def monotonic_ns(self) -> int: ...


class Notices:
    """One connection's notices. All go to the venue's `NoticeHistory`.

    Those for the log are rationed, so that a flood of faults is no flood there.
    """

    def __init__(self, clock: Clock) -> None:
        self.login = ""  # The name that the client last tried to log in with.
        self._clock = clock
        self._for_the_log: list[Notice] = []
        self._for_the_history: list[Notice] = []
        self._minute_ends_ns = 0
        self._count = 0
        self._is_ending_told = False

    def warn(self, cause: str, remedy: str) -> None:
        self.add(WARNING, cause, remedy)

    def add(self, level: str, cause: str, remedy: str) -> None:
        self.add_unlogged(level, cause, remedy)
        now_ns = self._clock.monotonic_ns
        if self._count == 0 or now_ns >= self._minute_ends_ns:
            self._minute_ends_ns = now_ns + _MINUTE_NS
            self._count = 0
        self._count += 1
        if self._count <= MAX_NOTICES_PER_MINUTE:
            self._for_the_log.append(Notice(level, cause, remedy))
        elif self._count == MAX_NOTICES_PER_MINUTE + 1:
            cause = "This connection has too many notices; the rest of this minute's are left out."
            self._for_the_log.append(Notice(WARNING, cause, "Deal with the ones above."))

    def add_unlogged(self, level: str, cause: str, remedy: str) -> None:
        self._for_the_history.append(Notice(level, cause, remedy))

    def add_last(self, level: str, cause: str, remedy: str) -> None:
        """Why the connection ends, which is never left out."""
        if not self._is_ending_told:
            self.add_unlogged(level, cause, remedy)
            self._for_the_log.append(Notice(level, cause, remedy))

    def overrule_ending(self, level: str, cause: str, remedy: str) -> None:
        """The true cause of an ending that the protocol will take for the client's doing."""
        self.add_last(level, cause, remedy)
        self._is_ending_told = True

    def take(self) -> list[Notice]:
        """Those for the log."""
        taken, self._for_the_log = self._for_the_log, []
        return taken

    def take_for_history(self) -> list[Notice]:
        taken, self._for_the_history = self._for_the_history, []
        return taken
