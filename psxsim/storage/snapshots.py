"""The snapshot file beside a journal: a versioned header, a CRC-32, then the snapshot."""

import gc
import mmap
import os
import signal
import zlib
from pathlib import Path

import msgspec

from exchange.journal.durability import sync_to_disk
from exchange.journal.file import Journal, JournalError
from exchange.sequencer import Sequencer
from exchange.snapshot import saved, saving

FORMAT_VERSION = 2  # Format 1 reads as this one, with the defaults of the fields that it lacks.
_MAGIC = b"psxsim snapshot "
_HEADER = b"%s%d\n" % (_MAGIC, FORMAT_VERSION)
_LAST_DESCRIPTOR = 1 << 20


class Unusable(Exception):
    """The snapshot must be passed over. Its journal still holds everything."""


def path_of(journal: Path) -> Path:
    return journal.with_suffix(".snapshot")


def read(journal: Journal) -> saved.Snapshot | None:
    """None if the journal has none. Raises Unusable, or JournalError for a later format."""
    path = path_of(journal.path)
    try:
        file = path.open("rb")
    except FileNotFoundError:
        return None
    with file:
        _check_header(path, file.read(len(_HEADER) + 8))
        # Mapped, since a copy of a long day's is a good part of a restart.
        data = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))[len(_HEADER) :]
    if data[:4] != _checksum(data[4:]):
        raise Unusable(f"{path} is damaged")
    try:
        snapshot = msgspec.msgpack.decode(data[4:], type=saved.Snapshot)
    except msgspec.DecodeError:
        raise Unusable(f"{path} is not a snapshot that this release can read") from None
    if journal.tail(snapshot.journal_end) != snapshot.journal_tail:
        raise Unusable(f"{path} is of a longer journal, or another one")
    return snapshot


def write(sequencer: Sequencer) -> None:
    """Between turns. Raises OSError, and then leaves the snapshot before it in place."""
    draft = _draft(sequencer.journal.path, os.getpid())
    try:
        _write_draft(sequencer, draft)
        draft.replace(path_of(sequencer.journal.path))
    finally:
        draft.unlink(missing_ok=True)


def remove_all_but(folder: Path, journal: Path) -> None:
    """Only the last day is ever resumed. Drafts are what a killed run left."""
    for path in [*folder.glob("*.snapshot"), *folder.glob("*.snapshot-draft-*")]:
        if path != path_of(journal):
            path.unlink(missing_ok=True)


class Background:
    """A snapshot being written by a child process, from its own copy of memory.

    Only the parent puts it in place, so a child that outlives a killed venue changes nothing.
    """

    def __init__(self, sequencer: Sequencer) -> None:
        self._journal = sequencer.journal.path
        self._status: int | None = None
        self._child = os.fork()
        if not self._child:
            try:
                _leave_the_parent(sequencer.journal.fileno())
                _write_draft(sequencer, _draft(self._journal, os.getpid()))
                os._exit(0)
            finally:
                os._exit(1)

    def has_ended(self) -> bool:
        if self._status is None:
            child, status = os.waitpid(self._child, os.WNOHANG)
            self._status = status if child else None
        return self._status is not None

    def is_written(self) -> bool:
        return self._status == 0

    def stop(self) -> None:
        """`finish` must follow."""
        if not self.has_ended():
            os.kill(self._child, signal.SIGKILL)

    def finish(self) -> None:
        """Wait for the child, and put its snapshot in place if it is whole. Raises OSError."""
        if self._status is None:
            self._status = os.waitpid(self._child, 0)[1]
        draft = _draft(self._journal, self._child)
        try:
            if self.is_written():
                draft.replace(path_of(self._journal))
        finally:
            draft.unlink(missing_ok=True)


def _check_header(path: Path, start: bytes) -> None:
    version = start[len(_MAGIC) :].partition(b"\n")[0]
    if start.startswith(_MAGIC) and version.isdigit() and int(version) > FORMAT_VERSION:
        cause = f"snapshot format {int(version)}, but this psxsim reads format {FORMAT_VERSION}"
        raise JournalError(f"{path}: {cause}: upgrade it")
    if not start.startswith((_HEADER, _MAGIC + b"1\n")):
        raise Unusable(f"{path} is damaged")


def _leave_the_parent(journal_descriptor: int) -> None:
    """Its sockets must close when it closes them, and its lock must end with it."""
    signal.set_wakeup_fd(-1)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    os.closerange(0, journal_descriptor)
    os.closerange(journal_descriptor + 1, _LAST_DESCRIPTOR)
    gc.disable()


def _draft(journal: Path, pid: int) -> Path:
    return journal.with_suffix(f".snapshot-draft-{pid}")


def _write_draft(sequencer: Sequencer, draft: Path) -> None:
    body = msgspec.msgpack.encode(saving.save(sequencer))
    with draft.open("wb") as file:
        file.write(_HEADER + _checksum(body))
        file.write(body)
        if sequencer.journal.syncs:
            file.flush()
            sync_to_disk(file.fileno())


def _checksum(body: bytes | memoryview) -> bytes:
    return zlib.crc32(body).to_bytes(4, "little")
