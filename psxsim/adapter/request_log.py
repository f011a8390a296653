"""What our client writes down so that it can be restarted: its requests, and nothing else.

All that it believes follows from those and from the venue's replay of the day.
"""

from pathlib import Path

import msgspec

from psxsim.dialects.common.orders import Order, Request

# A FIX client's heartbeats use numbers too, so after a restart it skips ahead by this many.
_NUMBERS_A_LIFE = 1_000_000


class LoggedRequest(msgspec.Struct):
    """One request, by the driver protocol's name for its order."""

    name: str
    request: Request
    terms: Order


class RequestLog:
    """One day's, in a folder that is empty when the day begins."""

    def __init__(self, folder: Path) -> None:
        self._requests, self._restarts = folder / "requests.jsonl", folder / "restarts"

    def add(self, entry: LoggedRequest) -> None:
        with self._requests.open("ab") as file:
            file.write(msgspec.json.encode(entry) + b"\n")

    def entries(self) -> list[LoggedRequest]:
        """A last line that a crash cut short was never sent."""
        data = self._requests.read_bytes() if self._requests.exists() else b""
        return [msgspec.json.decode(line, type=LoggedRequest) for line in data.split(b"\n")[:-1]]

    def note_restart(self) -> int:
        """Gives a FIX sequence number that is above any that was sent before."""
        with self._restarts.open("ab") as file:
            file.write(b".")
            return file.tell() * _NUMBERS_A_LIFE
