"""What a checker needs to know of a connection, besides its messages."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from gateways.protocols import ProtocolName
from psxsim.certification.observation.checks import Check

NO_LOGIN = "(no login)"


class Refusal(NamedTuple):
    """What the wire says of an order or a replace that was refused."""

    client_id: str
    price: str  # That was asked for; empty if the request was not seen.
    code: str | None  # The venue's reason. None if it only cancelled the order being replaced.
    fix_reason: str = ""  # OrdRejReason (103).


class Facts(ABC):
    """They come from the running venue, or else from what a file shows."""

    protocol: ProtocolName
    login: str
    is_live = True
    shows_answers = True  # The venue's messages are seen too.
    may_be_misordered = False  # An answer may be seen just before its question.

    @abstractmethod
    def session(self, name: str) -> str:
        """What names the trading day. `name` is the session of a Login Accepted, if any."""

    @abstractmethod
    def has_order(self, client_id: str) -> bool:
        """Whether an order of today is known to have had this id."""

    @abstractmethod
    def knows_every_order(self) -> bool:
        """Whether an id for which `has_order` is false is sure not to be an order's."""

    @abstractmethod
    def firm(self) -> str:
        """The MPID of an order whose reports name none; empty if it is not known."""

    @abstractmethod
    def has_risk_limits(self) -> bool: ...

    @abstractmethod
    def explain(self, refusal: Refusal) -> tuple[Check, Callable[[], str]] | None:
        """The check that it fails, if any, and a call that words the cause."""

    def was_cut(self) -> bool:
        """Whether a fault on demand ended the connection."""
        return False
