"""What is due at a later time: F27, C6 and C21."""

from typing import NamedTuple

# Of the timers that are due at one instant, the kinds fire in this order, each oldest first.
KINDS = ["expiry", "peg wait ends", "step", "children return", "request", "routing resumes"]


class Timer(NamedTuple):
    due: float
    kind: str
    order: object = None
    detail: object = None


class Timers:
    def __init__(self):
        self._timers = []

    def add(self, *timer):
        self._timers.append(Timer(*timer))

    def take_next(self, end):
        """The first timer that is due by `end`, or None."""
        due = [timer for timer in self._timers if timer.due <= end]
        timer = min(due, key=lambda timer: (timer.due, KINDS.index(timer.kind)), default=None)
        self._timers = [other for other in self._timers if other is not timer]
        return timer
