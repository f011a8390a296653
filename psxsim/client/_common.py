"""What the clients share, whatever their wire."""

import asyncio
import contextlib
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Coroutine, Generator
from decimal import Context, Decimal, InvalidOperation
from typing import Any, Generic, Self, TypeVar, cast

_CONTEXT = Context(prec=28)  # The caller's own may have too few digits.
_PRICE_UNIT = Decimal("0.0001")

_MessageT = TypeVar("_MessageT")
_ClientT = TypeVar("_ClientT", bound="_Receiver[Any]")

_FIRST_PAUSE_S = 0.05
_LONGEST_PAUSE_S = 1.0
_LOGOUT_TIMEOUT_S = 2.0


class _Socket(asyncio.Protocol):
    """One TCP connection, whichever session layer runs on it."""

    _transport: asyncio.Transport

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._changed = asyncio.Event()
        self._lost = asyncio.Event()
        self._error: Exception | None = None
        self._last_sent_s = self._loop.time()
        self._timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def connection_lost(self, error: Exception | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._error = error
        self._lost.set()
        self._changed.set()

    def abort(self) -> None:
        if not self._lost.is_set():
            self._transport.abort()

    async def _let_server_close(self) -> None:
        """Closing with replies unread resets the connection, which can lose our last messages."""
        try:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._lost.wait(), _LOGOUT_TIMEOUT_S)
        finally:
            self.abort()
        await self._lost.wait()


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


class _Reconnector:
    """Logs in again, in a task of its own, so that a cancelled `receive` does not undo it.

    `log_in` puts the new link in place. `is_final` picks the errors that no retry can mend.
    """

    def __init__(
        self,
        log_in: Callable[[], Awaitable[None]],
        is_final: Callable[[OSError], bool],
        seconds: float,
    ) -> None:
        self._log_in = log_in
        self._is_final = is_final
        self._seconds = seconds
        self._task: asyncio.Task[OSError | None] | None = None
        self._stopped = False

    async def wait(self) -> None:
        """Until logged in. Raises ConnectionError if that fails; the next call tries anew."""
        if not self._stopped:
            if self._task is None or self._task.done():
                self._task = asyncio.create_task(self._keep_trying())
            task = self._task
            await asyncio.wait([task])
        if self._stopped:
            raise ConnectionError("the connection is closed")
        if (error := task.result()) is not None:
            raise error

    async def stop(self) -> None:
        self._stopped = True
        if self._task is not None:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def _keep_trying(self) -> OSError | None:
        pause_s, cause = _FIRST_PAUSE_S, "the login got no answer"
        try:
            async with asyncio.timeout(self._seconds):
                while True:
                    # First too: a server that drops us at every login must not be hammered.
                    await asyncio.sleep(pause_s)
                    try:
                        await self._log_in()
                        return None
                    except OSError as error:
                        if self._is_final(error):
                            return error
                        cause = str(error)
                    pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)
        except TimeoutError:
            return ConnectionError(f"could not reconnect within {self._seconds:g} s: {cause}")


def _dollars(price: object) -> Decimal:
    # A float is inexact, and an integer could as well mean dollars as units of $0.0001.
    if not isinstance(price, str | Decimal):
        raise TypeError(f'price must be dollars in a str or Decimal, like "10.05", not {price!r}')
    try:
        return Decimal(price)
    except InvalidOperation:
        raise ValueError(f"price {price!r} is not a number") from None


def _price_units(price: object, largest: int, signed: bool = False) -> int:
    """Dollars as a count of $0.0001, which `largest` is in too."""
    dollars, most = _dollars(price), Decimal(largest).scaleb(-4, _CONTEXT)
    least = most.copy_negate() if signed else 0
    if not dollars.is_finite() or not least <= dollars <= most:
        raise ValueError(f"price {price} is out of range: {least} to {most}")
    rounded = dollars.quantize(_PRICE_UNIT, context=_CONTEXT)
    if rounded != dollars:
        raise ValueError(f"price {price} has more than four decimal places")
    return int(rounded.scaleb(4, _CONTEXT))
