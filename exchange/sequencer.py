"""The one way in: every input is ordered, stamped, applied and journaled here.

A turn is `begin`, any number of inputs, then `commit`. Nothing may be sent until `commit` returns.
Replaying a journal takes the same path, and checks that the same bytes come out.

There are three kinds of input, which differ in what the journal holds:

- `submit` takes a command that is journaled as it is, such as a quote.
- `record_message` takes a source's message, such as a client's order. The source then passes the
  commands that follow from it to `apply`, and does so again in a replay.
- `record_fact` takes a change to a source itself, such as a sequence number.
"""

from itertools import zip_longest
from typing import Final

import msgspec

from exchange.core.venue import Venue
from exchange.day.calendar import NEVER_NS
from exchange.day.timers import Deferred, StepDue
from exchange.history.finished_orders import FINISHED_ORDERS, FinishedOrderStore
from exchange.history.order_history import OrderHistory
from exchange.journal import batch
from exchange.journal.divergence import Divergence, Runs
from exchange.journal.file import RECORD_HEADER_BYTES, Journal, JournalError
from exchange.journal.streams import Run, Stream
from exchange.messages import commands
from exchange.messages.order_commands import Enter, OrderCommand, Refuse
from exchange.messages.order_events import Accepted, Broken, Event, OrderEvent, Rejected
from exchange.messages.public_events import MarketReset, PhaseBegan, PublicEvent, SymbolEvent
from exchange.orders.causes import Cause
from exchange.sources import FaultSource, Source, Subscriber
from exchange.view import VenueView

# Whoever has more input than this to give ends the turn, and goes on in another.
WORK_PER_TURN: Final = 1_000

_MANUAL: Final = commands.Clock.MANUAL
_commands: Final = msgspec.msgpack.Decoder(commands.AnyCommand)


class _Reached(Exception):
    """A replay has come to where it was to stop."""


