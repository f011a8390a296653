"""The one way in: every input is ordered, stamped, applied and journaled here.

A turn is `begin`, any number of inputs, then `commit`. Nothing may be sent until `commit`
returns. Replaying a journal takes the same path, and checks that the same bytes come out.
"""

from itertools import zip_longest
from typing import Final

import msgspec

from exchange.core.venue import Venue
from exchange.day.state import NEVER_NS, Deferred
from exchange.history.finished_orders import FinishedOrderStore
from exchange.history.order_history import OrderHistory
from exchange.journal import batch
from exchange.journal.divergence import Divergence, Runs
from exchange.journal.file import RECORD_HEADER_BYTES, Journal, JournalError
from exchange.journal.streams import Run, Stream
from exchange.messages.broken_fill import BrokenFill
from exchange.messages.commands import AdvanceClock, AnyCommand, Clock, Command, StartDay
from exchange.messages.order_commands import Enter, OrderCommand, Refuse
from exchange.messages.order_events import Accepted, Event, OrderEvent, Rejected
from exchange.messages.public_events import PublicEvent
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.ports import Policy

_VENUE: Final = "#venue"  # The source of `Command`s. No port's name begins with "#".
_commands: Final = msgspec.msgpack.Decoder(AnyCommand)


class Part:
    """Something whose state follows from the journal, and so belongs in a snapshot."""

    def save(self) -> bytes:
        """A stored format. It leaves out live orders, which the cores hold."""
        return b""

    def load(self, data: bytes) -> None:
        """Take back what `save` gave. The markets are loaded by now, but no order is."""


class Source(Part):
    """Something with journaled inputs, such as a port. It must act on them deterministically."""

    open_orders: int = 0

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

    def policy(self) -> Policy:
        """Of its orders."""
        raise NotImplementedError

    def save_echo(self, order: Order) -> bytes:
        """A live order's `terms.echo`, for a snapshot."""
        return b""

    def load_echo(self, order: Order, data: bytes) -> None:
        """Take that back, and know the order as live."""


class FaultSource(Source):
    """Causes faults on demand, and as deterministically as any source acts."""

    def rejects(self, order: Order) -> bool:
        """Whether this new order is to be rejected, whatever the rules say."""
        raise NotImplementedError

    def race(self, order: Order) -> None:
        """Its owner's cancel or change of this live order is about to be applied."""
        raise NotImplementedError


class Subscriber(Part):
    def publish(self, event: PublicEvent) -> None:
        raise NotImplementedError


class _Reached(Exception):
    """A replay has come to where it was to stop."""


