"""The memory and processor time that a process has used. Reading a live one needs Linux."""

import contextlib
import os
from pathlib import Path


def resident_bytes(process):
    pages = Path(f"/proc/{process.pid}/statm").read_text().split()[1]
    return int(pages) * os.sysconf("SC_PAGE_SIZE")


def cpu_seconds(process):
    """Of its living threads, to the nanosecond: fine enough for an idle venue."""
    nanoseconds = 0
    for thread in Path(f"/proc/{process.pid}/task").iterdir():
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):  # It has just ended.
            nanoseconds += int((thread / "schedstat").read_text().split()[0])
    return nanoseconds / 1e9


def cpu_ticks(process):
    """Of all the threads that it has had, but not of its children, in the kernel's clock ticks."""
    user, system = Path(f"/proc/{process.pid}/stat").read_text().split()[13:15]
    return int(user) + int(system)


def ended_children_cpu_seconds():
    """Of the processes that this one has started and waited for."""
    times = os.times()
    return times.children_user + times.children_system
