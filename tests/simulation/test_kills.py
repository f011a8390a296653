"""A real venue, killed at random moments under load. PSXSIM_KILLS sets how often."""

import asyncio
import contextlib
import os
import random
import time

import pytest

from psxsim.storage import recovery, snapshots
from psxsim.storage.data_folder import journals_in
from tests.simulation.audit import audit
from tests.simulation.clients import PORTS, everyone
from tests.support.peers import quickfix
from tests.support.sockets.wire import MANUAL, ZVZZT, port
from tests.support.venue import HOST, psxsim, spawned

KILLS = int(os.environ.get("PSXSIM_KILLS", "3"))
IN_FLIGHT = 60  # Unanswered orders, for each client.
FREQUENT_SNAPSHOTS = "import psxsim.storage.upkeep as u; u.SNAPSHOT_AFTER_CPU_SECONDS = 0.01"


async def converse(client, venue, heard, trades):
    """Until the connection ends."""
    with contextlib.suppress(ConnectionError):
        reader, writer = await asyncio.open_connection(HOST, venue.ports[client.listener])
        with contextlib.closing(writer):
            client.connect(from_the_start=not trades)
            while True:
                if trades and len(client.orders) - len(client.answered) < IN_FLIGHT:
                    for _ in range(client.chance.randint(10, 30)):
                        client.act()
                writer.write(bytes(client.output))
                client.output.clear()
                if not (data := await reader.read(1 << 16)):
                    return
                client.feed(data)
                heard.set()
                await asyncio.sleep(0)  # A read of what is buffered lets nobody else run.


@contextlib.asynccontextmanager
async def connected(clients, venue, trades):
    """Gives a way to wait for a condition. The block must end the venue."""
    heard = asyncio.Event()

    async def until(condition):
        async with asyncio.timeout(60 + 5 * KILLS):
            while not condition():
                heard.clear()
                await heard.wait()

    async with asyncio.TaskGroup() as group:
        for client in clients:
            group.create_task(converse(client, venue, heard, trades))
        yield until


def snapshot_written(data):
    path = snapshots.path_of(journals_in(data)[0])
    return path.stat().st_mtime_ns if path.exists() else 0


async def kill_under_load(clients, venue, data, chance, awaits_snapshot):
    before = snapshot_written(data)
    async with connected(clients, venue, trades=True) as until:
        await until(lambda: not awaits_snapshot or snapshot_written(data) != before)
        await asyncio.sleep(chance.uniform(0, 0.4))
        venue.process.kill()


async def catch_up(clients, venue):
    async with connected(clients, venue, trades=False) as until:
        await until(lambda: all(client.orders.keys() <= client.answered for client in clients))
        for client in clients:
            end = (await venue.get(f"/v1/ports/{client.name}"))["next_outbound"]
            await until(lambda client=client, end=end: len(client.received) >= end - 1)
        venue.process.terminate()


@pytest.mark.timeout(120 + 20 * KILLS)
async def test_nothing_is_lost_doubled_or_changed_by_kills(tmp_path):
    data, chance = tmp_path / "data", random.Random("kills")
    clients = everyone(random.Random("orders"), time.time_ns)
    (tmp_path / "sitecustomize.py").write_text(FREQUENT_SNAPSHOTS)
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    # These clients only answer heartbeats, and none comes during a long replay.
    clients[-1].heartbeat_seconds = 3600
    toml = "venue = {idle_timeout_seconds = 3600}\n" + MANUAL + ZVZZT
    toml += PORTS.replace("cancel_on_disconnect = true", "")

    for kill in range(KILLS):
        async with spawned(toml, tmp_path, "--data", data, env=env) as venue:
            await kill_under_load(clients, venue, data, chance, awaits_snapshot=kill % 2 == 0)
            assert await venue.process.wait() == -9
    known = {client: sum(map(bool, client.messages())) + client.compared for client in clients}
    async with spawned(toml, tmp_path, "--data", data, env=env) as venue:
        await catch_up(clients, venue)
        assert await venue.process.wait() == 0

    today = recovery.Recovered(journals_in(data)[0], writable=False).today
    today.sequencer.journal.close()
    matches = audit(clients, today.venue)
    print(f"{sum(len(client.orders) for client in clients):,} orders, {len(matches):,} matches")
    assert len(matches) > 10
    assert all(client.compared >= known[client] for client in clients), "all came again"
    assert "snapshot" not in venue.log.read_text(), "none failed, and none was passed over"
    assert (await psxsim("replay", data)).status == 0


async def test_quickfix_resumes_across_a_kill_without_a_reset(tmp_path):
    def venue_on(tcp_port):
        toml = MANUAL + ZVZZT + port("FIRM", "ALFA", f"tcp_port = {tcp_port}", protocol="fix42")
        return spawned(toml, tmp_path, "--data", tmp_path / "data")

    order = {21: 1, 55: "ZVZZT", 54: 1, 38: 100, 40: 2, 44: "10.00", 60: "now"}
    sell = {"symbol": "ZVZZT", "side": "sell", "shares": 100, "price": "10.00"}
    async with venue_on(0) as venue:
        tcp_port = venue.ports["fix:FIRM"]
        async with quickfix.initiator(tcp_port, "FIRM") as peer:
            peer.send("D", order | {11: "BEFORE"})
            reports = [await peer.receive()]
            venue.process.kill()
            await venue.process.wait()
            await peer.logged_out()
            peer.send("D", order | {11: "MEANWHILE"})
            async with venue_on(0) as elsewhere:  # A fill that QuickFIX must ask for.
                await elsewhere.post("/v1/orders", sell)
                elsewhere.process.kill()
                await elsewhere.process.wait()
            async with venue_on(tcp_port):
                reports += [await peer.receive(), await peer.receive()]

    assert [(report[11], report[39], report.get(43)) for report in reports[:2]] == [
        ("BEFORE", "0", None),
        ("BEFORE", "2", "Y"),
    ]
    assert (reports[2][11], reports[2][39]) == ("MEANWHILE", "0")
    assert peer.rejects == []
    assert "141=Y" not in "".join(peer.log)
