"""The one message that GLIMPSE 5.0 adds to ITCH's. It has no ITCH header."""

from typing import Final

END_OF_SNAPSHOT: Final = b"G"
_DIGITS: Final = 20


def end_of_snapshot(sequence: int) -> bytes:
    """`sequence` numbers the first ITCH message that the snapshot does not reflect."""
    return END_OF_SNAPSHOT + str(sequence).encode("ascii").rjust(_DIGITS)


def parse_end_of_snapshot(message: bytes) -> int:
    digits = message[1:].strip(b" ")
    if len(message) != 1 + _DIGITS or not digits.isdigit():
        raise ValueError(f"End of Snapshot must hold a number in {_DIGITS} bytes: {message[:40]!r}")
    return int(digits)