class Sequencer:
    """Owns one day's venue and journal. Everyone else reads the venue through `venue`."""

    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self._venue = Venue()
        self.venue = VenueView(self._venue)
        self.history = OrderHistory(journal)
        self.sources: dict[str, Source] = {}
        self.subscribers: list[Subscriber] = []  # Told of every public event.
        self.observers: list[Subscriber] = []  # Told of every order, just after its own port.
        self.saved_subscribers: dict[str, Subscriber] = {}  # Those that a snapshot holds.
        self.faults: FaultSource | None = None  # Only while a fault is set.
        self.streams: dict[str, Stream] = {}
        self.real_ns = 0  # The same for a whole turn.
        self.replayed_inputs = 0
        self.checks_events = False  # Whether a replay must also give the recorded explanations.
        self._stop_ns = NEVER_NS
        self._inputs = batch.Inputs()
        self._runs: list[Run] = []
        self._symbols_stepped = 0  # In this turn. A step of the day visits every symbol.
        self.finished_orders = FinishedOrderStore(self.open_stream(FINISHED_ORDERS), self.history)

    def open_stream(self, name: str) -> Stream:
        stream = self.streams[name] = Stream(name, self.journal, self._runs)
        return stream

    def begin(self, real_ns: int) -> None:
        assert not self._inputs.count, "the last turn was committed"
        self.real_ns = self._venue.day.real_ns = real_ns

    def submit(self, command: commands.Command) -> None:
        """Journal a command and apply it. Any timers that it makes due then fire."""
        self._record(batch.VENUE, batch.MESSAGE, msgspec.msgpack.encode(command))
        self._apply_journaled(command)

    def record_message(self, source: str, message: bytes) -> None:
        """The source is about to act on this, exactly as its `receive` would."""
        self._record(source, batch.MESSAGE, message)

    def record_fact(self, source: str, fact: bytes) -> None:
        """Journal a fact, and have its source `restore` it."""
        self._record(source, batch.FACT, fact)
        self.sources[source].restore(fact)

    def apply(self, command: OrderCommand | commands.Command) -> bool:
        """Apply a command that follows from a recorded message or fact, and report its events.

        False if it came too late: it is a cancel or change of an order that has ended.
        """
        if not isinstance(command, OrderCommand):
            if isinstance(command, commands.NoteDuplicate):
                self.history.ignore(command.order, command.client_id, self._venue.day.now_ns)
            else:
                self._dispatch(self._venue.apply(command))
            return True
        order, faults = command.order, self.faults
        if isinstance(command, Enter):
            if self.sources[order.port.name].open_orders >= self._venue.day.max_open_orders:
                command = Refuse(order, Cause.TOO_MANY_ORDERS)
            elif faults is not None and faults.rejects(order):
                command = Refuse(order, Cause.FORCED_REJECT)
        elif faults is not None and order.open_shares and not order.is_away():
            faults.race(order)
        is_in_time = not order.id or order.open_shares > 0
        self._dispatch(self._venue.apply_order(command))
        return is_in_time

    def work_in_turn(self) -> int:
        """Mostly its inputs and order events. Unlike the time taken, it is the same on each run."""
        return self._inputs.count + self.history.events_in_turn() + self._symbols_stepped

    def commit(self) -> list[Stream]:
        """Journal the turn in one write. Returns the streams that have more to send."""
        if not self._inputs.count:
            assert not self._runs, "every message sent has a recorded cause"
            return []
        sent = [run.data.getvalue() for run in self._runs]
        head = self._inputs.head(self.real_ns, self._summarise(sent))
        self.journal.append(batch.encode(head, self.history.turn(), sent))
        offset = self.journal.end
        for data in sent:  # They end the record.
            offset -= len(data)
        return self._end_turn(offset, sent)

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

    def take_failures(self) -> list[tuple[str, Exception]]:
        """The cores that have failed since the last call: each one's symbol and error."""
        failures, self._venue.failures = self._venue.failures, []
        return failures

    def forget_turn(self) -> None:
        self._inputs.clear()
        self._symbols_stepped = 0
        self.history.end_turn()
        self._runs.clear()

    def _replay_record(self, payload: bytes, stop_after_inputs: int) -> None:
        head = batch.head_of(payload)
        self.begin(head.real_ns)
        for i, (source, kind, data) in enumerate(head.inputs):
            if self.replayed_inputs == stop_after_inputs:
                raise _Reached
            if not i and self._venue.day.phases:
                self._follow_real_time()
            self.replayed_inputs += 1
            if source == batch.VENUE:
                self._apply_journaled(_commands.decode(data))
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
        # A turn with no input is not journaled, so it must change nothing.
        if not self._inputs.count:
            self._follow_real_time()
        self._inputs.add(source, kind, data)

    def _apply_journaled(self, command: commands.Command) -> None:
        if isinstance(command, commands.StartDay):
            self.history.first_reference = command.last_reference + 1
        events = self._venue.apply(command)
        self._dispatch(events)
        events.clear()  # After a mass cancel, this frees the orders before the record is built.
        by_ns = command.by_ns if isinstance(command, commands.AdvanceClock) else 0
        self._advance(self._venue.day.now_ns + by_ns)

    def _follow_real_time(self) -> None:
        if self._venue.day.clock is not _MANUAL:
            self._advance(self.real_ns)

    def _advance(self, to_ns: int) -> None:
        """Fire each timer at its own time. Time never runs back, nor past the end of the day."""
        day = self._venue.day
        to_ns = max(day.now_ns, min(to_ns, day.end_ns - 1))
        is_beyond_stop, to_ns = to_ns > self._stop_ns, min(to_ns, self._stop_ns)
        while day.next_due_ns <= to_ns:
            timer = day.take_timer()
            self._dispatch(self._venue.fire(timer))
            if isinstance(timer, Deferred):
                self.sources[timer.source].receive_deferred(timer.message)
            elif isinstance(timer, StepDue):
                self._symbols_stepped += len(self._venue.cores)
        day.now_ns = max(day.now_ns, to_ns)
        if is_beyond_stop:
            raise _Reached

    def _dispatch(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, OrderEvent):
                self.history.record(event, self._venue.day.now_ns)
                source = self.sources[event.order.port.name]
                if isinstance(event, Accepted):
                    source.open_orders += 1
                elif not event.open_shares and not isinstance(event, Rejected):
                    source.open_orders -= 1
                    if event.order.terms.expire_ns:
                        self._venue.forget_expiry(event.order)
                source.report(event)
                for observer in self.observers:
                    observer.observe(event)
            elif isinstance(event, PublicEvent):
                for subscriber in self.subscribers:
                    subscriber.publish(event)
                if not isinstance(event, SymbolEvent):
                    self._tell_sources(event)
            elif isinstance(event, Broken):
                self.history.record_break(event, self._venue.day.now_ns)
                if event.fill.port in self.sources:
                    self.sources[event.fill.port].report_break(event.fill)
                for observer in self.observers:
                    observer.observe_break(event.fill)

    def _tell_sources(self, event: PublicEvent) -> None:
        for source in self.sources.values():
            if isinstance(event, PhaseBegan):
                source.on_phase(event.phase)
            elif isinstance(event, MarketReset):
                source.on_reset(event.symbol, event.mpid)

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
