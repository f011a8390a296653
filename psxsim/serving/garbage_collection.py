"""Keeping Python's cycle collector from stalling the venue.

A full collection visits every resting order, which takes 400 ms for a million. Orders need none,
since their cycles are broken as they end, but closed connections and ended days do. So the larger
the books, the more rarely it runs: each minute up to 5,000 orders, every few hours for a million.
"""

import asyncio
import gc
from collections.abc import Callable

_YOUNG_OBJECTS = 5_000
_NEVER = 2**31 - 1
_ORDERS_PER_MINUTE = 5_000


def take_charge() -> None:
    """Before a day is loaded: what exists by now is never collected."""
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS, 3, _NEVER)


async def collect_when_cheap(open_orders: Callable[[], int]) -> None:
    minutes = 0
    while True:
        await asyncio.sleep(60)
        minutes += 1
        if open_orders() <= minutes * _ORDERS_PER_MINUTE:
            gc.collect()
            minutes = 0
