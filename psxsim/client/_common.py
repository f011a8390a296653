"""What the clients share, whatever their wire."""

from abc import ABC, abstractmethod
from collections.abc import Coroutine, Generator
from decimal import Decimal, InvalidOperation
from typing import Any, Generic, Self, TypeVar

_MessageT = TypeVar("_MessageT")
_ClientT = TypeVar("_ClientT", bound="_Receiver[Any]")


class _Receiver(ABC, Generic[_MessageT]):
    """Gives a client `async for` and `async with`."""

    @abstractmethod
    async def receive(self) -> _MessageT: ...

    @abstractmethod
    async def close(self) -> None: ...

    @abstractmethod
    def _ended_in_order(self) -> bool:
        """One side chose to end the session, as opposed to losing the connection."""

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> _MessageT:
        """Iteration ends with the session or at `close`. A lost connection is an error."""
        try:
            return await self.receive()
        except ConnectionError:
            if self._ended_in_order():
                raise StopAsyncIteration from None
            raise

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.close()


class _Connecting(Coroutine[Any, Any, _ClientT]):
    """A coroutine that also serves in `async with`, so that the `await` there is optional."""

    def __init__(self, login: Coroutine[Any, Any, _ClientT]) -> None:
        self._login = login

    def __await__(self) -> Generator[Any, None, _ClientT]:
        return self._login.__await__()

    def send(self, value: Any, /) -> Any:
        return self._login.send(value)

    def throw(self, *error: Any) -> Any:
        return self._login.throw(*error)

    def close(self) -> None:
        self._login.close()

    async def __aenter__(self) -> _ClientT:
        self._client = await self._login
        return self._client

    async def __aexit__(self, *error: object) -> None:
        await self._client.close()


def _dollars(price: str | Decimal) -> Decimal:
    # A float is inexact, and an integer could as well mean dollars as units of $0.0001.
    if not isinstance(price, str | Decimal):
        raise TypeError(f'price must be dollars in a str or Decimal, like "10.05", not {price!r}')
    try:
        return Decimal(price)
    except InvalidOperation:
        raise ValueError(f"price {price!r} is not a number") from None
