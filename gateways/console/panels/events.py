"""The list of order events, from the day's index and its journal."""

from collections.abc import Callable
from functools import lru_cache

from msgspec import Struct

from exchange.history.event_index import Kind, kind_of
from exchange.history.explain import Explained, explain
from exchange.journal.batch import Record
from gateways.console.panels import paging
from gateways.console.panels.senders import Sender, is_background
from gateways.console.panels.turns import RecordedTurn
from gateways.day.trading_day import TradingDay
from gateways.feed.objects import dollars
from gateways.parsing.decoded import Requested

_REMEMBERED_ROWS = 1_000
_ABOUT_THE_WHOLE_ORDER = ("accepted", "replaced", "rejected")
_ABOUT_THE_OPEN_SHARES = ("repriced", "parked", "modified", "replace-refused", "waiting")


class EventRow(Struct):
    """An order event, as the page shows it."""

    key: int
    time_ms: int
    type: str
    kind: Kind
    order: int
    sender: Sender
    terms: dict[str, str]  # The fields of a `Requested`.
    rule: str
    why: str


class EventLists:
    """One day's. `turn_at` reads the turn at an offset of the journal."""

    def __init__(self, today: TradingDay, turn_at: Callable[[int], RecordedTurn]) -> None:
        self._today = today
        self._index = today.index.events
        self._turn_at = turn_at
        self.row = lru_cache(_REMEMBERED_ROWS)(self._row)

    def page(
        self, port: str, symbol: str, kind: Kind | None, background: bool, cursor: int | None
    ) -> paging.Page:
        """An empty `port` or `symbol` fits all."""
        lists = [
            numbers
            for sender in self._index.senders()
            if port in ("", sender[0]) and (background or not is_background(*sender))
            for numbers in self._index.lists(sender, symbol, kind)
        ]
        return paging.newest_first(lists, cursor, self.row)

    def _row(self, number: int) -> EventRow:
        record = self._record(number)
        with_terms = self._record(self._index.terms_of(number))
        told = explain([with_terms, record], self._today.venue.rulebook)[-1]
        terms = self._ignored_terms(number, told) if record.type == "ignored" else _terms(told)
        return EventRow(
            number,
            record.time_ns // 1_000_000,
            record.type,
            kind_of(record),
            record.order,
            Sender.of(told.terms["port"], told.terms["firm"]),
            terms._asdict(),
            told.rule,
            told.why,
        )

    def _record(self, number: int) -> Record:
        offset, place = self._index.place_of(number)
        return self._turn_at(offset).events[place]

    def _ignored_terms(self, number: int, told: Explained) -> Requested:
        """Those of the message that was ignored, and not of the order that had its id first."""
        offset, place = self._index.place_of(number)
        turn, client_id = self._turn_at(offset), told.details["client_id"]
        account = self._today.directory.accounts[told.terms["port"]]
        # The turn may hold the first use of the id too, so the two are paired from the end.
        ignored = turn.places_of_ignored(told.record.order, client_id)
        requests = turn.requests_with(account, client_id)
        requested = None
        if (
            request := dict(zip(ignored[::-1], requests[::-1], strict=False)).get(place)
        ) is not None:
            _, data = turn.messages_of(account)[request]
            requested = account.fact.spec.protocol.declared.describe(data, True).requested
        return requested or Requested(client_id, "", "", "", "")


def _terms(told: Explained) -> Requested:
    record, terms = told.record, told.terms
    shares = record.shares
    if record.type in _ABOUT_THE_WHOLE_ORDER:
        shares = terms["shares"]
    elif record.type in _ABOUT_THE_OPEN_SHARES:
        shares = record.open_shares
    price = dollars(record.price or terms["limit"] or 0) or ""
    return Requested(terms["client_id"], terms["symbol"], terms["side"], str(shares), price)
