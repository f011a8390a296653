"""Making what has been written survive a loss of power."""

import errno
import fcntl
import os
from typing import Final

_NOT_OFFERED: Final = (errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY)


def sync_to_disk(descriptor: int) -> None:
    """Of a file or a folder. Raises OSError.

    On macOS `fsync` stops at the drive's cache, and only F_FULLFSYNC empties that. Some file
    systems refuse it, and then `fsync` is the most that can be done.
    """
    full_sync: int | None = getattr(fcntl, "F_FULLFSYNC", None)
    if full_sync is not None:
        try:
            fcntl.fcntl(descriptor, full_sync)
        except OSError as error:
            if error.errno not in _NOT_OFFERED:
                raise
        else:
            return
    os.fsync(descriptor)
