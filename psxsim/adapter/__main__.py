"""Runs the adapter on stdin and stdout."""

import asyncio

from psxsim.adapter.lines import serve

asyncio.run(serve())
