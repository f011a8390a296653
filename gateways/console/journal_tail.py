"""Recent order events and ports' traffic, read from the end of the journal when a console asks.

Orders pay nothing for this. However busy the venue is and however many consoles are open, only so
many bytes a second are read, and the rest are passed over.
"""

import heapq
import time
from collections import OrderedDict, deque
from collections.abc import Iterator
from enum import StrEnum
from functools import cached_property
from itertools import count, islice

from msgspec import Struct

from exchange.history.event_records import DETAILS
from exchange.history.explain import explain
from exchange.journal import batch
from exchange.journal.batch import Record
from exchange.journal.file import FIRST_OFFSET, RECORD_HEADER_BYTES
from exchange.orders.causes import Cause
from gateways.day.trading_day import TradingDay
from gateways.feed.objects import dollars

BYTES_PER_SECOND = 384 * 1024
BURST_BYTES = 3 * 1024 * 1024  # For a console that opens, or comes back into sight.
_SAVED_BYTES = 768 * 1024  # What one look may leave unspent for the next.
_REST_FACTOR = 40  # On a slow machine the bytes come dearer, so time spent also delays earning.
_LONGEST_REST_SECONDS = 5
_KEPT_EVENTS = 1_000  # Of each kind, for the clients and again for the background.
_KEPT_TERMS = 10_000
_KEPT_TURNS = 100  # For each stream.
_SETS_TERMS = ("accepted", "replaced", "modified", "rejected")
_PORT, _FIRM, _SYMBOL = (DETAILS["accepted"].index(name) for name in ("port", "firm", "symbol"))


class Kind(StrEnum):
    """The console's filter on order events."""

    FILLS = "fills"
    REFUSALS = "refusals"  # What the venue cancelled, rejected or broke, unasked.
    REPRICES = "reprices"
    REQUESTS = "requests"  # What the owner asked for, and got.


_KINDS = dict.fromkeys(("executed", "routed"), Kind.FILLS)
_KINDS |= dict.fromkeys(("repriced", "parked", "replenished"), Kind.REPRICES)
_KINDS |= dict.fromkeys(("accepted", "replaced", "modified"), Kind.REQUESTS)


class Owner(Struct, frozen=True):
    """Whose an order is."""

    port: str
    mpid: str
    is_background: bool

    @classmethod
    def of(cls, terms: Record) -> "Owner":
        port, mpid = _detail(terms, _PORT), _detail(terms, _FIRM)
        return cls(port, mpid, is_background(port, mpid))


def is_background(port: str, mpid: str) -> bool:
    """The venue's own flow, as against a client's order or one from the ticket."""
    return port.startswith("#") and mpid != "HOUS"


class EventRow(Struct):
    """An order event, as the page shows it."""

    key: int
    time_ms: int
    type: str
    kind: Kind
    order: int
    owner: Owner
    client_id: str
    symbol: str
    side: str
    shares: int
    price: str | None
    why: str


class _Seen:
    """An event, with the record of the terms then in force."""

    def __init__(self, key: int, kind: Kind, record: Record, terms: Record) -> None:
        self.key = key
        self.kind = kind
        self.record = record
        self.terms = terms

    @cached_property
    def row(self) -> EventRow:
        record = self.record
        told = explain([record] if record is self.terms else [self.terms, record])[-1]
        return EventRow(
            self.key,
            record.time_ns // 1_000_000,
            record.type,
            self.kind,
            record.order,
            Owner.of(self.terms),
            told.terms["client_id"],
            told.terms["symbol"],
            told.terms["side"],
            record.shares or told.terms["shares"],
            dollars(record.price or told.terms["limit"] or 0),
            told.why,
        )


