"""The driver protocol: a JSON object a line, in and out. `docs/driver-protocol.md` describes it."""

import asyncio
import json
import sys
from collections.abc import Mapping
from typing import Any

from psxsim.adapter.fix import FixTrader, FliteTrader
from psxsim.adapter.soup import Ouch42Trader, Ouch50Trader, RashTrader
from psxsim.adapter.trader import Trader

TRADERS: dict[str, type[Trader[Any]]] = {
    "ouch42": Ouch42Trader,
    "ouch50": Ouch50Trader,
    "rash": RashTrader,
    "fix42": FixTrader,
    "fix44": FixTrader,
    "flite": FliteTrader,
}


async def serve(traders: Mapping[str, type[Trader[Any]]] = TRADERS) -> None:
    trader = None
    while line := await asyncio.to_thread(sys.stdin.readline):
        told = json.loads(line)
        trader = trader or traders[told["protocol"]]()  # The first is always `connect`.
        try:
            answer = await trader.obey(told)
        except (OSError, ValueError) as error:
            answer = {"error": str(error)}
        print(json.dumps({"id": told["id"], **answer}), flush=True)
    if trader is not None:
        await trader.log_out()
