"""When things happened, and how sure of that an observer can be.

A client is never blamed for a delay that may be ours. So a check measures from `now()` at the
start of a wait to `earliest()` at its end, which is the shortest that the wait can have been.
"""

import asyncio
import time
from collections.abc import Callable

_PULSE_SECONDS = 0.02
_STALL_SECONDS = 0.25
# What stalled us may have stalled the client too, which then needs a moment to catch up.
_RECOVERY_SECONDS = 0.25


class Clock:
    """Sees every message at the moment that it is sent."""

    def __init__(self, now: Callable[[], float]) -> None:
        self.now = now

    def earliest(self) -> float:
        """The soonest that the client can have sent what is being read."""
        return self.now()

    def epoch_seconds(self) -> float:
        return time.time()

    def is_catching_up(self) -> bool:
        """Whether what is being read may have piled up, or be the client's answer to a stall."""
        return False


class LiveClock(Clock):
    """Knows when this process was not reading its sockets, because it was stopped or busy.

    The event loop polls the sockets between any two pulses. So what is read now had not arrived by
    the pulse before last, however long ago that was.
    """

    def __init__(self) -> None:
        super().__init__(time.monotonic)
        self._last_pulse = self._all_read_at = self.now()
        self._recovered_at = 0.0
        self._timer: asyncio.TimerHandle | None = None

    def start(self) -> None:
        """Within the event loop. It does nothing the second time."""
        if self._timer is None:
            self._last_pulse = self.now()
            self._pulse()

    def stop(self) -> None:
        if self._timer is not None:
            self._timer.cancel()

    def earliest(self) -> float:
        return self._all_read_at

    def is_catching_up(self) -> bool:
        return self.now() - self._all_read_at > _STALL_SECONDS

    def _pulse(self) -> None:
        now = self.now()
        if now >= self._recovered_at:
            self._all_read_at = self._last_pulse
            if now - self._last_pulse > _STALL_SECONDS:
                self._recovered_at = now + _RECOVERY_SECONDS
        self._last_pulse = now
        self._timer = asyncio.get_running_loop().call_later(_PULSE_SECONDS, self._pulse)


class FileClock(Clock):
    """Shows the time that a file gives for the message that is being read."""

    def __init__(self) -> None:
        super().__init__(self.epoch_seconds)
        self._seconds = self._doubt_seconds = 0.0

    def set(self, time_ns: int, doubt_ns: int = 0) -> None:
        self._seconds, self._doubt_seconds = time_ns / 1e9, doubt_ns / 1e9

    def earliest(self) -> float:
        return self._seconds - self._doubt_seconds

    def epoch_seconds(self) -> float:
        return self._seconds
