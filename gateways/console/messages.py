"""A port's latest messages, decoded from the journal's records."""

from collections.abc import Iterator
from itertools import islice

from msgspec import Struct

from exchange.journal import batch
from gateways.console.journal_tail import JournalTail
from gateways.ports.account import Account

MAX_MESSAGES = 50


class MessageRow(Struct):
    """One decoded message."""

    key: str
    real_ms: int
    number: int | None  # In the port's outbound stream; None if it came in.
    name: str
    fields: list[tuple[str, str, int | None]]
    order: int | None


def latest_messages(account: Account, tail: JournalTail) -> list[MessageRow]:
    """Newest first."""
    journal = account.sequencer.journal
    rows = (
        row
        for offset in tail.turns_of(account.name, account.stream.name)
        for row in _in_turn(account, offset, journal.record_at(offset))
    )
    return list(islice(rows, MAX_MESSAGES))


def _in_turn(account: Account, offset: int, payload: bytes) -> Iterator[MessageRow]:
    protocol = account.fact.spec.protocol.declared
    head, start = batch.head_of(payload), batch.sent_offset(payload)
    messages: list[tuple[int | None, bytes]] = [
        (None, data)
        for source, kind, data in head.inputs
        if source == account.name and kind == batch.MESSAGE
    ]
    for stream, first, _, size in head.sent:
        if stream == account.stream.name:
            messages += enumerate(protocol.split(payload[start : start + size]), first)
        start += size
    for place in reversed(range(len(messages))):
        number, data = messages[place]
        decoded = protocol.describe(data, is_inbound=number is None)
        yield MessageRow(
            f"{offset}.{place}",
            head.real_ns // 1_000_000,
            number,
            decoded.name,
            [(name, str(value), tag) for name, value, tag in decoded.fields],
            next(iter(decoded.references), None),
        )
