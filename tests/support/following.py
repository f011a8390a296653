"""Waiting for a venue that follows another."""

import asyncio
import contextlib
import itertools
import json

from tests.support.venue import HOST

_marks = itertools.count(1)


def following(port, more=""):
    return f'follow = {{feed = "{HOST}:{port}"{more}}}\n'


async def hears(venue, wanted):
    """Wait until its own subscription has a line with these fields."""
    reader, writer = await asyncio.open_connection(HOST, venue.ports["feed"])
    with contextlib.closing(writer):
        writer.write(b'{"type": "subscribe"}\n')
        while not wanted.items() <= json.loads(await reader.readline()).items():
            pass


async def caught_up(lead, follower):
    """Wait until it has all that `lead` has said. Both must take any symbol."""
    for _ in range(2):  # The first mark may be part of an opening state, and so come early.
        lower = f"{next(_marks)}.00"
        await lead.feed("bands", "MARK", lower=lower, upper="9999.00")
        await hears(follower, {"symbol": "MARK", "lower": lower})
