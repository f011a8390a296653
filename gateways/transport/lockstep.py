"""Lets clients answer in an order that does not depend on how quick they are.

While the turns are held, nothing is sent or acted on. Settling then goes in rounds. Each connection
in turn is sent what is due to it, and its owner is left to finish. Only then is all that came back
acted on, connection by connection. So neither a bot's own connections nor two bots can race.
"""

import asyncio
import os
import time
from collections.abc import Iterator
from pathlib import Path

from gateways.transport.link import Link
from gateways.transport.soup.packets import CLIENT_HEARTBEAT
from gateways.transport.turns import Endpoint, TurnScheduler

_POLL_SECONDS = 0.001


class Lockstep:
    """A client has finished once nothing has come for `quiet_seconds`, and `pids` all sleep."""

    def __init__(self, turns: TurnScheduler, quiet_seconds: float, pids: list[int]) -> None:
        self._turns = turns
        self._quiet_seconds = quiet_seconds
        self._pids = pids
        self._arrivals = 0
        self._writes = 0

    async def settle(self) -> None:
        """Until a round in which nothing happens. The turns must be held."""
        taps = self._turns.context.taps
        taps.append(self)
        try:
            await self._let_clients_finish()
            while await self._round():
                pass
        finally:
            taps.remove(self)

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
        self._turns.serve_held(self._parties())
        for party in self._parties():
            writes = self._writes
            party.flush()
            if self._writes > writes:
                await self._let_clients_finish()
        await asyncio.sleep(0)
        return self._progress() != before

    def _progress(self) -> tuple[int, int]:
        return self._writes, self._turns.context.today.sequencer.journal.end

    def _parties(self) -> list[Endpoint]:
        """In an order that does not depend on which logged in first."""
        return sorted(self._turns.parties, key=lambda p: (p.listener, p.conversation.port_name))

    async def _let_clients_finish(self) -> None:
        seen, since, polls = None, 0.0, 0
        # Two polls at least, so that the loop has read whatever was written before the first.
        while polls < 2 or time.monotonic() - since < self._quiet_seconds:
            for party in self._turns.parties:
                if isinstance(party, Link):
                    party.acknowledge()
            await asyncio.sleep(_POLL_SECONDS)
            threads = [thread for pid in self._pids for thread in _threads(pid)]
            now = (self._arrivals, threads)
            polls += 1
            if now != seen or any(is_busy for is_busy, _ in threads):
                seen, since, polls = now, time.monotonic(), 0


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
