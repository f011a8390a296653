"""The control API, from the event loop."""

import asyncio
from typing import Any

from psxsim.api import Api


class Control:
    def __init__(self, api: Api) -> None:
        self.host = api.host
        self._api = api

    async def get(self, path: str, **query: object) -> Any:
        return await asyncio.to_thread(self._api.get, path, **query)

    async def listeners(self) -> dict[str, int]:
        return await asyncio.to_thread(self._api.listeners)

    async def post(self, path: str, body: object = None) -> Any:
        return await asyncio.to_thread(self._api.post, path, body)
