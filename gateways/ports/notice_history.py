"""The latest notices of all connections, for the control API and the console."""

from collections import deque
from collections.abc import Iterator
from heapq import merge
from typing import Final, NamedTuple

from gateways.ports.notices import WARNING, Notice

MAX_NOTICES: Final = 20_000
_FAIR_SHARE: Final = 100  # For one name. Names that have more are the first to lose some.
_MAX_NAME_CHARACTERS: Final = 80


class KeptNotice(NamedTuple):
    """A notice, with when it was made and whom it concerns."""

    number: int
    real_ns: int
    port: str  # The port, or the name that a refused login tried. Empty if there is neither.
    peer: str
    notice: Notice

    def is_routine(self) -> bool:
        """Such as a login or a logout."""
        return self.notice.level != WARNING and not self.notice.remedy


class NoticeHistory:
    """It lasts from day to day, and is not journaled. When it is full, a flood displaces itself."""

    def __init__(self) -> None:
        self.last_number = 0
        self.problems = 0  # How many were not routine, including those since dropped.
        self.dropped = 0
        self._by_name: dict[str, deque[KeptNotice]] = {}

    def add(self, real_ns: int, port: str, peer: str, notice: Notice) -> None:
        self.last_number += 1
        kept = KeptNotice(self.last_number, real_ns, port[:_MAX_NAME_CHARACTERS], peer, notice)
        self.problems += not kept.is_routine()
        name = kept.port.upper()
        own = self._by_name.pop(name, None) or deque()
        own.append(kept)
        self._by_name[name] = own  # The names stay in order of their latest notice.
        if self.last_number - self.dropped > MAX_NOTICES:
            self._drop_one(name if len(own) > _FAIR_SHARE else self._name_to_thin())

    def newest_first(self, port: str) -> Iterator[KeptNotice]:
        """Of one name in any letter case, as SoupBinTCP takes it, or with none given of all."""
        if port:
            return reversed(self._by_name.get(port.upper(), deque()))
        return merge(*[reversed(each) for each in self._by_name.values()], reverse=True)

    def _name_to_thin(self) -> str:
        """One that has more than its share, or else the one that has been quiet the longest."""
        if len(self._by_name) * _FAIR_SHARE < 2 * MAX_NOTICES:  # Few enough to look through.
            for name, notices in self._by_name.items():
                if len(notices) > _FAIR_SHARE:
                    return name
        return next(iter(self._by_name))

    def _drop_one(self, name: str) -> None:
        self.dropped += 1
        self._by_name[name].popleft()
        if not self._by_name[name]:
            del self._by_name[name]
