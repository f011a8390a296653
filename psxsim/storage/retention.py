"""Removing old days from a data folder, by age and by size. Today is never removed."""

import time
from pathlib import Path

import structlog

from psxsim.storage.data_folder import journals_in

_DAY_SECONDS = 24 * 3600

_log = structlog.get_logger()


def remove_old_days(folder: Path, keep_days: float | None, keep_megabytes: int | None) -> None:
    """A day's age is the real time since its last record."""
    if keep_days is None and keep_megabytes is None:
        return
    days = {journal: journal.stat() for journal in journals_in(folder)}
    size = sum(stat.st_size for stat in days.values())
    for journal, stat in list(days.items())[:-1]:
        is_old = keep_days is not None and time.time() - stat.st_mtime > keep_days * _DAY_SECONDS
        if not is_old and (keep_megabytes is None or size <= keep_megabytes * 1_000_000):
            return
        for path in folder.glob(f"{journal.stem}.*"):
            path.unlink()
        size -= stat.st_size
        _log.info("Removed an old day, as [storage] says to.", journal=journal.name)
