"""Long lists, a page at a time. A page's cursor means something only to the list that gave it."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from heapq import merge
from itertools import islice
from typing import Any, TypeVar

from msgspec import Struct

ROWS = 60
_T = TypeVar("_T")


class Page(Struct):
    """Some rows of a list. `total` and `skipped` are None if counting would take too long."""

    rows: list[Any]
    next: int | None  # The cursor of the page that follows.
    total: int | None = None
    skipped: int | None = None  # How many rows come before these.


def in_order(items: Sequence[_T], cursor: int | None, row: Callable[[_T], object]) -> Page:
    """If the list has shrunk, a cursor past its end gives its last page."""
    start = min(cursor or 0, max(len(items) - 1, 0) // ROWS * ROWS)
    end = start + ROWS
    rows = [row(item) for item in items[start:end]]
    return Page(rows, end if end < len(items) else None, len(items), start)


def newest_first(
    lists: Sequence[Sequence[int]], cursor: int | None, row: Callable[[int], object]
) -> Page:
    """Merges lists of rising numbers. A later page stays as it is while the lists grow."""
    ends = [len(each) if cursor is None else bisect_left(each, cursor) for each in lists]
    falling = (
        map(each.__getitem__, range(end)[::-1]) for each, end in zip(lists, ends, strict=True)
    )
    numbers = list(islice(merge(*falling, reverse=True), ROWS))
    total, left = sum(map(len, lists)), sum(ends)
    return Page([*map(row, numbers)], numbers[-1] if left > ROWS else None, total, total - left)
