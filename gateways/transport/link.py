"""A conversation on a TCP socket. Reading only buffers: the next turn acts on what was read."""

import asyncio
import contextlib
import socket
import time
from collections.abc import Callable
from typing import Final, cast

import structlog

from gateways.faults.output import FaultyOutput
from gateways.transport.conversation import Conversation
from gateways.transport.notices import WARNING, Notice
from gateways.transport.turns import TurnScheduler

MAX_CONNECTIONS: Final = 4096
_MAX_BACKLOG_BYTES: Final = 64 * 1024
_MESSAGES_PER_STEP: Final = 32
_SHARE_OF_A_TURN_NS: Final = 2_000_000  # Some protocols' messages cost ten times what others' do.
_HALF_CLOSED_SECONDS: Final = 30.0  # To read the last replies in, for a client that only listens.
_PORTS_LISTENERS: Final = ("ouch", "itch", "fix")

_log: Final = structlog.get_logger()


class Link(asyncio.Protocol):
    _transport: asyncio.Transport

    def __init__(
        self, turns: TurnScheduler, listener: str, start: Callable[[int], Conversation]
    ) -> None:
        turns.context.monotonic_ns = time.monotonic_ns()
        self.conversation = start(turns.context.monotonic_ns)
        self.conversation.wake = self._note_output
        self.listener, _, self.conversation.own_port = listener.partition(":")
        self.peer = ""
        self.context = turns.context
        self.on_notice: Callable[[Notice], None] | None = None  # For a tap that wants them.
        self.was_cut = False  # By a fault on demand.
        self._turns = turns
        self._wire: FaultyOutput | None = None  # Only while its port has faults.
        self._wire_timer: asyncio.TimerHandle | None = None
        self._reading = True
        self._writing = True
        self._input_ended = False
        self._drained = False  # The input has ended, and all of it is processed.
        self._closing = False
        self._gone = False

    # The socket's calls.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, port = (transport.get_extra_info("peername") or ("?", 0))[:2]
        self.peer = f"{host}:{port}"
        for tap in self.context.taps:
            tap.opened(self)
        if self._turns.stopped:
            self._transport.abort()
            return
        self._turns.parties[self] = None
        if len(self._turns.parties) > MAX_CONNECTIONS:
            _log.warning(f"Refused a connection: {MAX_CONNECTIONS} are open.", peer=self.peer)
            self._transport.abort()

    def data_received(self, data: bytes) -> None:
        for tap in self.context.taps:
            tap.received(self, data)
        if self._closing:
            return
        self.conversation.feed(data, time.monotonic_ns())
        self._turns.wake(self)
        if self.conversation.backlog() > _MAX_BACKLOG_BYTES:
            self._reading = False
            self._transport.pause_reading()

    def eof_received(self) -> bool:
        self._end_input()
        # Stay open to answer what came before it, which TLS does not allow.
        return not self._closing and self._transport.can_write_eof()

    def connection_lost(self, error: Exception | None) -> None:
        self._gone = True
        self._end_input()
        for tap in self.context.taps:
            tap.closed(self)

    def pause_writing(self) -> None:
        self._writing = False

    def resume_writing(self) -> None:
        self._writing = True
        self._turns.wake(self)

    # The turn's calls.

    def process(self, limit: int) -> None:
        if self not in self._turns.parties:
            return
        conversation = self.conversation
        more = self._process_its_share(limit)
        if more:
            self._turns.wake(self)
        elif self._gone:
            conversation.lost()
            del self._turns.parties[self]
        elif self._input_ended:
            self._drained = True
        if not self._reading and not self._gone:
            self._reading = not more or conversation.backlog() <= _MAX_BACKLOG_BYTES
            if self._reading:
                self._transport.resume_reading()

    def flush(self) -> None:
        conversation = self.conversation
        if not self._gone and not self._transport.is_closing():
            self._write()
        for notice in conversation.take_notices():
            facts = {"port": conversation.port_name, "remedy": notice.remedy}
            log = _log.warning if notice.level == WARNING else _log.info
            log(notice.cause, peer=self.peer, **{k: v for k, v in facts.items() if v})
            if self.on_notice is not None:
                self.on_notice(notice)

    def close(self) -> None:
        self._transport.close()

    def acknowledge(self) -> None:
        """At once, on Linux. Nagle's algorithm may be holding the client's next write for it."""
        with contextlib.suppress(AttributeError, OSError):
            own = self._transport.get_extra_info("socket")
            own.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)

    def _process_its_share(self, limit: int) -> bool:
        until_ns = time.monotonic_ns() + _SHARE_OF_A_TURN_NS
        for left in range(limit, 0, -_MESSAGES_PER_STEP):
            if not self.conversation.process(min(left, _MESSAGES_PER_STEP)):
                return False
            if time.monotonic_ns() >= until_ns:
                break
        return True

    def _write(self) -> None:
        conversation = self.conversation
        if self._closing:
            return
        if self.context.today.faults.on_the_wire.by_port and self._wire is None:
            self._wire = self._faulty_wire()
        if self._wire is not None:
            self._write_through(self._wire)
            return
        is_last = conversation.is_closed()
        if (self._writing or is_last) and conversation.has_output():
            self._send(conversation.take_output())
        is_ending = self._drained or conversation.is_closed()
        if is_last or (is_ending and not conversation.has_output()):
            self._linger()
        elif self._writing and conversation.has_output():
            self._turns.wake(self)

    def _send(self, data: bytes) -> None:
        if data:
            self._transport.write(data)
            for tap in self.context.taps:
                tap.sent(self, data)

    def _faulty_wire(self) -> FaultyOutput | None:
        today, port = self.context.today, self.conversation.port_name
        if port not in today.faults.on_the_wire.by_port or self.listener not in _PORTS_LISTENERS:
            return None
        account = today.directory.accounts.get(port)
        return None if account is None else FaultyOutput(today.faults.on_the_wire, account)

    def _write_through(self, wire: FaultyOutput) -> None:
        """As `_write`. Nothing is held back from a connection that is closing."""
        conversation, now_ns = self.conversation, time.monotonic_ns()
        is_last = conversation.is_closed()
        if (is_last or (self._writing and wire.has_room())) and conversation.has_output():
            wire.push(conversation.take_output(), now_ns)
        if is_last or self._writing:
            self._send(wire.release_all() if is_last else wire.release(now_ns))
        if self._wire_timer is not None:
            self._wire_timer.cancel()
        if wire.is_cut and wire.is_empty():
            self._cut()
        elif is_last or (self._drained and wire.is_empty() and not conversation.has_output()):
            self._linger()
        elif self._writing and (
            conversation.is_closed() or (wire.has_room() and conversation.has_output())
        ):
            self._turns.wake(self)
        elif self._writing and (due_ns := wire.next_due_ns()) is not None:
            seconds = max((due_ns - now_ns) / 1e9, 0.001)
            self._wire_timer = asyncio.get_running_loop().call_later(
                seconds, self._turns.wake, self
            )
        if not wire.is_needed():
            self._wire = None

    def _cut(self) -> None:
        """The port is free at once, as if the network had failed."""
        _log.info("Disconnected by a fault.", peer=self.peer, port=self.conversation.port_name)
        self._linger()
        self.was_cut = self._gone = True
        self._end_input()

    def _linger(self) -> None:
        """Closing with input unread would reset the connection, and lose our last words."""
        self._closing = True
        conversation = self.conversation
        seconds = conversation.linger_seconds if conversation.is_closed() else _HALF_CLOSED_SECONDS
        asyncio.get_running_loop().call_later(seconds, self._transport.abort)
        if self._input_ended or not self._transport.can_write_eof():
            self._transport.close()
            return
        try:
            self._transport.write_eof()
        except OSError:
            self._transport.abort()

    def _end_input(self) -> None:
        if not self._input_ended:
            self._input_ended = True
            self.conversation.end_of_input()
        self._turns.wake(self)

    def _note_output(self) -> None:
        self._turns.note_output(self)
