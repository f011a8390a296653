"""Rest an offer, move it, and trade with it, over FIX 4.2.

Start the demo venue with `psxsim serve`, then: python examples/fix_bot.py [HOST] [PORT]
"""

import asyncio
import sys
import uuid

from psxsim.client.fix import FixClient

BUY, SELL = "1", "2"
STATUSES = {"0": "new", "1": "part filled", "2": "filled", "4": "cancelled", "5": "replaced"}


async def main(host: str = "127.0.0.1", port: str = "9878") -> None:
    # A ClOrdID works once a day, and PSX ignores an order that repeats one.
    offer, moved, bid = (uuid.uuid4().hex[:12] for _ in range(3))

    async with FixClient.connect(host, int(port), "FIX01") as client:
        client.enter(offer, SELL, 100, "ZVZZT", "10.06")
        client.replace(offer, moved, SELL, 100, "ZVZZT", "10.05")
        client.enter(bid, BUY, 100, "ZVZZT", "10.05", fields={59: "3"})  # Immediate or cancel.

        for report in await client.sync():  # All the answers so far.
            if report.type != "8" or report[39] not in STATUSES:
                print("refused:", report)
                continue
            side = "buy" if report[54] == BUY else "sell"
            fill = f" {report[32]} at {report[31]}" if report[32] != "0" else ""
            print(f"{side} {report[11]}: {STATUSES[report[39]]}{fill}")


if __name__ == "__main__":
    try:
        asyncio.run(main(*sys.argv[1:3]))
    except OSError as error:
        sys.exit(f"{error}. Is `psxsim serve` running, with nobody else logged on as FIX01?")
