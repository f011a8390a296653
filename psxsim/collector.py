"""Keeping Python's cycle collector from stalling the venue.

A full collection visits every resting order, which takes 400 ms for a million. Orders need none,
since their cycles are broken as they end. So it runs only now and then, while the books are small.
"""

import asyncio
import gc
from collections.abc import Callable

_YOUNG_OBJECTS = 5_000
_NEVER = 2**31 - 1
_FULL_EVERY_SECONDS = 60
_SMALL_BOOKS = 5_000


async def collect_when_cheap(open_orders: Callable[[], int]) -> None:
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS, 3, _NEVER)
    while True:
        await asyncio.sleep(_FULL_EVERY_SECONDS)
        if open_orders() <= _SMALL_BOOKS:
            gc.collect()
