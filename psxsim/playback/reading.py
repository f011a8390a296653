"""Tells each file's format from its content, and merges the files by time."""

import heapq
from collections.abc import Iterator
from itertools import chain, islice

from gateways.parsing.user_input import InputError
from psxsim.playback import feed_files, itch_files, tables
from psxsim.playback.recording import ReadOptions, Recording, Row


def rows_of(recordings: list[Recording], options: ReadOptions) -> Iterator[Row]:
    """Raises InputError if the rest of a file cannot be read."""
    timed = [_timed(_read(recording, options)) for recording in recordings]
    return (row for _, row in heapq.merge(*timed, key=lambda pair: pair[0]))


def _timed(rows: Iterator[Row]) -> Iterator[tuple[int, Row]]:
    """A row with no time, or an earlier one, follows the row before it."""
    time_ns = 0
    for row in rows:
        time_ns = max(time_ns, row.time_ns or 0)
        yield time_ns, row


def _read(recording: Recording, options: ReadOptions) -> Iterator[Row]:
    if itch_files.is_itch(recording.start):
        return itch_files.read_itch(recording, options)
    lines = recording.lines()
    opening = list(islice(lines, 100))
    first = next((line.lstrip() for _, line in opening if feed_files.is_content(line)), None)
    if first is None:
        raise InputError(f"{recording.path}: the file is empty")
    is_feed = first.startswith("{") or first.replace(" ", "").startswith(("[{", "[\n", "[]"))
    read = feed_files.read_feed if is_feed else tables.read_table
    return read(recording, chain(opening, lines), options)
