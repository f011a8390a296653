"""What a connection has to tell the operator, since FIX often tells the client nothing."""

import re
from typing import Final, NamedTuple

from gateways.fix.timestamps import SECOND_NS

INFO: Final = "info"
WARNING: Final = "warning"

MAX_NOTICES_PER_MINUTE: Final = 20
_MINUTE_NS: Final = 60 * SECOND_NS
_MAX_QUOTED_BYTES: Final = 120
_PASSWORD_TAG: Final = re.compile(rb"(?:554|96)=")

# Remedies that several causes share.
SET_THE_CLOCK: Final = "Send the present time in UTC in SendingTime (52); check the client's clock."
RESET_NUMBERS: Final = (
    "Keep the client's sequence numbers between connections, or start afresh: log on with 141=Y "
    "(ResetOnLogon=Y in QuickFIX), or set `reset_on_logon = true` on the port."
)
FIX_THE_FRAMING: Final = (
    "Begin each message with 8, 9 and 35, end every field with the byte 0x01, and compute "
    "BodyLength (9) and CheckSum (10) from the bytes that are sent."
)


class Notice(NamedTuple):
    """One line for the log. `remedy` is empty when nothing needs doing."""

    level: str
    cause: str
    remedy: str


class Notices:
    """One connection's notices, rationed so that a flood of faults is no flood in the log."""

    def __init__(self) -> None:
        self._waiting: list[Notice] = []
        self._minute_ends_ns = 0
        self._count = 0

    def add(self, now_ns: int, level: str, cause: str, remedy: str) -> None:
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


def quote(value: bytes | None) -> str:
    """A value from the client, made short and printable."""
    if value is None:
        return "(none)"
    shown = before_password(value)[:_MAX_QUOTED_BYTES]
    return repr(shown)[1:] + ("..." if shown != value else "")


def before_password(value: bytes) -> bytes:
    """`value` up to any Password or RawData field, which a forgotten SOH makes part of it."""
    found = _PASSWORD_TAG.search(value)
    return value if found is None else value[: found.end()]
