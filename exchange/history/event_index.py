"""The day's order events by number, and in lists by owner, symbol and kind: 12 bytes for each."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from enum import StrEnum
from typing import Final

from exchange.journal.batch import Record
from exchange.orders.causes import Cause

ANY_SYMBOL: Final = ""


class Kind(StrEnum):
    """The kinds of order event that can be listed apart."""

    FILLS = "fills"
    REFUSALS = "refusals"  # What the venue cancelled, rejected, ignored or broke, unasked.
    REPRICES = "reprices"
    REQUESTS = "requests"  # What the owner asked for, and got.


_KINDS: Final = {
    "executed": Kind.FILLS,
    "routed": Kind.FILLS,
    "repriced": Kind.REPRICES,
    "parked": Kind.REPRICES,
    "replenished": Kind.REPRICES,
    "sent": Kind.REPRICES,
    "returned": Kind.REPRICES,
    "waiting": Kind.REQUESTS,
    "accepted": Kind.REQUESTS,
    "replaced": Kind.REQUESTS,
    "modified": Kind.REQUESTS,
}


def kind_of(record: Record) -> Kind:
    is_asked = record.type == "canceled" and record.cause == Cause.USER
    return Kind.REQUESTS if is_asked else _KINDS.get(record.type, Kind.REFUSALS)


class EventIndex:
    """Events are numbered from 0, in the order of the journal. `DayIndex` fills it."""

    def __init__(self) -> None:
        self._offsets = array("q")  # Of each turn that has events.
        self._firsts = array("I")  # The number of that turn's first event.
        self._terms = array("I")  # By event: the event that gave the terms then in force.
        # By port and MPID, and then by symbol and kind: event numbers, rising.
        self._lists: dict[tuple[str, str], dict[tuple[str, Kind], array[int]]] = {}

    def __len__(self) -> int:
        return len(self._terms)

    def begin_turn(self, offset: int) -> None:
        self._offsets.append(offset)
        self._firsts.append(len(self._terms))

    def add(self, port: str, mpid: str, symbol: str, kind: Kind, terms: int) -> None:
        lists = self._lists.get((port, mpid))
        if lists is None:
            lists = self._lists[port, mpid] = {}
        for key in ((ANY_SYMBOL, kind), (symbol, kind)) if symbol else ((ANY_SYMBOL, kind),):
            if key not in lists:
                lists[key] = array("I")
            lists[key].append(len(self._terms))
        self._terms.append(terms)

    def skip(self) -> None:
        """The next event belongs in no list."""
        self._terms.append(len(self._terms))

    def place_of(self, event: int) -> tuple[int, int]:
        """The offset of its turn in the journal, and its place among that turn's events."""
        turn = bisect_right(self._firsts, event) - 1
        return self._offsets[turn], event - self._firsts[turn]

    def first_in_turn(self, offset: int) -> int:
        """The turn must have events."""
        first: int = self._firsts[bisect_right(self._offsets, offset) - 1]
        return first

    def terms_of(self, event: int) -> int:
        terms: int = self._terms[event]
        return terms

    def senders(self) -> list[tuple[str, str]]:
        """Each port and MPID that has had an order."""
        return list(self._lists)

    def lists(
        self, sender: tuple[str, str], symbol: str, kind: Kind | None
    ) -> "Iterator[array[int]]":
        lists = self._lists[sender]
        for each in Kind:
            if kind in (None, each) and (symbol, each) in lists:
                yield lists[symbol, each]
