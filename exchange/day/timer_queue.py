"""Timers in the order of firing: by time, then by precedence, then the oldest first."""

from collections import deque
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Final

from exchange.day.calendar import NEVER_NS
from exchange.day.timers import AnyTimer

_PRECEDENCE_BITS: Final = 3


class TimerQueue:
    """Orders often expire together, so timers that tie share one place in the heap.

    A mass expiry then takes the same time for each order, however many there are.
    """

    def __init__(self) -> None:
        self.count = 0
        self._keys: list[int] = []  # A heap. Each is a time and a precedence.
        self._first: dict[int, AnyTimer] = {}  # By key.
        self._later: dict[int, deque[AnyTimer]] = {}  # A deque is large, so only a tie has one.

    def add(self, timer: AnyTimer) -> None:
        key = timer.due_ns << _PRECEDENCE_BITS | timer.precedence
        self.count += 1
        if key not in self._first:
            self._first[key] = timer
            heappush(self._keys, key)
        elif key in self._later:
            self._later[key].append(timer)
        else:
            self._later[key] = deque([timer])

    def take(self) -> AnyTimer:
        key = self._keys[0]
        timer, later = self._first[key], self._later.get(key)
        self.count -= 1
        if later is None:
            del self._first[heappop(self._keys)]
        else:
            self._first[key] = later.popleft()
            if not later:
                del self._later[key]
        return timer

    def next_due_ns(self) -> int:
        return self._first[self._keys[0]].due_ns if self._keys else NEVER_NS

    def in_order(self) -> Iterator[AnyTimer]:
        return self._with_keys(sorted(self._keys))

    def unsorted(self) -> Iterator[AnyTimer]:
        """Of those that tie, the oldest still comes first."""
        return self._with_keys(self._keys)

    def _with_keys(self, keys: list[int]) -> Iterator[AnyTimer]:
        for key in keys:
            yield self._first[key]
            if key in self._later:
                yield from self._later[key]
