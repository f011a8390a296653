"""What a scenario asks of a protocol: to send requests, and to read its reports as outcomes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from itertools import count
from typing import ClassVar, NamedTuple, Self

from psxsim.scenario.control import Control
from psxsim.scenario.outcomes import Outcome
from psxsim.scenario.tickets import Ticket


class Family(StrEnum):
    OUCH = "ouch"  # Repriced once: OUCH and FLITE.
    FIX = "fix"  # Repriced repeatedly: FIX and RASH.


class Request(StrEnum):
    ENTER = "enter"
    CANCEL = "cancel"
    REDUCE = "reduce"
    REPLACE = "replace"
    MODIFY = "modify"


class WireFault(Exception):
    """The venue sent something that no client should get, or failed to answer."""


class Login(NamedTuple):
    host: str
    tcp_port: int
    name: str
    password: str
    comp_id: str


@dataclass(eq=False)
class Working:
    """An order as its owner knows it from the wire."""

    label: str
    symbol: str
    ticket: Ticket
    client_id: str = ""
    number: int = 0  # The venue's, once accepted.
    open_shares: int = 0
    rank: int | None = None


class Driver(ABC):
    """One logged-in port. To add a protocol, subclass this and list it in `stage.DRIVERS`."""

    family: ClassVar[Family]
    listener: ClassVar[str]  # The key under [listen].

    def __init__(self, name: str, control: Control) -> None:
        self.name = name
        self._control = control
        self._orders: dict[str, Working] = {}  # By every client id of the connection.
        self._asked: dict[str, Ticket] = {}  # The terms that each client id asked for.
        self._ids = count(1)

    @classmethod
    @abstractmethod
    def lacks(cls, request: Request, ticket: Ticket) -> str:
        """What the protocol cannot express, to follow "has no"; empty if it can."""

    @classmethod
    @abstractmethod
    async def connect(cls, login: Login, control: Control) -> Self: ...

    @abstractmethod
    async def send(self, request: Request, order: Working, ticket: Ticket) -> None:
        """`ticket` is the order as it is to become."""

    @abstractmethod
    async def collect(self) -> list[tuple[Working, Outcome]]:
        """Wait until the venue has acted on all that was sent, and read what it has reported."""

    @abstractmethod
    async def close(self) -> None: ...

    def _new_id(self, order: Working, ticket: Ticket) -> str:
        client_id = str(next(self._ids))
        self._orders[client_id], self._asked[client_id] = order, ticket
        order.client_id = order.client_id or client_id
        return client_id

    def _order(self, client_id: str, message: object) -> Working:
        if client_id not in self._orders:
            raise WireFault(f"a report names an order that was never sent: {message!r}")
        return self._orders[client_id]

    def _adopt(self, order: Working, client_id: str) -> None:
        order.client_id, order.ticket = client_id, self._asked[client_id]
