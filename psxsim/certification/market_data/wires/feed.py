"""The day's numbered messages: the venue's own, changed in ways that the specification allows."""

from collections.abc import Callable, Sequence

from exchange.sequencer import Sequencer
from gateways.itch import itch50, publisher
from gateways.itch.glimpse import glimpse50
from gateways.itch.glimpse.snapshot import Snapshot
from gateways.parsing.layout import Message
from gateways.transport.soup.packets import messages_of
from psxsim.certification.market_data.day_setup import Setup
from psxsim.certification.reports.model import Source

Note = Callable[[Source, str, str], None]  # Writes a line of the transcript.

_NUMBER_FIELDS = ("order_ref", "old_ref", "new_ref", "match")
_HEADER_BYTES = 11
_MAX_NOTED = 60  # Messages of one batch.
# Types that only Nasdaq's own feed has, at their real lengths, and types that no feed has yet.
# Some of those differ from a known type only by case, and one needs both bytes of its length.
_FOREIGN_LENGTHS = {b"I": 50, b"J": 35, b"K": 28, b"N": 20, b"O": 48, b"a": 36, b"z": 300, b"d": 11}


def decode_if_known(message: bytes) -> Message | None:
    layout = itch50.LAYOUTS.get(message[:1])
    return None if layout is None else layout.decode(message[: layout.size])


class Feed:
    """Holds all that may be sent today. It knows nothing of how that is delivered."""

    def __init__(self, sequencer: Sequencer, setup: Setup, note: Note) -> None:
        self.session = sequencer.venue.session
        self.messages: list[bytes] = []
        self.prints_priced_executions = True
        self.unprinted_matches: set[int] = set()  # As the venue numbers them.
        self.symbols_with_state: set[str] = set()
        self._sequencer = sequencer
        self._setup = setup
        self._note = note
        self._next_from_venue = 1
        self._withholds_states = setup.opens_without_states
        self.catch_up()
        self._withholds_states = False

    @property
    def end(self) -> int:
        """The number that the next message will have."""
        return len(self.messages) + 1

    def between(self, first: int, end: int) -> list[bytes]:
        return self.messages[first - 1 : end - 1]

    def on_wire(self, number: int) -> int:
        """A reference or match number. Large ones collide if cut to 32 bits or kept as doubles."""
        if not number or not self._setup.has_large_numbers:
            return number
        return (1 << 62) + (number // 2 << 32) + number % 2

    def catch_up(self) -> None:
        """Take in what the venue has published since the last call."""
        stream = self._sequencer.streams[publisher.STREAM]
        published: list[bytes] = []
        while self._next_from_venue < stream.next_number:
            _, self._next_from_venue, packets = stream.read(self._next_from_venue)
            published += messages_of(packets)
        if self._withholds_states:
            published = [each for each in published if each[:1] != itch50.TRADING_ACTION.type]
        self._append([self._changed(each) for each in published])

    def add_foreign_messages(self) -> None:
        """One of each type that PSX does not send, all about the symbol of locate 1."""
        self.catch_up()
        venue = self._sequencer.venue
        header = b"\x00\x01\x00\x00" + venue.since_midnight_ns().to_bytes(6, "big")
        stock = self._setup.symbols[0].name
        self._append([_foreign(kind, header, stock) for kind in _FOREIGN_LENGTHS])

    def snapshot(self) -> list[bytes]:
        """The venue's own GLIMPSE messages, which end with a number of this feed."""
        self.catch_up()
        *messages, _ = filter(None, Snapshot(self._sequencer).messages())
        return [*map(self._changed, messages), glimpse50.end_of_snapshot(self.end)]

    def _append(self, messages: Sequence[bytes]) -> None:
        for number, message in enumerate(messages[:_MAX_NOTED], self.end):
            name, fields = describe(message)
            self._note(Source.VENUE, name, f"#{number} {fields}")
        if len(messages) > _MAX_NOTED:
            self._note(Source.NOTE, "Not shown", f"{len(messages) - _MAX_NOTED:,} more messages")
        self.messages += messages

    def _changed(self, message: bytes) -> bytes:
        layout, changed = itch50.LAYOUTS[message[:1]], bytearray(message)
        if layout is itch50.TRADING_ACTION:
            self.symbols_with_state.add(layout.decode(message).stock)
        if layout is itch50.ORDER_EXECUTED_WITH_PRICE and not self.prints_priced_executions:
            self.unprinted_matches.add(layout.decode(message).match)
            changed[layout.spans["printable"]] = b"N"
        for name in _NUMBER_FIELDS if self._setup.has_large_numbers else ():
            if span := layout.spans.get(name):
                changed[span] = self.on_wire(int.from_bytes(message[span])).to_bytes(8)
        return bytes(changed) + b"\x00\x07NEW" * self._setup.has_longer_messages


def describe(message: bytes) -> tuple[str, str]:
    """Its name and its fields, for a transcript."""
    if message[:1] == glimpse50.END_OF_SNAPSHOT:
        return "End of Snapshot", f"sequence={glimpse50.parse_end_of_snapshot(message)}"
    if (known := decode_if_known(message)) is None:
        return "Unknown message", f"type={message[:1].decode()} length={len(message)}"
    fields = {name: value for name, value in known.fields.items() if name != "tracking"}
    return known.name, " ".join(f"{name}={value}" for name, value in fields.items())


def _foreign(kind: bytes, header: bytes, stock: str) -> bytes:
    """Nasdaq's types are well formed, since a handler that serves both feeds may read them."""
    if layout := itch50.LAYOUTS.get(kind):
        codes = {"direction": "O", "cross_type": "O", "qualifier": "A", "interest": "N"}
        values = {field.name: " " if field.is_text else 0 for field in layout.fields}
        values |= {name: code for name, code in codes.items() if name in values}
        return kind + header + layout.encode(**values | {"stock": stock})[_HEADER_BYTES:]
    body = stock.encode().ljust(8) + b"N"
    length = _FOREIGN_LENGTHS[kind]
    return (kind + header + body).ljust(length, b"\x00")[:length]
