"""Removing old days from a data folder, by age and by size. Today is never removed."""

import time
from pathlib import Path

from psxsim.storage.data_folder import journals_in, ordinal_of

_DAY_SECONDS = 24 * 3600


def remove_old_days(today: Path, keep_days: float | None, keep_megabytes: int | None) -> list[str]:
    """Of those before the journal `today`. A day's age is the real time since its last record.

    Returns the names of their journals.
    """
    folder, removed = today.parent, list[str]()
    if keep_days is None and keep_megabytes is None:
        return removed
    days = {journal: journal.stat() for journal in journals_in(folder)}
    size = sum(stat.st_size for stat in days.values())
    for journal, stat in days.items():
        if ordinal_of(journal) >= ordinal_of(today):
            break
        is_old = keep_days is not None and time.time() - stat.st_mtime > keep_days * _DAY_SECONDS
        if not is_old and (keep_megabytes is None or size <= keep_megabytes * 1_000_000):
            break
        for path in folder.glob(f"{journal.stem}.*"):
            path.unlink(missing_ok=True)
        size -= stat.st_size
        removed.append(journal.name)
    return removed
