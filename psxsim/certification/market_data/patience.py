"""How long a handler is waited for."""

import asyncio

_FIRST_PAUSE_SECONDS = 0.001
_LONGEST_PAUSE_SECONDS = 0.1


class Patience:
    """Only the pauses that we ask for use it up: neither a slow answer nor our own stall does."""

    def __init__(self, seconds: float) -> None:
        self._left_seconds = seconds
        self._pause_seconds = _FIRST_PAUSE_SECONDS

    async def pause(self) -> bool:
        """False, at once, if there is none left."""
        if self._left_seconds <= 0:
            return False
        await asyncio.sleep(self._pause_seconds)
        self._left_seconds -= self._pause_seconds
        self._pause_seconds = min(2 * self._pause_seconds, _LONGEST_PAUSE_SECONDS)
        return True
