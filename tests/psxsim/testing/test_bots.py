"""A bot in another process: waiting for it, and keeping in step with it."""

import asyncio
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

from gateways.transport.soup import packets
from psxsim.client.ouch import OuchClient
from psxsim.testing.venue import ApiError, Venue

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows who is asleep")


@pytest.fixture(scope="module")
def seeded():
    with Venue.start(seed=7) as venue:
        yield venue


@pytest.fixture
def venue(seeded):
    seeded.reset()
    return seeded


@contextmanager
def process(*arguments, **options):
    with subprocess.Popen([sys.executable, "-P", *map(str, arguments)], **options) as child:
        try:
            yield child
        finally:
            child.kill()


def flash_crash(venue, run, path):
    ports = (venue.ports["ouch"], venue.ports["feed"])
    script = Path(__file__).with_name("bot.py")
    with path.open("w") as out, process("-u", script, *ports, run, stdout=out) as bot:
        venue.wait_for_login("BOT", pid=bot.pid)
        venue.wait_for_login("#feed")
        with venue.held():
            venue.event("flash-crash", "ZVZZT")
        for seconds in (0.5, 0.5, 1, 20):
            venue.step(seconds)
        transcript = path.read_text()
    venue.reset()
    return transcript


@on_linux
def test_a_flash_crash_gives_the_same_transcript_20_times_running(venue, tmp_path):
    first, *rest = [flash_crash(venue, run, tmp_path / "out") for run in range(20)]

    assert first.count("Executed") > 1
    assert '"paused"' in first
    for transcript in rest:
        assert transcript == first


async def test_each_wait_gives_the_ports_next_order_even_if_it_is_dead(venue):
    async with OuchClient.connect(venue.host, venue.ports["ouch"], "BOT") as bot:
        with ThreadPoolExecutor() as pool:
            waiting = pool.submit(venue.wait_for_order, "BOT")
            venue.order("ZVZZT", "buy", 100, "9.80")
            bot.enter("IOC", "B", 100, "ZVZZT", "9.80", tif=0)
            bot.enter("BAD", "B", 0, "ZVZZT", "9.80")
            assert waiting.result()["client_id"] == "IOC"
        assert venue.wait_for_order("BOT")["events"][0]["type"] == "rejected"

        venue.reset(keep_sessions=True)
        with pytest.raises(ApiError, match=r"'BOT' entered no order within 0\.05 s"):
            venue.wait_for_order("BOT", timeout=0.05)


@on_linux
async def test_a_step_lasts_while_a_bot_in_this_process_keeps_answering(venue):
    async def enter_five(bot):
        for number in range(5):
            bot.enter(f"BID{number}", "B", 100, "ZVZZT", "9.80")
            await bot.receive()

    async with OuchClient.connect(venue.host, venue.ports["ouch"], "BOT") as bot:
        venue.wait_for_login("BOT", pid=os.getpid())
        venue.post("/v1/hold")
        entering = asyncio.create_task(enter_five(bot))
        await asyncio.to_thread(venue.step)

        assert entering.done()


def test_a_wait_for_no_one_runs_out(venue):
    with pytest.raises(ApiError, match="no client logged in to 'BOT' within 0 s"):
        venue.wait_for_login("BOT", timeout=0)


def test_a_held_venue_hears_no_client_until_the_step(venue):
    with socket.create_connection((venue.host, venue.ports["ouch"])) as client:
        with venue.held():
            client.sendall(packets.login_request("BOT", "", "", 0))
            with pytest.raises(ApiError, match="no client"):
                venue.wait_for_login("BOT", timeout=0.15)
        venue.wait_for_login("BOT", timeout=0)


@on_linux
def test_a_step_waits_for_a_busy_process_and_lets_go_when_it_gives_up(venue):
    with process("-c", "while True: pass") as busy:
        with pytest.raises(ApiError, match="did not settle"):
            venue.post("/v1/step", {"pids": [busy.pid], "timeout_seconds": 0.2})

    with socket.create_connection((venue.host, venue.ports["ouch"]), timeout=5) as client:
        client.sendall(packets.login_request("BOT", "", "", 0))
        assert client.recv(3)[2:] == b"A"
