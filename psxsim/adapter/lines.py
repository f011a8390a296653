"""The driver protocol: a JSON object a line, as in `docs/reference/driver-protocol.md`."""

import asyncio
import json
import sys
from typing import Any

from gateways.parsing.user_input import load_json, quote
from psxsim.adapter import instructions
from psxsim.adapter.feed_handler import FeedHandler
from psxsim.adapter.production_client import ProductionClient
from psxsim.dialects.common.registry import dialect_of


async def serve() -> None:
    client: FeedHandler | ProductionClient | None = None
    while line := await asyncio.to_thread(sys.stdin.buffer.readline):
        if line.isspace():
            continue
        instruction: Any = None
        try:
            instruction = load_json(line)
            instructions.check(instruction)
            if client is None and instruction["type"] != "connect":
                raise ValueError("the first instruction must be 'connect'")
            if client is None and instruction["protocol"] == "itch":
                client = FeedHandler()
            elif client is None:
                dialect = dialect_of(instruction["protocol"], instruction.get("dialect"))
                client = ProductionClient(dialect)
            answer = await client.obey(instruction)
        except KeyError as error:  # An order's name, or a word that this protocol has no code for.
            answer = {"error": f"this client knows no {quote(error.args[0])}"}
        except (OSError, TypeError, ValueError) as error:
            answer = {"error": str(error)}
        number = instruction.get("id") if isinstance(instruction, dict) else None
        print(json.dumps({"id": number if isinstance(number, int) else None, **answer}), flush=True)
    if client is not None:
        await client.shut_down()
