"""An open loop: each message has its time, whether or not the last has been answered.

Latency counts from that time, so a stall of the venue, or of this generator, is in every message
that it held up.
"""

import contextlib
import selectors
import socket
import time
from collections import deque
from collections.abc import Iterator
from decimal import Decimal

from msgspec.structs import replace

from exchange.day.calendar import SECOND_NS
from exchange.orders.terms import Side, TimeInForce
from psxsim.dialects.common.orders import Order, Request
from psxsim.load.fast_dialects import Wire, template
from psxsim.load.histogram import Histogram

MAX_UNANSWERED = 1_000_000
_PATIENCE_NS = 5 * SECOND_NS
_RESTING = 100  # A connection's orders before it begins to cancel them.
_BURST = 512
_PRICE, _TICK, _LEVELS = Decimal(10), Decimal("0.01"), 9
_Message = tuple[bytes, bool, list[bytes]]  # An order's id, whether of its cancel, and a template.


class Result:
    """What a load measured, over all its connections."""

    def __init__(self) -> None:
        self.latencies = Histogram()
        self.sent = 0
        self.refused = 0
        self.seconds = 0.0


class Connection:
    """One port's socket, and the messages on it that have had no answer yet."""

    def __init__(self, address: tuple[str, int], wire: Wire, symbol: str, last_order: int) -> None:
        self.wire = wire
        self.socket = socket.create_connection(address, timeout=10)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.unsent = bytearray()
        self._due: dict[tuple[bytes, bool], int] = {}
        self._flow = _usual_load(wire, symbol, last_order)

    def log_in(self) -> None:
        self.socket.sendall(self.wire.login())
        while not self.wire.is_logged_in:
            self.read(Result())
        self.socket.setblocking(False)

    def offer(self, due_ns: int) -> None:
        client_id, is_cancel, pieces = next(self._flow)
        self._due[client_id, is_cancel] = due_ns
        self.unsent += self.wire.frame(client_id.join(pieces))

    def write(self) -> None:
        with contextlib.suppress(BlockingIOError):
            del self.unsent[: self.socket.send(self.unsent)]

    def read(self, result: Result) -> None:
        data = self.socket.recv(1 << 18)
        if not data:
            raise ConnectionError("the venue closed a connection; its log says why")
        now_ns = time.perf_counter_ns()
        for client_id, is_cancel, is_refusal in self.wire.answers(data):
            due_ns = self._due.pop((client_id, is_cancel), None)
            if due_ns is not None:
                result.latencies.add(now_ns - due_ns)
                result.refused += is_refusal

    def close(self) -> None:
        with self.socket, contextlib.suppress(OSError):
            self.socket.send(self.wire.logout())


def _usual_load(wire: Wire, symbol: str, number: int) -> Iterator[_Message]:
    """In every ten: five that rest, one that takes one of those, and four cancels."""
    buy = Order(symbol=symbol, side=Side.BUY, shares=100, price=_PRICE)
    sell, taker = replace(buy, side=Side.SELL), replace(buy, time_in_force=TimeInForce.IOC)
    crossing = [template(wire, Request.ENTER, order) for order in (sell, taker)]
    passive = []
    for order, step in ((buy, -_TICK), (sell, _TICK)):
        orders = (replace(order, price=_PRICE + step * (1 + i)) for i in range(_LEVELS))
        levels = [template(wire, Request.ENTER, each) for each in orders]
        passive.append((levels, template(wire, Request.CANCEL, order)))
    cancels = deque[_Message]()
    while True:
        for levels, cancel in passive * 2:
            client_id = wire.client_id(number := number + 1)
            yield client_id, False, levels[number % _LEVELS]
            cancels.append((client_id, True, cancel))
            if len(cancels) > _RESTING:
                yield cancels.popleft()
        for enter in crossing:
            yield wire.client_id(number := number + 1), False, enter


def offer(connections: list[Connection], rate: float, seconds: float) -> Result:
    """`rate` is for all connections together. Raises OSError if one fails."""
    result, total = Result(), max(1, round(rate * seconds))
    with selectors.DefaultSelector() as selector:
        for connection in connections:
            connection.log_in()
            selector.register(connection.socket, selectors.EVENT_READ, connection)
        began_ns = heard_ns = beat_ns = time.perf_counter_ns()
        unsent: set[Connection] = set()
        while result.latencies.count < total:
            now_ns = time.perf_counter_ns()
            due = min(total, int((now_ns - began_ns) * rate / SECOND_NS) + 1)
            due = min(due, result.sent + _BURST, result.latencies.count + MAX_UNANSWERED)
            for number in range(result.sent, due):
                connection = connections[number % len(connections)]
                connection.offer(began_ns + int(number * SECOND_NS / rate))
                unsent.add(connection)
                result.sent, heard_ns = number + 1, now_ns
            if now_ns - beat_ns > SECOND_NS:
                beat_ns = now_ns
                for connection in connections:
                    connection.unsent += connection.wire.heartbeat
                    unsent.add(connection)
            for connection in unsent:
                connection.write()
            unsent = {connection for connection in unsent if connection.unsent}

            # A timeout is no finer than a millisecond, so the last two are spent polling.
            wait = result.sent / rate - (now_ns - began_ns) / SECOND_NS - 0.002
            for key, _ in selector.select(0.001 if result.sent == total else min(wait, 0.5)):
                key.data.read(result)
                heard_ns = time.perf_counter_ns()
            is_waiting = result.sent - result.latencies.count >= MAX_UNANSWERED
            if (is_waiting or result.sent == total) and now_ns - heard_ns > _PATIENCE_NS:
                break
    result.seconds = max(seconds, (heard_ns - began_ns) / SECOND_NS)
    return result
