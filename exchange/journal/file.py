"""The journal file: a versioned header, then checksummed records, each written whole or not
at all. `docs/reference/stored-formats.md` gives the format; `exchange.journal.batch` says what a
record holds.
"""

import os
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Final
from zlib import crc32

from exchange.journal.durability import sync_to_disk

FORMAT_VERSION: Final = 2
_MAGIC: Final = b"psxsim journal "
_FILE_HEADER: Final = b"%s%d\n" % (_MAGIC, FORMAT_VERSION)
# Format 2 only added to format 1, so such a file reads as it is.
_FORMAT_1_HEADER: Final = _MAGIC + b"1\n"

# Payload length, its CRC-32, and a CRC-32 of those eight bytes. Without the last, a damaged
# length would pass for a record cut short, and all that follows would be dropped.
_RECORD_HEADER: Final = struct.Struct("<III")
_pack_header: Final = _RECORD_HEADER.pack
_pack_checked_header: Final = struct.Struct("<II").pack
RECORD_HEADER_BYTES: Final = 12
FIRST_OFFSET: Final = len(_FILE_HEADER)
_TAIL_BYTES: Final = 256
_REMEDY: Final = "Restore the file, or move its data folder aside to begin afresh."
_PIECE_BYTES: Final = 1024 * 1024


class JournalError(Exception):
    """The journal cannot be read, written or replayed. The message names file and offset."""


class CannotWrite(JournalError):
    """Most often the disk is full."""


class Journal:
    """One writer appends. What `append` has returned from survives a killed process, and with
    `syncs` a loss of power.
    """

    def __init__(self, path: Path, *, writable: bool = True) -> None:
        self.path = path
        self.end = FIRST_OFFSET  # The offset of the next record.
        self.syncs = False
        self._writable = writable
        flags = os.O_RDWR | os.O_CREAT | os.O_APPEND if writable else os.O_RDONLY
        self._file = os.open(path, flags, 0o644)
        self.is_closed = False
        header = os.pread(self._file, 64, 0)
        self._is_format_1 = header.startswith(_FORMAT_1_HEADER)
        if self._is_format_1 or header.startswith(_FILE_HEADER):
            return
        if header == _FORMAT_1_HEADER[:-1] and writable:
            header = b""
            os.ftruncate(self._file, 0)
        if not _FILE_HEADER.startswith(header):
            self.close()
            raise JournalError(f"{path}: {_describe(header)}")
        if writable:  # New, or cut short as it was made.
            self._write(_FILE_HEADER[len(header) :])

    def records(self) -> Iterator[bytes]:
        """Every payload in order; `end` is its record's offset while it is being handled.

        A last record cut short was never answered, and a writer drops it.
        """
        size = self.size()
        while self.end < size:
            payload = self._read_record(self.end)
            if payload is None:
                if self._writable:
                    os.ftruncate(self._file, self.end)
                return
            yield payload
            self.end += RECORD_HEADER_BYTES + len(payload)

    def not_understood(self, error: Exception) -> JournalError:
        """For the record at `end`, whose checksums hold but whose contents caused `error`."""
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        return JournalError(f"{self.path}: the record at offset {self.end} cannot be used: {cause}")

    def fileno(self) -> int:
        return self._file

    def size(self) -> int:
        return os.fstat(self._file).st_size

    def tail(self, end: int) -> bytes:
        """The last few bytes before `end`."""
        size = min(end, _TAIL_BYTES)
        return self.read(end - size, size)

    def record_at(self, offset: int) -> bytes:
        payload = self._read_record(offset)
        if payload is None:
            raise JournalError(f"{self.path}: the record at offset {offset} is cut short")
        return payload

    def read(self, offset: int, size: int) -> bytes:
        return os.pread(self._file, size, offset)

    def append(self, payload: bytes) -> None:
        if self._is_format_1:
            self._mark_as_upgraded()
        size, checksum = len(payload), crc32(payload)
        header = _pack_header(size, checksum, crc32(_pack_checked_header(size, checksum)))
        self._write(header + payload)
        self.end += RECORD_HEADER_BYTES + len(payload)

    def close(self) -> None:
        if not self.is_closed:
            self.is_closed = True
            os.close(self._file)

    def _mark_as_upgraded(self) -> None:
        """Only now, so that a release which refuses a day leaves it to the one that wrote it."""
        try:
            with self.path.open("r+b") as file:  # Our own descriptor can only append.
                file.write(_FILE_HEADER)
        except OSError as error:
            raise CannotWrite(f"{self.path}: cannot write its header: {error.strerror}") from error
        self._is_format_1 = False

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[os.write(self._file, data) :]
            if self.syncs:
                sync_to_disk(self._file)
        except OSError as error:
            message = f"{self.path}: cannot write at offset {self.end}: {error.strerror}"
            raise CannotWrite(message) from error

    def _read_record(self, offset: int) -> bytes | None:
        header = self.read(offset, RECORD_HEADER_BYTES)
        if len(header) < RECORD_HEADER_BYTES:
            return None
        size, checksum, header_checksum = _RECORD_HEADER.unpack(header)
        if crc32(header[:8]) == header_checksum:
            payload = self.read(offset + RECORD_HEADER_BYTES, size)
            if len(payload) < size:
                return None
            if crc32(payload) == checksum:
                return payload
        if self._is_blank_from(offset):
            return None
        raise JournalError(f"{self.path}: the record at offset {offset} is damaged. {_REMEDY}")

    def _is_blank_from(self, offset: int) -> bool:
        """After a loss of power, a file can be longer than what reached the disk."""
        while piece := self.read(offset, _PIECE_BYTES):
            if piece.strip(b"\0"):
                return False
            offset += len(piece)
        return True


def _describe(header: bytes) -> str:
    if not header.startswith(_MAGIC):
        return "not a psxsim journal"
    version = header[len(_MAGIC) :].partition(b"\n")[0].decode("ascii", "replace")
    return f"journal format {version}, but this psxsim reads format {FORMAT_VERSION}: upgrade it"