class JournalTail:
    """Follows one day's journal, and keeps its latest events."""

    def __init__(self, today: TradingDay) -> None:
        self.skipped_at = float("-inf")  # When it last passed something over, in monotonic time.
        self._journal = today.sequencer.journal
        self._history = today.sequencer.history
        self._cursor = FIRST_OFFSET
        self._allowance = 0.0
        self._earning_from = float("-inf")
        self._keys = count(1)
        self._events = {
            (kind, background): deque[_Seen](maxlen=_KEPT_EVENTS)
            for kind in Kind
            for background in (False, True)
        }
        self._terms: OrderedDict[int, Record] = OrderedDict()
        self._turns: dict[str, deque[int]] = {}  # By source or stream: records' offsets.

    def catch_up(self) -> None:
        now, journal = time.monotonic(), self._journal
        earned = max(now - self._earning_from, 0) * BYTES_PER_SECOND
        self._allowance = min(min(self._allowance, _SAVED_BYTES) + earned, BURST_BYTES)
        # The other half is for the terms of orders that began before it.
        offset = self._first_within(max(int(self._allowance) // 2, 0))
        if offset != self._cursor != FIRST_OFFSET:
            self.skipped_at = now
        self._allowance -= journal.end - offset
        while offset < journal.end:
            payload = journal.record_at(offset)
            self._note_traffic(offset, batch.head_of(payload))
            for record in batch.records_of(payload):
                self._note_event(record)
            offset += RECORD_HEADER_BYTES + len(payload)
        self._cursor = offset
        resting = min(_REST_FACTOR * (time.monotonic() - now), _LONGEST_REST_SECONDS)
        self._earning_from = max(self._earning_from, now + resting)

    def events(
        self, kind: Kind | None, background: bool, symbol: str, limit: int
    ) -> list[EventRow]:
        """Newest first. An empty `symbol` fits all."""
        lists = [
            reversed(events)
            for (its_kind, its_background), events in self._events.items()
            if kind in (None, its_kind) and (background or not its_background)
        ]
        newest = heapq.merge(*lists, key=lambda seen: -seen.key)
        fitting = (seen for seen in newest if symbol in ("", _detail(seen.terms, _SYMBOL)))
        return [seen.row for seen in islice(fitting, limit)]

    def owner_of(self, order: int) -> Owner | None:
        return Owner.of(self._terms[order]) if order in self._terms else None

    def turns_of(self, *names: str) -> list[int]:
        """Offsets of recent records that name any of these sources or streams, newest first."""
        return sorted({at for name in names for at in self._turns.get(name, ())}, reverse=True)

    def _first_within(self, size: int) -> int:
        """Records do not point backwards, but the history knows where recent orders' begin."""
        end, index = self._journal.end, self._history.index
        if end - self._cursor <= size:
            return self._cursor
        known = (index[-back] for back in _spread(len(index)))
        return min((offset for offset in known if end - size <= offset), default=end)

    def _note_traffic(self, offset: int, head: batch.Head) -> None:
        names = {source for source, kind, _ in head.inputs if kind == batch.MESSAGE}
        for name in names.union(run[0] for run in head.sent):
            if name not in self._turns:
                self._turns[name] = deque(maxlen=_KEPT_TURNS)
            self._turns[name].append(offset)

    def _note_event(self, record: Record) -> None:
        terms = record if record.type in _SETS_TERMS else self._terms_before(record)
        if terms is None:
            return
        self._terms[record.order] = terms
        self._terms.move_to_end(record.order)
        if len(self._terms) > _KEPT_TERMS:
            self._terms.popitem(last=False)
        is_asked = record.type == "canceled" and record.cause == Cause.USER
        kind = Kind.REQUESTS if is_asked else _KINDS.get(record.type, Kind.REFUSALS)
        background = is_background(_detail(terms, _PORT), _detail(terms, _FIRM))
        self._events[kind, background].append(_Seen(next(self._keys), kind, record, terms))

    def _terms_before(self, record: Record) -> Record | None:
        if record.order in self._terms:
            return self._terms[record.order]
        offset = record.previous_offset
        while offset and self._allowance > 0:
            payload = self._journal.record_at(offset)
            self._allowance -= len(payload)
            own = [each for each in batch.records_of(payload) if each.order == record.order]
            if terms := [each for each in own if each.type in _SETS_TERMS]:
                return terms[-1]
            offset = own[0].previous_offset
        if offset:
            self.skipped_at = time.monotonic()
        return None


def _detail(terms: Record, place: int) -> str:
    assert terms.details is not None
    return str(terms.details[place])


def _spread(length: int) -> Iterator[int]:
    """From 1 up to `length`, ever more sparsely."""
    back = 1
    while back <= length:
        yield back
        back += 1 + back // 8
