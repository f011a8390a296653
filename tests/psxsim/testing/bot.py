"""A bot with two connections that race, and no care for determinism. It prints all that it hears.

Arguments: the OUCH port, the feed port, and a seed for how long it dawdles.
"""

import asyncio
import json
import random
import sys
import time

from psxsim.client.ouch import OuchClient

dawdling = random.Random(sys.argv[3])
orders = 0
working = None


def think():
    """Without sleeping, which no one could tell from having finished."""
    until = time.process_time() + dawdling.choice([0] * 30 + [0.002])
    while time.process_time() < until:
        pass


async def follow_market(ouch):
    global orders, working
    reader, writer = await asyncio.open_connection("127.0.0.1", int(sys.argv[2]))
    writer.write(b'{"type": "subscribe", "symbols": ["ZVZZT"]}\n')
    has_seen_a_trade = False  # Which takes a step. Before the first, its connections really race.
    async for line in reader:
        think()
        print(line.decode().strip())
        news = json.loads(line)
        has_seen_a_trade |= news["type"] == "trade"
        if has_seen_a_trade and news["type"] == "nbbo" and news["bid"] and working is None:
            orders += 1
            working = f"BID{orders}"
            ouch.enter(working, "B", 100, "ZVZZT", news["bid"])


async def main():
    global working
    async with OuchClient.connect("127.0.0.1", int(sys.argv[1]), "BOT") as ouch:
        market, first = asyncio.create_task(follow_market(ouch)), {}
        async for report in ouch:
            think()
            fields = dict(report.fields)
            for name in fields.keys() & {"order_ref", "match"}:  # These go on from day to day.
                fields[name] -= first.setdefault(name, fields[name])
            if fields.get("event") != "E" and fields.get("reason") != "T":
                print(report.name, fields)
            if report.name in ("Executed", "Canceled") and report.token == working:
                working = None
        market.cancel()


asyncio.run(main())
