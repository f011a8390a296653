"""Lets clients answer in an order that does not depend on how quick they are.

While the turns are held, nothing is sent or acted on. Settling then goes in rounds. Each connection
in turn is sent what is due to it, and its owner is left to finish. Only then is all that came back
acted on, connection by connection. So neither a bot's own connections nor two bots can race.
"""

import asyncio
import contextlib
import os
import socket
import time
from collections.abc import Iterator
from pathlib import Path

from gateways.transport.link import Link, Tap
from gateways.transport.soup.packets import CLIENT_HEARTBEAT
from gateways.transport.turns import Endpoint, TurnScheduler

_POLL_SECONDS = 0.001


class Hold:
    """A wrapper under which no endpoint is heard or answered, except as a `Lockstep` asks."""

    def __init__(self, turns: TurnScheduler) -> None:
        self.turns = turns
        self._waiting: dict[Endpoint, None] = {}
        self._unflushed: dict[Endpoint, None] = {}
        self._timer: asyncio.TimerHandle | None = None

    @classmethod
    def of(cls, turns: TurnScheduler, seconds: float | None) -> "Hold":
        """Hold the turns, if they are not held already, for this long or until `release`."""
        hold = next((each for each in turns.wrappers if isinstance(each, Hold)), None)
        if hold is None:
            turns.wrappers.insert(0, hold := cls(turns))
        if hold._timer is not None:
            hold._timer.cancel()
        if seconds is not None:
            hold._timer = asyncio.get_running_loop().call_later(seconds, hold.release)
        return hold

    def process(self, endpoint: Endpoint) -> bool:
        self._waiting[endpoint] = None
        return True

    def flush(self, endpoint: Endpoint) -> bool:
        self._unflushed[endpoint] = None
        return True

    def act_on_input(self, endpoints: list[Endpoint]) -> None:
        """All of it, endpoint by endpoint in this order. Nothing is sent."""
        self.turns.serve()
        with self.turns.turn():
            for endpoint in endpoints:
                if endpoint in self._waiting:
                    del self._waiting[endpoint]
                    self.flush(endpoint)
                    while endpoint.process():
                        pass

    def send_output(self, endpoint: Endpoint) -> None:
        if not any(each.flush(endpoint) for each in self.turns.wrappers if each is not self):
            endpoint.flush()

    def release(self) -> None:
        self.turns.wrappers.remove(self)
        for endpoint in self._waiting | self._unflushed:
            self.turns.wake(endpoint)
        self.turns.serve()


class Lockstep:
    """Settles the clients under a `Hold`. It is a tap meanwhile, to see what they send.

    A client has finished once nothing has come for `quiet_seconds`, and `pids` all sleep.
    """

    def __init__(self, hold: Hold, taps: list[Tap], quiet_seconds: float, pids: list[int]) -> None:
        self._hold = hold
        self._turns = hold.turns
        self._taps = taps
        self._quiet_seconds = quiet_seconds
        self._pids = pids
        self._arrivals = 0
        self._writes = 0

    async def settle(self) -> None:
        """Until a round in which nothing happens."""
        self._taps.append(self)
        try:
            await self._let_clients_finish()
            while await self._round():
                pass
        finally:
            self._taps.remove(self)

    # As a tap.

    def opened(self, link: Link) -> None:
        self._arrivals += 1

    def received(self, link: Link, data: bytes) -> None:
        self._arrivals += data != CLIENT_HEARTBEAT

    def sent(self, link: Link, data: bytes) -> None:
        self._writes += 1

    def closed(self, link: Link) -> None:
        self._arrivals += 1

    async def _round(self) -> bool:
        before = self._progress()
        self._hold.act_on_input(self._endpoints())
        for endpoint in self._endpoints():
            writes = self._writes
            self._hold.send_output(endpoint)
            if self._writes > writes:
                await self._let_clients_finish()
        await asyncio.sleep(0)
        return self._progress() != before

    def _progress(self) -> tuple[int, int]:
        return self._writes, self._turns.context.sequencer.journal.end

    def _endpoints(self) -> list[Endpoint]:
        """In an order that does not depend on which logged in first."""
        return sorted(self._turns.endpoints, key=lambda p: (p.listener, p.conversation.port_name))

    async def _let_clients_finish(self) -> None:
        seen, since, polls = None, 0.0, 0
        # Two polls at least, so that the loop has read whatever was written before the first.
        while polls < 2 or time.monotonic() - since < self._quiet_seconds:
            for endpoint in self._turns.endpoints:
                if isinstance(endpoint, Link):
                    _acknowledge(endpoint)
            await asyncio.sleep(_POLL_SECONDS)
            threads = [thread for pid in self._pids for thread in _threads(pid)]
            now = (self._arrivals, threads)
            polls += 1
            if now != seen or any(is_busy for is_busy, _ in threads):
                seen, since, polls = now, time.monotonic(), 0


def _acknowledge(link: Link) -> None:
    """At once, on Linux. Nagle's algorithm may be holding the client's next write for it."""
    with contextlib.suppress(AttributeError, OSError):
        own = link.transport.get_extra_info("socket")
        own.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)


def can_watch(pid: int) -> bool:
    """Only another process of our own user."""
    try:
        return pid != os.getpid() and Path(f"/proc/{pid}/task").stat().st_uid == os.getuid()
    except OSError:
        return False


def _threads(pid: int) -> Iterator[tuple[bool, bytes]]:
    """Of a process and its descendants: whether each can run, and how much it has run (Linux)."""
    try:
        tasks = list(Path(f"/proc/{pid}/task").iterdir())
    except OSError:
        return
    for task in tasks:
        state = _read(task / "stat").rpartition(b")")[2][1:2]
        yield state in (b"R", b"D"), _read(task / "schedstat")
        for child in _read(task / "children").split():
            if int(child) != os.getpid():  # The bot may run in the test that started us.
                yield from _threads(int(child))


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:  # It has ended, or this kernel does not say.
        return b""
