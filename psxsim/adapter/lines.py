"""The driver protocol: a JSON object a line, in and out. `docs/driver-protocol.md` describes it."""

import asyncio
import json
import sys
from collections.abc import Mapping
from typing import Any

from gateways.parsing.user_input import load_json, quote
from psxsim.adapter import instructions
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
    while line := await asyncio.to_thread(sys.stdin.buffer.readline):
        if line.isspace():
            continue
        told: Any = None
        try:
            told = load_json(line)
            instructions.check(told)
            if trader is None and told["type"] != "connect":
                raise ValueError("the first instruction must be 'connect'")
            trader = trader or traders[told["protocol"]]()
            answer = await trader.obey(told)
        except KeyError as error:  # An order's name, or a word that this protocol has no code for.
            answer = {"error": f"this client knows no {quote(error.args[0])}"}
        except (OSError, TypeError, ValueError) as error:
            answer = {"error": str(error)}
        number = told.get("id") if isinstance(told, dict) else None
        print(json.dumps({"id": number if isinstance(number, int) else None, **answer}), flush=True)
    if trader is not None:
        await trader.log_out()
