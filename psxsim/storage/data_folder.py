"""The folder that holds a venue's journals, one for each day or reset."""

import fcntl
import os
import re
from datetime import date
from pathlib import Path

from exchange.journal.durability import sync_to_disk
from exchange.journal.file import JournalError

_JOURNAL_NAME = re.compile(r"(\d{6,})-\d{4}-\d\d-\d\d\.journal")


def journals_in(folder: Path) -> list[Path]:
    """Oldest first."""
    found = [path for path in folder.iterdir() if _JOURNAL_NAME.fullmatch(path.name)]
    return sorted(found, key=ordinal_of)


def ordinal_of(journal: Path) -> int:
    return int(journal.name.partition("-")[0])


class DataFolder:
    """Locked for one process until `close`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._lock = (path / "lock").open("w")
        except OSError as error:
            raise JournalError(f"{path}: cannot be a data folder: {error.strerror}") from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            self._lock.close()
            raise JournalError(f"{path}: another psxsim is using this data folder") from None

    def journal_path(self, ordinal: int, day: date) -> Path:
        return self.path / f"{ordinal:06d}-{day.isoformat()}.journal"

    def sync(self) -> None:
        """Make a new file's name survive a loss of power."""
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            sync_to_disk(descriptor)
        finally:
            os.close(descriptor)

    def close(self) -> None:
        self._lock.close()
