"""examples/ouch_bot.py, run as a user runs it, against the demo venue."""

import asyncio
import re
import sys

from tests.support.outside import ROOT
from tests.support.venue import HOST, running

DEMO = re.sub(r"(?ms)^\[listen\].*?(?=^\[)", "", (ROOT / "config" / "demo.toml").read_text())


async def run_bot(venue):
    command = [sys.executable, ROOT / "examples" / "ouch_bot.py", HOST, str(venue.ports["ouch"])]
    bot = await asyncio.create_subprocess_exec(
        *command, stdout=asyncio.subprocess.PIPE, stderr=asyncio.subprocess.STDOUT
    )
    output, _ = await bot.communicate()
    return bot.returncode, output.decode().splitlines()[-1]


async def test_it_gets_a_fill_every_time_and_says_when_it_cannot():
    async with running(DEMO) as venue:
        for _ in range(2):
            assert await run_bot(venue) == (0, "Bought 100 ZVZZT at 10.0000")
        assert len((await venue.get("/v1/trades", symbol="ZVZZT"))["trades"]) == 2

        await venue.feed("status", status="halted")
        status, last_line = await run_bot(venue)

        assert (status, last_line[:30]) == (1, "The order ended without a fill")
