"""A stall of the venue's own is never taken for a client's silence, nor does it hide one."""

import asyncio
import time

import pytest

from psxsim.certification.observation import summary
from psxsim.certification.observation.observer import Observer
from psxsim.certification.reports.model import Report
from tests.support.recorded import FixSession, failures
from tests.support.sockets.wire import MANUAL, ZVZZT, enter, packet, port, wired
from tests.support.venue import HOST


class Stalls:
    """To the venue, time that jumps between two turns of its loop is a stall."""

    def __init__(self, monkeypatch):
        self.ns = 0
        for name in ("monotonic_ns", "time_ns"):
            real = getattr(time, name)
            monkeypatch.setattr(time, name, lambda real=real: real() + self.ns)
        monkeypatch.setattr(time, "monotonic", lambda: time.monotonic_ns() / 1e9)

    def stall(self, wires, seconds):
        """The timers run before the sockets are read, which is the worse order."""
        self.ns += seconds * 10**9
        wires.venue.service.days.turns.tick()


def judged(observer):
    observer.finish()
    report = Report("", "observed")
    summary.fill_in(report, observer)
    return list(failures(report))


@pytest.mark.parametrize(
    ("seconds", "is_beating", "failed"),
    [(2, True, []), (60, True, []), (2, False, ["heartbeats"])],
)
async def test_a_soup_client(monkeypatch, seconds, is_beating, failed):
    stalls = Stalls(monkeypatch)
    async with wired(MANUAL + ZVZZT + port("BOT", "ALFA")) as wires:
        observer = Observer()
        wires.venue.service.taps.append(observer)
        client = await wires.log_in("BOT")
        if is_beating:
            client.write(packet(b"R") * seconds)

        stalls.stall(wires, seconds)

        while observer.clock.is_catching_up() and not is_beating:
            await wires.venue.service.days.turns.next_turn()
        assert await client.ask(enter("A"))
        assert judged(observer) == failed


@pytest.mark.parametrize("is_beating", [True, False])
async def test_a_fix_client_after_a_stall_longer_than_sending_time_may_be_old(
    monkeypatch, is_beating
):
    monkeypatch.setattr("tests.support.recorded.START", time.time())
    stalls, session = Stalls(monkeypatch), FixSession()
    session.add(0, True, "1", {112: "ALIVE"})
    async with wired(MANUAL + ZVZZT + port("FIRM", "ALFA", protocol="fix42")) as wires:
        reader, writer = await asyncio.open_connection(HOST, wires.venue.ports["fix"])
        writer.write(session[0][2])
        await reader.readuntil(b"\x0135=A\x01")
        writer.write(session[2][2] if is_beating else b"")

        stalls.stall(wires, 200)

        if is_beating:
            await reader.readuntil(b"112=ALIVE")
        else:
            assert b"35=0" not in await reader.read()  # Which returns when it is dropped.
        writer.close()
