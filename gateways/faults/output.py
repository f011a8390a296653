"""One connection's output on its way from the journal to the socket. No I/O, and no clock."""

from collections import deque
from dataclasses import dataclass
from typing import Final, TypeVar

from exchange.day.calendar import MILLISECOND_NS
from gateways.faults import messages, specs
from gateways.faults.messages import Kind
from gateways.faults.table import Fault, FaultTable, SeededChance
from gateways.ports.account import Account

# Past this, the rest waits in the journal, as it does for a client that reads slowly.
MAX_HELD_BYTES: Final = 256 * 1024
_S = TypeVar("_S", bound=specs.Spec)


@dataclass(slots=True)
class _Held:
    """Bytes that wait for their time, or are being sent in pieces."""

    data: bytes
    due_ns: int
    latency: Fault[specs.Latency] | None
    split: Fault[specs.Split] | None
    pieces: int  # Still to be made of it.
    chance: SeededChance  # Its own, so that the cuts do not depend on when it is released.


def _next_piece_bytes(held: _Held, spec: specs.Split) -> int:
    size = len(held.data)
    if spec.first_bytes:
        return min(spec.first_bytes, size - 1)
    if spec.last_bytes:
        return max(size - spec.last_bytes, 1)
    return 1 + held.chance.roll(2 * (size - held.pieces) // held.pieces + 1)


class FaultyOutput:
    """`push` whole messages in, and write what `release` gives. Their order is always kept."""

    def __init__(self, table: FaultTable, account: Account) -> None:
        self._table = table
        self._account = account
        self._port = account.name
        self._is_fix = account.fact.spec.protocol.is_fix
        self._joining: list[bytes] = []
        self._join_due_ns = 0
        self._held: deque[_Held] = deque()
        self._held_bytes = 0
        self._cutting: Fault[specs.Disconnect] | None = None

    @property
    def is_cut(self) -> bool:
        """Whether the connection is to end once all that is held has been sent."""
        return self._cutting is not None

    def is_empty(self) -> bool:
        return not self._held_bytes

    def has_room(self) -> bool:
        return self._held_bytes < MAX_HELD_BYTES and not self.is_cut

    def is_needed(self) -> bool:
        return self._port in self._table.by_port or not self.is_empty()

    def next_due_ns(self) -> int | None:
        times = [self._held[0].due_ns] if self._held else []
        return min([*times, self._join_due_ns] if self._joining else times, default=None)

    def push(self, data: bytes, now_ns: int) -> None:
        for kind, message in (messages.cut_fix if self._is_fix else messages.cut_soup)(data):
            if self._cutting is not None:
                self._cutting.spoiled.append(message)
                continue
            self._cutting = self._disconnects() if kind is Kind.REPORT else None
            if self._cutting is not None and self._cutting.spec.when == "before":
                self._cutting.spoiled.append(message)
                continue
            for version in self._spoil(kind, message):
                self._held_bytes += len(version)
                self._join(version, now_ns)

    def release(self, now_ns: int) -> bytes:
        """What is due, for one write."""
        if self._joining and now_ns >= self._join_due_ns:
            self._end_join(now_ns)
        ready = []
        while self._held:
            held = self._held[0]
            if held.latency is not None and held.latency.is_cleared:
                held.latency, held.due_ns = None, now_ns
            if now_ns < held.due_ns:
                break
            if held.split is None or held.split.is_cleared or held.pieces == 1:
                ready.append(self._held.popleft().data)
                continue
            size = _next_piece_bytes(held, held.split.spec)
            ready.append(held.data[:size])
            held.data, held.pieces = held.data[size:], held.pieces - 1
            held.due_ns = now_ns + held.split.spec.ms * MILLISECOND_NS
            break
        data = b"".join(ready)
        self._held_bytes -= len(data)
        return data

    def release_all(self) -> bytes:
        data = b"".join([*(held.data for held in self._held), *self._joining])
        self._held.clear()
        self._joining.clear()
        self._held_bytes = 0
        return data

    def _disconnects(self) -> Fault[specs.Disconnect] | None:
        """The fault, if it strikes at this report. The first after an order message is its ack."""
        fault, account = self._table.find(self._port, specs.Disconnect), self._account
        if fault is None:
            return None
        if account.fact.spec.protocol.takes_orders and account.received == fault.received:
            return None
        fault.received = account.received
        return self._table.strike(self._port, specs.Disconnect)

    def _spoil(self, kind: Kind, message: bytes) -> list[bytes]:
        """What goes out in its place."""
        silence = self._table.find(self._port, specs.WithholdHeartbeats)
        is_beat = kind is Kind.HEARTBEAT or (
            kind is Kind.ANSWER and silence and silence.spec.answers
        )
        if is_beat and self._strike(specs.WithholdHeartbeats, message):
            return []
        if self._may_strike(specs.Gap, kind) and self._strike(specs.Gap, message):
            return []
        if self._may_strike(specs.Garble, kind) and (garble := self._strike(specs.Garble, message)):
            if garble.spec.body_length:
                return [messages.with_short_body_length(message)]
            return [messages.with_wrong_checksum(message, garble.chance)]
        if self._may_strike(specs.Duplicate, kind) and (
            copy := self._strike(specs.Duplicate, message)
        ):
            again = messages.as_possible_duplicate(message) if copy.spec.poss_dup else message
            return [message, again]
        return [message]

    def _strike(self, type: type[_S], message: bytes) -> Fault[_S] | None:
        fault = self._table.strike(self._port, type)
        if fault is not None:
            fault.spoiled.append(message)
        return fault

    def _may_strike(self, type: type[specs.FixSpec], kind: Kind) -> bool:
        fault = self._table.find(self._port, type)
        if fault is None or not self._is_fix:
            return False
        return kind is Kind.REPORT or (kind is Kind.HEARTBEAT and fault.spec.heartbeats)

    def _join(self, message: bytes, now_ns: int) -> None:
        fault = self._table.strike(self._port, specs.Join)
        self._joining.append(message)
        if fault is None or len(self._joining) >= fault.spec.messages:
            self._end_join(now_ns)
        elif len(self._joining) == 1:
            self._join_due_ns = now_ns + fault.spec.ms * MILLISECOND_NS

    def _end_join(self, now_ns: int) -> None:
        held = _Held(b"".join(self._joining), now_ns, None, None, 1, SeededChance(0))
        self._joining.clear()
        if latency := self._table.strike(self._port, specs.Latency):
            jitter_ns = latency.chance.roll(latency.spec.jitter_ms * MILLISECOND_NS + 1)
            held.latency = latency
            held.due_ns += latency.spec.ms * MILLISECOND_NS + jitter_ns
        if split := self._table.strike(self._port, specs.Split):
            held.split, held.chance = split, SeededChance(split.chance.roll())
            held.pieces = min(split.spec.pieces, len(held.data))
        self._held.append(held)
