import asyncio

from psxsim.adapter.lines import serve

asyncio.run(serve())
