"""A port's messages, decoded from the journal, each with its order and the meaning of its code."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice

from msgspec import Struct, structs

from exchange.history.explain import details_of
from exchange.history.paragraphs import PARAGRAPHS
from gateways.console.panels import paging
from gateways.console.panels.events import EventLists
from gateways.console.panels.turns import RecordedTurn
from gateways.day.trading_day import TradingDay
from gateways.parsing.decoded import Decoded
from gateways.ports.account import Account

_REMEMBERED_ROWS = 1_000
_PLACES = 2**24  # A message's key is its turn's place in the port's list, then its own in the turn.
_WITH_A_REASON = ("rejected", "replace-refused", "canceled", "broken")


class MessageRow(Struct):
    """One decoded message."""

    key: int
    real_ms: int
    number: int | None  # In the port's outbound stream; None if it came in.
    name: str
    fields: list[tuple[str, str, int | None]]
    order: int | None
    reason: str
    meaning: str  # Of the reason.
    is_ignored: bool  # Because its id had been used.
    fault: str = ""  # The type of fault that withheld or spoiled it.


class MessageLists:
    """One day's. `turn_at` reads the turn at an offset of the journal."""

    def __init__(
        self, today: TradingDay, turn_at: Callable[[int], RecordedTurn], events: EventLists
    ) -> None:
        self._today = today
        self._turn_at = turn_at
        self._events = events
        self._count = lru_cache(_REMEMBERED_ROWS)(self._count_messages)
        self._row = lru_cache(_REMEMBERED_ROWS)(self._read_message)

    def page(
        self, account: Account, cursor: int | None, spoiled: Mapping[bytes, str]
    ) -> paging.Page:
        """Newest first. `spoiled` gives the type of fault that struck a message."""
        places = list(islice(self._places(account, cursor), paging.ROWS + 1))
        rows = [
            structs.replace(row, fault=spoiled.get(data, "")) if row.number else row
            for row, data in (self._row(account, *each) for each in places[: paging.ROWS])
        ]
        return paging.Page(rows, rows[-1].key if len(places) > paging.ROWS else None)

    def _places(self, account: Account, before: int | None) -> Iterator[tuple[int, int]]:
        """Each message's key, and the offset of its turn."""
        turns = self._turns_of(account)
        last_turn, end = (len(turns) - 1, _PLACES) if before is None else divmod(before, _PLACES)
        for turn in range(min(last_turn, len(turns) - 1), -1, -1):
            count = self._count(account, turns[turn])
            for place in reversed(range(min(count, end if turn == last_turn else count))):
                yield turn * _PLACES + place, turns[turn]

    def _turns_of(self, account: Account) -> Sequence[int]:
        """A port's stream has its name, unless it is a feed that takes nothing in."""
        index = self._today.index
        turns = index.turns.get(account.stream.name, ())
        return turns[:-1] if turns and not index.has_read(turns[-1]) else turns

    def _count_messages(self, account: Account, offset: int) -> int:
        return len(self._turn_at(offset).messages_of(account))

    def _read_message(self, account: Account, key: int, offset: int) -> tuple[MessageRow, bytes]:
        turn = self._turn_at(offset)
        number, data = turn.messages_of(account)[key % _PLACES]
        decoded = account.fact.spec.protocol.declared.describe(data, is_inbound=number is None)
        order = self._order_of(decoded, account, turn)
        row = MessageRow(
            key,
            turn.head.real_ns // 1_000_000,
            number,
            decoded.name,
            [(name, str(value), tag) for name, value, tag in decoded.fields],
            order or None,
            decoded.reason,
            decoded.reason and self._meaning(decoded.reason, account, order, offset),
            number is None and _is_ignored(decoded, key % _PLACES, account, turn, order),
        )
        return row, data

    def _order_of(self, decoded: Decoded, account: Account, turn: RecordedTurn) -> int:
        if decoded.references:
            return self._today.sequencer.history.order_of(decoded.references[0])
        orders = [order for each in decoded.client_ids if (order := account.find(each))]
        if orders and orders[0] in turn.places_by_order:
            return orders[0]
        # A reset frees the ids, so today's owner of this one may be another order.
        for event in turn.events:
            terms = details_of(event)
            if terms.get("port") == account.name and terms["client_id"] in decoded.client_ids:
                return event.order
        return next(iter(orders), 0)

    def _meaning(self, code: str, account: Account, order: int, offset: int) -> str:
        """The exact cause, if the turn recorded one, or else all that the code can stand for."""
        turn, reasons = self._turn_at(offset), account.fact.spec.protocol.declared.reasons
        own = turn.places_by_order.get(order, [])
        places = [place for place in own if turn.events[place].type in _WITH_A_REASON]
        if reasons is not None and len(places) > 1:
            causes = [cause for cause, its in reasons.cancels.items() if its.decode() == code]
            places = [place for place in places if turn.events[place].cause in causes] or places
        if places:
            first = self._today.index.events.first_in_turn(offset)
            return self._events.row(first + places[-1]).why
        if reasons is None or own:
            return ""
        sentences = [PARAGRAPHS[cause][1] for cause in reasons.reject_causes().get(code, [])]
        return "; or ".join(each for each in sentences if "{" not in each)


def _is_ignored(
    decoded: Decoded, place: int, account: Account, turn: RecordedTurn, order: int
) -> bool:
    """The turn may hold the first use of the id too, so it is the last uses that were ignored."""
    if decoded.requested is None:
        return False
    client_id = decoded.requested.client_id
    ignored = turn.places_of_ignored(order, client_id)
    return bool(ignored) and place in turn.requests_with(account, client_id)[-len(ignored) :]
