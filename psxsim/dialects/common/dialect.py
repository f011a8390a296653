"""What scenarios, certification, the adapter and the commands ask of a protocol."""

import secrets
from abc import ABC, abstractmethod
from enum import StrEnum
from typing import Any

from msgspec.structs import fields, replace

from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import Report
from psxsim.dialects.common.sessions import Login, Position, Session

# Both are keyed by a field's name in its layout, or by its FIX tag.
Fields = dict[Any, Any]
Spellings = dict[Any, tuple[object, ...]]

# An order's optional fields and their defaults, but for those that a wire may imply by another.
_IMPLIED = ("symbol", "type", "seconds", "expire_time")
_DEFAULTS = {f.name: f.default for f in fields(Order) if not f.required and f.name not in _IMPLIED}


class Family(StrEnum):
    """The two kinds of port that the rules treat differently."""

    OUCH = "ouch"  # Its orders are repriced once, and an acceptance gives the new price.
    FIX = "fix"  # Its orders are repriced repeatedly.


class Dialect(ABC):
    """One protocol from the client's side: an order to bytes, and bytes to a report.

    It keeps no state. A protocol subclasses `SoupDialect` or `FixDialect`.
    """

    specification: str  # The title that a certification report cites.
    family: Family
    can_replace = True
    reports_reprices = True
    has_trade_now_message = False
    listener: str  # The key under [listen].
    is_fix = False  # It runs on a FIX session.
    requests_with_new_id = frozenset((Request.ENTER, Request.REPLACE))
    ids_must_rise = False
    command_login = ""  # The port that `psxsim order` makes, if not one named for the protocol.
    start_of_day: Position = None

    @abstractmethod
    def limitations(self, request: Request, order: Order) -> dict[str, object]:
        """Each thing that the protocol has no way to say, and whether this request needs it."""

    @abstractmethod
    def order_fields(self, order: Order) -> Fields:
        """The fields that carry a new order's terms. None is one that it leaves blank."""

    @abstractmethod
    def fields(self, request: Request, order: Order) -> Fields:
        """Those of `order_fields` that the request sends."""

    @abstractmethod
    def spellings(self, order: Order) -> Spellings:
        """The fields that another client may fill in differently, with all that each may hold.

        The usual value is first, and None is an absent field. With no values, anything will do.
        """

    @abstractmethod
    def message_name(self, request: Request) -> str: ...

    @abstractmethod
    def encode(self, request: Request, order: Order, client_id: str, new_id: str) -> bytes:
        """The message, less what the session adds. Raises ValueError if the wire cannot carry it.

        `client_id` names the order to change. Only `requests_with_new_id` have a `new_id`.
        """

    @abstractmethod
    def read(self, data: bytes) -> Report | None:
        """The report in one of the venue's messages; None if it is one to pass over.

        Raises ValueError if the message is malformed.
        """

    @abstractmethod
    def describe(self, data: bytes) -> str:
        """One of the venue's messages, as a line for a person."""

    @abstractmethod
    async def connect(self, login: Login, position: Position = None) -> Session:
        """Logs in at `start_of_day`, at an earlier session's `position`, or for new messages."""

    def for_edition(self, edition: str) -> "Dialect":
        """The protocol as a venue speaks it under that edition of the rules."""
        return self

    async def unused_id(self, session: Session) -> str:
        """An id for an order, on a port that others may have used earlier today."""
        return "C" + secrets.token_hex(6).upper()

    def lacks(self, request: Request, order: Order) -> str:
        """What the protocol cannot express, to follow "has no"; empty if it can."""
        if request is Request.TRADE_NOW and not self.has_trade_now_message:
            return "Trade Now message"
        if needed := [what for what, is_so in self.limitations(request, order).items() if is_so]:
            return needed[0]
        for name, usual in _DEFAULTS.items():  # It also lacks any that no field carries.
            without = replace(order, **{name: usual})
            if without != order and self.order_fields(without) == self.order_fields(order):
                return name.replace("_", " ")
        return ""

    def expected(self, request: Request, order: Order) -> Spellings:
        """What each field of any client's message may hold, for it to be this request."""
        spellings = self.spellings(order)
        return {
            key: spellings.get(key, (None, 0) if value is None else (value,))
            for key, value in self.fields(request, order).items()
        }
