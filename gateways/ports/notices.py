"""What a connection has to tell the operator, since the protocols often tell the client nothing."""

from typing import Final, NamedTuple, Protocol

INFO: Final = "info"
WARNING: Final = "warning"

MAX_NOTICES_PER_MINUTE: Final = 20
_MINUTE_NS: Final = 60_000_000_000


class Notice(NamedTuple):
    """One line for the log. `remedy` is empty when nothing needs doing."""

    level: str
    cause: str
    remedy: str


class Clock(Protocol):
    """Whatever knows the present turn's time."""

    @property
    def monotonic_ns(self) -> int: ...


class Notices:
    """One connection's notices, rationed so that a flood of faults is no flood in the log."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._waiting: list[Notice] = []
        self._minute_ends_ns = 0
        self._count = 0

    def warn(self, cause: str, remedy: str) -> None:
        self.add(WARNING, cause, remedy)

    def add(self, level: str, cause: str, remedy: str) -> None:
        now_ns = self._clock.monotonic_ns
        if self._count == 0 or now_ns >= self._minute_ends_ns:
            self._minute_ends_ns = now_ns + _MINUTE_NS
            self._count = 0
        self._count += 1
        if self._count <= MAX_NOTICES_PER_MINUTE:
            self._waiting.append(Notice(level, cause, remedy))
        elif self._count == MAX_NOTICES_PER_MINUTE + 1:
            cause = "This connection has too many notices; the rest of this minute's are left out."
            self._waiting.append(Notice(WARNING, cause, "Deal with the ones above."))

    def add_last(self, level: str, cause: str, remedy: str) -> None:
        """Why the connection ends, which is never left out."""
        self._waiting.append(Notice(level, cause, remedy))

    def take(self) -> list[Notice]:
        taken, self._waiting = self._waiting, []
        return taken
