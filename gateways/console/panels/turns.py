"""Turns read back from the journal, each part decoded only if it is needed."""

from functools import cached_property

from exchange.journal import batch
from gateways.ports.account import Account


class RecordedTurn:
    """One record of the journal. It can be large, so keep it no longer than one request."""

    def __init__(self, payload: bytes) -> None:
        self._payload = payload
        self._messages: dict[str, list[tuple[int | None, bytes]]] = {}
        self._requests: dict[str, dict[str, list[int]]] = {}

    @cached_property
    def head(self) -> batch.Head:
        return batch.head_of(self._payload)

    @cached_property
    def events(self) -> list[batch.Record]:
        return batch.records_of(self._payload)

    @cached_property
    def places_by_order(self) -> dict[int, list[int]]:
        """Where each order's events are in `events`."""
        places: dict[int, list[int]] = {}
        for place, event in enumerate(self.events):
            places.setdefault(event.order, []).append(place)
        return places

    def messages_of(self, account: Account) -> list[tuple[int | None, bytes]]:
        """What came in, and then what went out, which alone has sequence numbers."""
        if account.name not in self._messages:
            self._messages[account.name] = self._received(account) + self._sent(account)
        return self._messages[account.name]

    def requests_with(self, account: Account, client_id: str) -> list[int]:
        """The places among the port's messages of the orders and replaces that bring this id."""
        if account.name not in self._requests:
            describe = account.fact.spec.protocol.declared.describe
            places: dict[str, list[int]] = {}
            for place, (_, data) in enumerate(self._received(account)):
                if requested := describe(data, is_inbound=True).requested:
                    places.setdefault(requested.client_id, []).append(place)
            self._requests[account.name] = places
        return self._requests[account.name].get(client_id, [])

    def places_of_ignored(self, order: int, client_id: str) -> list[int]:
        """Among `events`: one for each message that reused this id of the order."""
        own = ((place, self.events[place]) for place in self.places_by_order.get(order, []))
        return [at for at, each in own if (each.type, each.details) == ("ignored", (client_id,))]

    def _received(self, account: Account) -> list[tuple[int | None, bytes]]:
        return [
            (None, data)
            for source, kind, data in self.head.inputs
            if source == account.name and kind == batch.MESSAGE
        ]

    def _sent(self, account: Account) -> list[tuple[int | None, bytes]]:
        split, start = account.fact.spec.protocol.declared.split, batch.sent_offset(self._payload)
        messages: list[tuple[int | None, bytes]] = []
        for stream, first, _, size in self.head.sent:
            if stream == account.stream.name:
                messages += enumerate(split(self._payload[start : start + size]), first)
            start += size
        return messages
