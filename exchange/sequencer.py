"""The one way in: every input is ordered, stamped, applied and journaled here.

A turn is `begin`, any number of inputs, then `commit`. Nothing may be sent until `commit`
returns. Replaying a journal takes the same path, and checks that the same bytes come out.
"""

from typing import Final

import msgspec

from exchange import batch
from exchange.broken_fill import BrokenFill
from exchange.commands import AdvanceClock, AnyCommand, Clock, Command, StartDay
from exchange.day import Deferred
from exchange.events import Event, OrderEvent
from exchange.history import History
from exchange.journal import RECORD_HEADER_BYTES, Journal, JournalError
from exchange.order_commands import OrderCommand
from exchange.public_events import PublicEvent
from exchange.shelf import Shelf
from exchange.streams import Run, Stream
from exchange.venue import Venue

_VENUE: Final = "#venue"  # The source of `Command`s. No port's name begins with "#".
_commands: Final = msgspec.msgpack.Decoder(AnyCommand)


class Source:
    """Something with journaled inputs, such as a port. It must act on them deterministically."""

    def receive(self, message: bytes) -> None:
        """Act on a message that the journal replays."""
        raise NotImplementedError

    def restore(self, fact: bytes) -> None:
        """Take back a fact that the journal replays."""
        raise NotImplementedError

    def report(self, event: OrderEvent) -> None:
        """Hear of an order that came by the port of this source's name."""
        raise NotImplementedError

    def report_break(self, fill: BrokenFill) -> None:
        """Likewise, of a fill that no longer stands."""

    def observe_break(self, port: str, fill: BrokenFill) -> None:
        """For one of `Sequencer.observers`: that port has just heard of this."""


class Subscriber:
    def publish(self, event: PublicEvent) -> None:
        raise NotImplementedError


class Sequencer:
    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self.venue = Venue()
        self.history = History(journal)
        self.sources: dict[str, Source] = {}
        self.observers: list[Source] = []  # Told of every order, just after its own port.
        self.subscribers: list[Subscriber] = []
        self.streams: dict[str, Stream] = {}
        self.real_ns = 0  # The same for a whole turn.
        self.replaying = False
        self._inputs: list[tuple[str, int, bytes]] = []
        self._runs: list[Run] = []
        self.shelf = Shelf(self.open_stream("#shelf"), self.history)

    def open_stream(self, name: str) -> Stream:
        stream = self.streams[name] = Stream(name, self.journal, self._runs)
        return stream

    def begin(self, real_ns: int) -> None:
        assert not self._inputs, "the last turn was committed"
        self.real_ns = self.venue.day.real_ns = real_ns

    def record_message(self, source: str, message: bytes) -> None:
        """The source is about to act on this, exactly as its `receive` would."""
        self._record(source, batch.MESSAGE, message)

    def record_fact(self, source: str, fact: bytes) -> None:
        """The source is about to change, exactly as its `restore` would change it."""
        self._record(source, batch.FACT, fact)

    def submit(self, command: Command) -> None:
        """Journal a command and apply it."""
        self.record_message(_VENUE, msgspec.msgpack.encode(command))
        self.apply(command)

    def apply(self, command: Command) -> None:
        """Apply a command that follows from a recorded message."""
        if isinstance(command, StartDay):
            self.history.first_reference = command.last_reference + 1
        self._dispatch(self.venue.apply(command))
        by_ns = command.by_ns if isinstance(command, AdvanceClock) else 0
        self._advance(self.venue.day.now_ns + by_ns)

    def apply_order(self, command: OrderCommand) -> None:
        """Apply a command that follows from a recorded message."""
        self._dispatch(self.venue.apply_order(command))

    def note_duplicate(self, order_id: int, client_id: str) -> None:
        """A recorded message was ignored for reusing an id. The first order's history says so."""
        self.history.ignore(order_id, client_id, self.venue.day.now_ns)

    def report_break(self, port: str, fill: BrokenFill) -> None:
        if port in self.sources:
            self.sources[port].report_break(fill)
        for observer in self.observers:
            observer.observe_break(port, fill)

    def commit(self) -> list[Stream]:
        """Journal the turn in one write. Returns the streams that have more to send."""
        if not self._inputs:
            assert not self._runs, "every message sent has a recorded cause"
            return []
        sent = [run.data.getvalue() for run in self._runs]
        head = batch.Head(self.real_ns, self._inputs, self._summarise(sent))
        payload = batch.encode(head, self.history.turn(), sent)
        offset = self.journal.end
        self.journal.append(payload)
        return self._end_turn(offset + RECORD_HEADER_BYTES + batch.sent_offset(payload), sent)

    def replay(self) -> None:
        """Apply all that the journal holds. Raises JournalError unless the same bytes result."""
        self.replaying = True
        for payload in self.journal.records():
            head = batch.head_of(payload)
            self.begin(head.real_ns)
            self._observe()
            for source, kind, data in head.inputs:
                if source == _VENUE:
                    self.apply(_commands.decode(data))
                elif kind == batch.MESSAGE:
                    self.sources[source].receive(data)
                else:
                    self.sources[source].restore(data)

            sent = [run.data.getvalue() for run in self._runs]
            start = batch.sent_offset(payload)
            if self._summarise(sent) != head.sent or b"".join(sent) != payload[start:]:
                raise JournalError(
                    f"{self.journal.path}: replaying the record at offset {self.journal.end} "
                    "gives other messages than were sent. Open it with the psxsim that wrote it, "
                    "or start afresh with another --data folder"
                )
            self._end_turn(self.journal.end + RECORD_HEADER_BYTES + start, sent)
        self.replaying = False

    def _record(self, source: str, kind: int, data: bytes) -> None:
        if not self._inputs:  # A turn with no input is not journaled, so it must change nothing.
            self._observe()
        self._inputs.append((source, kind, data))

    def _observe(self) -> None:
        """Follow the real time, unless the clock is moved by hand."""
        if self.venue.day.clock is not Clock.MANUAL:
            self._advance(self.real_ns)

    def _advance(self, to_ns: int) -> None:
        """Fire each timer at its own time. Time never runs back, nor past the end of the day."""
        day = self.venue.day
        to_ns = max(day.now_ns, min(to_ns, day.end_ns - 1))
        while day.next_due_ns <= to_ns:
            timer = day.next_timer()
            self._dispatch(self.venue.fire_timer())
            if isinstance(timer, Deferred):
                self.sources[timer.source].receive(timer.message)
        day.now_ns = max(day.now_ns, to_ns)

    def _dispatch(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, OrderEvent):
                self.history.record(event, self.venue.day.now_ns)
                self.sources[event.order.port.name].report(event)
                for observer in self.observers:
                    observer.report(event)
            elif isinstance(event, PublicEvent):
                for subscriber in self.subscribers:
                    subscriber.publish(event)

    def _summarise(self, sent: list[bytes]) -> list[tuple[str, int, int, int]]:
        return [
            (run.stream.name, run.first, run.count, len(sent[i]))
            for i, run in enumerate(self._runs)
        ]

    def _end_turn(self, offset: int, sent: list[bytes]) -> list[Stream]:
        streams: list[Stream] = []
        for i, run in enumerate(self._runs):
            run.stream.journaled(run, offset, sent[i])
            offset += len(sent[i])
            streams.append(run.stream)
        self._inputs.clear()
        self.history.end_turn()
        self._runs.clear()
        return streams
