"""Buy 100 shares over OUCH: python examples/ouch_bot.py [HOST [PORT]]

Start the demo venue first, with `psxsim serve`. The bot brings its own seller, on a second port.
"""

import argparse
import asyncio
import secrets
from decimal import Decimal

from psxsim.client.ouch import Message, OuchClient

SYMBOL = "ZVZZT"
PRICE = "10.00"


async def trade(host: str, port: int) -> None:
    # A token is good once a day, and the venue ignores an order that reuses one.
    token = secrets.token_hex(7)
    async with (
        OuchClient.connect(host, port, "BUYER") as buyer,
        OuchClient.connect(host, port, "SELLER") as seller,
        asyncio.timeout(10),
    ):
        seller.enter(token, "S", 100, SYMBOL, PRICE, tif=10)  # Gone in 10 s, come what may.
        await wait_for(seller, token, "Accepted")

        buyer.enter(token, "B", 100, SYMBOL, PRICE, tif=0)  # Immediate or cancel.
        fill = await wait_for(buyer, token, "Executed")
        print(f"Bought {fill.shares} {SYMBOL} at {Decimal(fill.price).scaleb(-4)}")


async def wait_for(client: OuchClient, token: str, name: str) -> Message:
    while True:
        message = await client.receive()
        if message.fields.get("token") != token:
            continue
        print(message)
        if message.name in ("Rejected", "Canceled") or message.fields.get("state") == "D":
            raise SystemExit("The order ended without a fill. `psxsim explain` says why.")
        if message.name == name:
            return message


def main() -> None:
    parser = argparse.ArgumentParser(description="Buy 100 shares over OUCH.")
    parser.add_argument("host", nargs="?", default="127.0.0.1")
    parser.add_argument("port", nargs="?", type=int, default=15000)
    arguments = parser.parse_args()
    try:
        asyncio.run(trade(arguments.host, arguments.port))
    except OSError as error:
        cause = str(error) or "no answer"
        raise SystemExit(f"Cannot trade at {arguments.host}:{arguments.port}: {cause}") from None


if __name__ == "__main__":
    main()