class Sequencer:
    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self.venue = Venue()
        self.history = OrderHistory(journal)
        self.sources: dict[str, Source] = {}
        self.observers: list[Source] = []  # Told of every order, just after its own port.
        self.subscribers: list[Subscriber] = []
        self.meddler: FaultSource | None = None
        self.other_parts: dict[str, Part] = {}  # Besides the sources.
        self.streams: dict[str, Stream] = {}
        self.real_ns = 0  # The same for a whole turn.
        self.replayed_inputs = 0
        self.checks_events = False  # Whether a replay must also give the recorded explanations.
        self._stop_ns = NEVER_NS
        self._inputs: list[tuple[str, int, bytes]] = []
        self._runs: list[Run] = []
        self.finished_orders = FinishedOrderStore(self.open_stream("#shelf"), self.history)

    def open_stream(self, name: str) -> Stream:
        stream = self.streams[name] = Stream(name, self.journal, self._runs)
        return stream

    def parts(self) -> dict[str, Part]:
        return {**self.sources, **self.other_parts}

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
        if isinstance(command, Enter):
            order = command.order
            if self.sources[order.port.name].open_orders >= self.venue.day.max_open_orders:
                command = Refuse(order, Cause.TOO_MANY_ORDERS)
            elif self.meddler is not None and self.meddler.rejects(order):
                command = Refuse(order, Cause.FORCED_REJECT)
        self._dispatch(self.venue.apply_order(command))

    def survives_race(self, order: Order) -> bool:
        """Ask before applying an owner's cancel or change: a fault may fill the order first."""
        if self.meddler is not None:
            self.meddler.race(order)
        return order.open_shares > 0

    def note_duplicate(self, order_id: int, client_id: str) -> None:
        """A recorded message was ignored for reusing an id. The first order's history says so."""
        self.history.ignore(order_id, client_id, self.venue.day.now_ns)

    def report_break(self, port: str, fill: BrokenFill) -> None:
        if port in self.sources:
            self.sources[port].report_break(fill)
        for observer in self.observers:
            observer.observe_break(port, fill)

    def announce(self, command: Command) -> None:
        """Like `apply`, but no timer fires: the caller may be one, or be halfway through."""
        self._dispatch(self.venue.apply(command))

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

    def replay(self, stop_ns: int = NEVER_NS, stop_after_inputs: int = NEVER_NS) -> bool:
        """Apply the rest of the journal. Raises JournalError: a Divergence if other bytes result.

        False if it stopped short, at that market time or count. No turn can follow then.
        """
        self._stop_ns = stop_ns
        try:
            for payload in self.journal.records():
                self._replay_record(payload, stop_after_inputs)
        except _Reached:
            return False
        except JournalError:
            raise
        except Exception as error:
            raise self.journal.not_understood(error) from error
        self._stop_ns = NEVER_NS
        return True

    def forget_turn(self) -> None:
        self._inputs.clear()
        self.history.end_turn()
        self._runs.clear()

    def _replay_record(self, payload: bytes, stop_after_inputs: int) -> None:
        head = batch.head_of(payload)
        self.begin(head.real_ns)
        for i, (source, kind, data) in enumerate(head.inputs):
            if self.replayed_inputs == stop_after_inputs:
                raise _Reached
            if not i and self.venue.phases:
                self._observe()
            self.replayed_inputs += 1
            if source == _VENUE:
                self.apply(_commands.decode(data))
            elif kind == batch.MESSAGE:
                self.sources[source].receive(data)
            else:
                self.sources[source].restore(data)

        sent = [run.data.getvalue() for run in self._runs]
        start = batch.sent_offset(payload)
        if self._summarise(sent) != head.sent or b"".join(sent) != payload[start:]:
            recorded: Runs = []
            for stream, first, _, size in head.sent:
                recorded.append((stream, first, payload[start : start + size]))
                start += size
            replayed = [(run.stream.name, run.first, sent[i]) for i, run in enumerate(self._runs)]
            place = f"{self.journal.path}: replaying the record at offset {self.journal.end}"
            raise Divergence(place, recorded, replayed)
        if self.checks_events:
            for old, new in zip_longest(
                batch.records_of(payload), batch.decode_records(self.history.turn())
            ):
                if old != new:
                    raise JournalError(f"{self.journal.path}: {old} would now be {new}")
        self._end_turn(self.journal.end + RECORD_HEADER_BYTES + start, sent)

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
        is_beyond_stop, to_ns = to_ns > self._stop_ns, min(to_ns, self._stop_ns)
        while day.next_due_ns <= to_ns:
            timer = day.next_timer()
            self._dispatch(self.venue.fire_timer())
            if isinstance(timer, Deferred):
                self.sources[timer.source].receive(timer.message)
        day.now_ns = max(day.now_ns, to_ns)
        if is_beyond_stop:
            raise _Reached

    def _dispatch(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, OrderEvent):
                self.history.record(event, self.venue.day.now_ns)
                source = self.sources[event.order.port.name]
                if isinstance(event, Accepted):
                    source.open_orders += 1
                elif not event.open_shares and not isinstance(event, Rejected):
                    source.open_orders -= 1
                source.report(event)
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
        self.forget_turn()
        return streams
