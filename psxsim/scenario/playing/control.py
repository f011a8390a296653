"""The control API, from the event loop."""

import asyncio
from datetime import datetime
from typing import Any

from psxsim.api import Api


class AsyncApi:
    """Makes each of `Api`'s blocking calls in a thread, since the venue may share our loop."""

    def __init__(self, api: Api) -> None:
        self.host = api.host
        self._api = api

    async def get(self, path: str, **query: object) -> Any:
        return await asyncio.to_thread(self._api.get, path, **query)

    async def listeners(self) -> dict[str, int]:
        return await asyncio.to_thread(self._api.listeners)

    async def post(self, path: str, body: object = None) -> Any:
        return await asyncio.to_thread(self._api.post, path, body)

    async def patch(self, path: str, body: object) -> Any:
        return await asyncio.to_thread(self._api.patch, path, body)

    async def now(self) -> datetime:
        return datetime.fromisoformat((await self.get("/v1/clock"))["time"])

    async def events(self, order_number: int) -> list[dict[str, Any]]:
        return list((await self.get(f"/v1/orders/{order_number}"))["events"])
