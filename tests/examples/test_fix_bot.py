"""The example FIX bot, as a user runs it against the demo venue."""

import asyncio
import re
import sys

from tests.support.outside import ROOT
from tests.support.venue import HOST, running


async def test_it_gets_a_fill_each_time():
    demo = (ROOT / "config" / "demo.toml").read_text()
    async with running(demo[demo.index("[venue]") :]) as venue:
        for _ in range(2):
            command = [ROOT / "examples" / "fix_bot.py", HOST, str(venue.ports["fix"])]
            bot = await asyncio.create_subprocess_exec(
                sys.executable, *command, stdout=asyncio.subprocess.PIPE
            )
            output, _ = await bot.communicate()

            assert bot.returncode == 0
            assert re.sub(r" \w+:", "", output.decode()).splitlines() == [
                "sell new",
                "sell replaced",
                "buy new",
                "buy filled 100 at 10.05",
                "sell filled 100 at 10.05",
            ]
