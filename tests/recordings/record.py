"""Records the days that `test_recordings.py` replays, on whichever psxsim is installed.

    python -m tests.recordings.record NAME

Run it at a release, with the release's commit as NAME. A recording is never made again: its worth
is that an earlier build wrote it.
"""

import asyncio
import signal
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from psxsim.scenario import files, runner
from psxsim.scenario.playing import venues
from tests.support.days import full_day
from tests.support.days.random_flow import PORTS, Flow
from tests.support.sockets.wire import MANUAL, wired
from tests.support.venue import running, spawned

SYNTHETIC = """
clock = {mode = "manual", start = 2016-12-12T09:29:00}
market = {seed = 7, symbol = [
    {name = "CALM", price = 230, rate = 2, luld_tier = 1}, {name = "WILD", price = 4, rate = 2}
]}
"""
PILOT = 'symbol = [{name = "ZVZZT", algorithm = "pro-rata-price-setter", pilot_group = 3}]\n'


async def scenarios(data):
    """Every shipped scenario, on every protocol and both sides. Some file reviews."""
    async with running(MANUAL, data) as venue:
        own = venues.PrivateVenue(venue.service)
        for run in runner.runs_of(files.load([files.shipped()])):
            result = await runner.play(run, own)
            assert result.verdict in ("passed", "not applicable"), result
        await own.disconnect()


async def synthetic_day(data):
    """A whole day with every named event in it, then the roll, and the next day's opening."""
    async with running(SYNTHETIC, data) as venue:
        for event in (await venue.get("/v1/events"))["events"]:
            await venue.post("/v1/clock", {"advance_seconds": 1500})
            await venue.post("/v1/events", {"name": event["name"], "symbol": "WILD"})
        await venue.post("/v1/end-of-day")
        await venue.post("/v1/clock", {"advance_seconds": 9 * 3600 + 40 * 60})


async def faults_and_reviews(data):
    """Random orders on each protocol and a drop port, under faults, with a review."""
    await asyncio.to_thread(full_day.full_day, data, 40)


async def restart(data):
    """Random orders in a Test Group, across a clean stop and then a kill, which leaves a tail."""
    flow, toml = Flow("restart"), PILOT + MANUAL + PORTS
    for _ in range(2):
        async with wired(toml, data) as wires, wires.venue.fix("FIX") as fix:
            clients = [await wires.log_in(name) for name in ("OUCH", "SELF")]
            for _ in range(40):
                await flow.round(wires, clients, fix)
    with TemporaryDirectory() as scratch:
        async with spawned(toml, Path(scratch), "--data", data) as venue, venue.fix("FIX") as fix:
            for _ in range(50):
                flow.fix(fix, [])
            await fix.sync()
            venue.process.send_signal(signal.SIGKILL)


def main(name):
    folder = Path(__file__).parent / name
    folder.mkdir()
    for play in (scenarios, synthetic_day, faults_and_reviews, restart):
        with TemporaryDirectory() as data:
            asyncio.run(play(Path(data)))
            with tarfile.open(folder / f"{play.__name__}.tar.xz", "w:xz") as archive:
                for path in sorted(Path(data).glob("0*")):
                    archive.add(path, path.name)


if __name__ == "__main__":
    main(sys.argv[1])
