"""Opens a recorded file as a stream, unpacking it if need be, and keeps what must be said of it."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from gateways.parsing.user_input import InputError

UNREADABLE = (OSError, EOFError, zlib.error, lzma.LZMAError)
LAST_TIME_NS = 2**33 * 10**9  # In the year 2242. A later time is damage.

_UNPACKERS: dict[bytes, Callable[[BinaryIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_PACKED_OTHERWISE = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"\x04\x22\x4d\x18": "lz4"}


class Omissions:
    """What was passed over without being an error: for each cause, how often and where first."""

    def __init__(self) -> None:
        self._causes: dict[str, tuple[str, int]] = {}

    def add(self, cause: str, place: str) -> None:
        """`cause` is a sentence without its full stop. It quotes no input, so there are few."""
        first, count = self._causes.get(cause, (place, 0))
        self._causes[cause] = (first, count + 1)

    def sentences(self) -> list[str]:
        return [
            f"{cause} ({place})." if count == 1 else f"{cause} ({count:,} times, first at {place})."
            for cause, (place, count) in self._causes.items()
        ]


@contextmanager
def opened(path: Path) -> Iterator[io.BufferedReader]:
    """Raises InputError, which names the file, if it cannot be opened."""
    with ExitStack() as stack:
        try:
            data = stack.enter_context(path.open("rb"))
            for mark, unpack in _UNPACKERS.items():
                if data.peek(8).startswith(mark):
                    data = stack.enter_context(io.BufferedReader(unpack(data)))
            start = data.peek(8)
        except UNREADABLE as error:
            raise unreadable(error, str(path)) from None
        if not start:
            raise InputError(f"{path}: the file is empty")
        if packer := _PACKED_OTHERWISE.get(start[:4]):
            raise InputError(f"{path}: the file is packed with {packer}: unpack it first")
        yield data


def unreadable(error: BaseException, place: str) -> InputError:
    cause = getattr(error, "strerror", None) or f"the file is damaged or cut short ({error})"
    return InputError(f"{place}: {cause}")
