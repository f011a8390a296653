"""The event loop's side of the sequencer: who is heard when, and when answers may leave.

A turn takes a bounded batch from each waiting connection, journals all that it caused in one
write, and only then sends. Nothing in a turn awaits.
"""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final, Protocol

from exchange.messages.commands import AdvanceClock, Clock
from gateways.transport.context import ConnectionContext
from gateways.transport.conversation import Conversation

MESSAGES_PER_TURN: Final = 256


class Stopped(Exception):
    """An earlier turn failed, so memory no longer matches the journal."""


class Endpoint(Protocol):
    conversation: Conversation
    listener: str
    peer: str

    def close(self) -> None: ...

    def process(self, limit: int) -> None: ...

    def flush(self) -> None: ...


class TurnScheduler:
    """`roll` ends the day and begins the next. `fail` hears of a turn that broke."""

    def __init__(
        self,
        context: ConnectionContext,
        roll: Callable[[], None],
        fail: Callable[[BaseException], None],
    ) -> None:
        self.context = context
        self.parties: dict[Endpoint, None] = {}  # Dicts serve as ordered sets.
        self.count = 0
        self.real_ns: Callable[[], int] = time.time_ns
        self.before_commit: Callable[[], None] | None = None  # The last input of every turn.
        self._roll = roll
        self._fail = fail
        self._loop = asyncio.get_running_loop()
        self._waiting: dict[Endpoint, None] = {}
        self._unflushed: dict[Endpoint, None] = {}
        self._scheduled = False
        self._is_held = False
        self._hold_timer: asyncio.TimerHandle | None = None
        self.stopped = False
        self.failure: BaseException | None = None
        self._after_turn: list[asyncio.Future[None]] = []

    def wake(self, party: Endpoint) -> None:
        """The party has input to process, or output that it could not write before."""
        self._waiting[party] = None
        if not self._scheduled:
            self._scheduled = True
            self._loop.call_soon(self._serve)

    def note_output(self, party: Endpoint) -> None:
        """Within a turn."""
        self._unflushed[party] = None

    @contextmanager
    def turn(self) -> Iterator[None]:
        """For changes that come by no connection. Check input first: an error stops the venue."""
        self.catch_up()
        with self.turn_in_this_day():
            yield

    @contextmanager
    def turn_in_this_day(self) -> Iterator[None]:
        with self.stopping_on_error():
            self._begin(self.real_ns())
            yield
            self._finish()

    @contextmanager
    def stopping_on_error(self) -> Iterator[None]:
        self.check_running()
        try:
            yield
        except BaseException as error:
            self._stop(error)
            raise Stopped(str(error)) from error

    def check_running(self) -> None:
        if self.stopped:
            raise Stopped(str(self.failure or "it is stopping"))

    def catch_up(self) -> None:
        """Under a real clock, roll the day and fire the timers if they are due."""
        self.check_running()
        day, real_ns = self.context.today.venue.day, self.real_ns()
        if day.clock is Clock.MANUAL:
            return
        if real_ns >= day.end_ns:
            self._roll()
        elif real_ns >= day.next_due_ns:
            with self.turn_in_this_day():
                pass  # Beginning a turn fires them.

    def tick(self) -> None:
        """Run the connections' timers. They are as exact as the calls are frequent."""
        with self.turn():
            for party in self.parties:
                party.conversation.tick()
                self._unflushed[party] = None

    async def next_turn(self) -> None:
        future = self._loop.create_future()
        self._after_turn.append(future)
        await future

    def hold(self, seconds: float | None) -> None:
        """Until `release`, or for that long, no party is served."""
        if self._hold_timer is not None:
            self._hold_timer.cancel()
        self._hold_timer = None if seconds is None else self._loop.call_later(seconds, self.release)
        self._is_held = True

    def serve_held(self, parties: list[Endpoint]) -> None:
        """Act on all their input in this order, and send nothing."""
        with self.turn():
            for party in parties:
                while party in self._waiting:
                    del self._waiting[party]
                    party.process(MESSAGES_PER_TURN)
                    self._unflushed[party] = None

    def release(self) -> None:
        self.hold(None)
        self._is_held = False
        self._serve()

    def close(self) -> None:
        """No turn follows this."""
        self.stopped = True
        for party in self.parties:
            party.close()

    def _serve(self) -> None:
        self._scheduled = False
        if self.stopped or self._is_held:
            return
        try:
            real_ns = self.real_ns()
            if real_ns >= self.context.today.venue.day.end_ns:
                self.catch_up()
            self._begin(real_ns)
            waiting, self._waiting = self._waiting, {}
            for party in waiting:
                party.process(MESSAGES_PER_TURN)
            self._unflushed.update(waiting)
            self._finish()
        except Exception as error:
            self._stop(error)

    def _begin(self, real_ns: int) -> None:
        self.context.monotonic_ns = time.monotonic_ns()
        sequencer, day = self.context.today.sequencer, self.context.today.venue.day
        sequencer.begin(real_ns)
        # Left to the turn's first input, their reports could take a number that a session has
        # just given to a message of its own.
        if day.clock is not Clock.MANUAL and real_ns >= day.next_due_ns:
            sequencer.submit(AdvanceClock(0))

    def _finish(self) -> None:
        self.count += 1
        if self.before_commit is not None:
            self.before_commit()
        for stream in self.context.today.sequencer.commit():
            for reader in stream.readers:
                reader()
        if not self._is_held:
            unflushed, self._unflushed = self._unflushed, {}
            for party in unflushed:
                party.flush()
        while self._after_turn:
            future = self._after_turn.pop()
            if not future.done():
                future.set_result(None)

    def _stop(self, error: BaseException) -> None:
        if not self.stopped:
            self.stopped, self.failure = True, error
            self._fail(error)
