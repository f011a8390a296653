"""What a client must keep, whatever its protocol: its orders and their fills."""

import asyncio
import contextlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import count
from typing import Any, Generic, NamedTuple, TypeVar

from psxsim.client._common import _Receiver

Told = dict[str, Any]
ClientT = TypeVar("ClientT", bound=_Receiver[Any])

DISPLAYS = {
    "price-to-comply": "Y",
    "price-to-display": "A",
    "non-displayed": "N",
    "post-only": "P",
    "midpoint": "M",
    "midpoint-post-only": "W",
}


class Fill(NamedTuple):
    match: str
    shares: int
    price: Decimal


@dataclass
class Order:
    symbol: str
    side: str
    client_id: str = ""  # The newest that the venue has confirmed.
    open: int = 0
    price: Decimal = Decimal(0)
    fills: list[Fill] = field(default_factory=list)

    @property
    def filled(self) -> int:
        return sum(fill.shares for fill in self.fills)


class Trader(ABC, Generic[ClientT]):
    client: ClientT

    def __init__(self) -> None:
        self.orders: dict[str, Order] = {}  # By the names in the instructions.
        self.by_id: dict[str, Order] = {}  # By every token or ClOrdID.
        self.ids = count(1)
        self._reading: asyncio.Task[None] | None = None

    async def obey(self, told: Told) -> dict[str, object]:
        is_first_login = told["type"] == "connect" and told["new_day"]
        if not is_first_login and not hasattr(self, "client"):
            raise ValueError("there has been no session yet: connect with new_day true")
        match told["type"]:
            case "connect":
                await self.log_out()
                self.client = await self.connect(told)
                self._reading = asyncio.create_task(self._read_all())
            case "logout":
                await self.log_out()
            case "enter":
                order = self.orders[told["order"]] = Order(told["symbol"], told["side"])
                order.client_id = self.new_id(order)
                self.enter(order, told)
            case "cancel" | "reduce" | "replace" | "modify":
                self.change(self.orders[told["order"]], told)
            case "state":
                return self.state(self.orders[told["order"]])
            case "position":
                return {"position": self.position(told["symbol"])}
            case unknown:
                raise ValueError(f"unknown instruction {unknown!r}")
        return {}

    async def log_out(self) -> None:
        if self._reading is not None:
            await self.client.close()
            await self._reading
            self._reading = None

    def new_id(self, order: Order) -> str:
        client_id = str(next(self.ids))
        self.by_id[client_id] = order
        return client_id

    def bust(self, order: Order, match: str) -> None:
        """The shares do not go back on the book."""
        order.fills = [fill for fill in order.fills if fill.match != match]

    def state(self, order: Order) -> dict[str, object]:
        paid = sum((fill.shares * fill.price for fill in order.fills), Decimal(0))
        return {
            "open": order.open,
            "filled": order.filled,
            "average_price": f"{paid / (order.filled or 1):.6f}",
            "price": f"{order.price:f}",
        }

    def position(self, symbol: str) -> int:
        orders = (order for order in self.orders.values() if order.symbol == symbol)
        return sum(order.filled if order.side == "buy" else -order.filled for order in orders)

    @abstractmethod
    async def connect(self, told: Told) -> ClientT: ...

    @abstractmethod
    def enter(self, order: Order, told: Told) -> None: ...

    @abstractmethod
    def change(self, order: Order, told: Told) -> None: ...

    @abstractmethod
    def read(self, message: Any) -> None: ...

    async def _read_all(self) -> None:
        with contextlib.suppress(ConnectionError):
            async for message in self.client:
                self.read(message)
