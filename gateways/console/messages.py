"""A port's latest messages, decoded from the journal's records."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Protocol

from msgspec import Struct

from exchange.journal import batch
from gateways.console.tail import JournalTail
from gateways.ports.account import Account

MAX_MESSAGES = 50


class Decoded(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def fields(self) -> Sequence[tuple[str, object, int | None]]: ...  # Name, value, FIX tag.

    @property
    def references(self) -> Sequence[int]: ...


class Decoder(Protocol):
    """It must mask passwords."""

    @property
    def inbound(self) -> Callable[[bytes], Decoded]: ...

    @property
    def outbound(self) -> Callable[[bytes], Decoded]: ...

    def split(self, run: bytes) -> list[bytes]: ...


Decoders = Mapping[str, Decoder]  # By a port's protocol.


class MessageRow(Struct):
    key: str
    real_ms: int
    number: int | None  # In the port's outbound stream; None if it came in.
    name: str
    fields: list[tuple[str, str, int | None]]
    order: int | None


def latest_messages(account: Account, decoders: Decoders, tail: JournalTail) -> list[MessageRow]:
    """Newest first."""
    decoder, journal = decoders[account.fact.spec.protocol], account.sequencer.journal
    rows = (
        row
        for offset in tail.turns_of(account.name, account.stream.name)
        for row in _in_turn(account, decoder, offset, journal.record_at(offset))
    )
    return list(islice(rows, MAX_MESSAGES))


def _in_turn(
    account: Account, decoder: Decoder, offset: int, payload: bytes
) -> Iterator[MessageRow]:
    head, start = batch.head_of(payload), batch.sent_offset(payload)
    messages: list[tuple[int | None, bytes]] = [
        (None, data)
        for source, kind, data in head.inputs
        if source == account.name and kind == batch.MESSAGE
    ]
    for stream, first, _, size in head.sent:
        if stream == account.stream.name:
            messages += enumerate(decoder.split(payload[start : start + size]), first)
        start += size
    for place in reversed(range(len(messages))):
        number, data = messages[place]
        decoded = (decoder.inbound if number is None else decoder.outbound)(data)
        yield MessageRow(
            f"{offset}.{place}",
            head.real_ns // 1_000_000,
            number,
            decoded.name,
            [(name, str(value), tag) for name, value, tag in decoded.fields],
            next(iter(decoded.references), None),
        )
