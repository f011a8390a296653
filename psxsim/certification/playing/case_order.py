"""One of the client's orders as the venue has it, which is what the client should believe."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from typing import Any, NamedTuple

from exchange.orders.terms import Side
from psxsim.dialects.common.orders import Order, Request
from psxsim.records.transcript import Line
from psxsim.scenario.playing.ports import ScriptOrder

Event = dict[str, Any]  # As the control API gives it.
Figures = dict[str, Decimal]  # By the keys of the driver protocol's answers.
FILLS = ("executed", "routed")


class Fate(Enum):
    """What has become of a request that the venue has not carried out."""

    ON_ITS_WAY = auto()
    PENDING = auto()  # The client has been told that an answer is coming.
    LOST = auto()
    REFUSED = auto()


@dataclass
class SentRequest:
    """A request of the client's. `client_id` is the token or ClOrdID that it used up, if any."""

    kind: Request
    terms: Order
    client_id: str
    line: Line
    fate: Fate = Fate.ON_ITS_WAY


class Fill(NamedTuple):
    """One execution of an order."""

    shares: int
    price: Decimal


@dataclass(eq=False)
class CaseOrder(ScriptOrder):
    """An order with its life so far, and its latest request if that has not been carried out."""

    life: list[Event] = field(default_factory=list)
    latest_record: object = None  # The venue's own form of the last event that was read.
    events_known: int = 0  # How many of them the client has been asked about by `check_news`.
    shares_known: int = 0  # The most filled shares that the client has rightly stated.
    undone: SentRequest | None = None
    is_bystander: bool = False  # It is no part of the script, which has no outcomes for it.

    @property
    def shares_open(self) -> int:
        return int(self.life[-1]["open_shares"]) if self.life else 0

    @property
    def has_ended(self) -> bool:
        return bool(self.life) and not self.shares_open

    @property
    def sign(self) -> int:
        return 1 if self.terms.side is Side.BUY else -1

    def fills(self) -> list[Event]:
        """Broken ones too."""
        return [event for event in self.life if event["type"] in FILLS]

    def breaks(self) -> list[Event]:
        return [event for event in self.life if event["type"] == "broken"]

    def standing_fills(self) -> list[Event]:
        broken = {event["match"] for event in self.breaks()}
        return [fill for fill in self.fills() if fill.get("match") not in broken]

    def figures(self, is_told_of_reprices: bool) -> Figures:
        """Only those that every correct client must agree on."""
        figures = {"open": Decimal(self.shares_open), **totals(as_fills(self.standing_fills()))}
        terms = self.terms
        has_plain_price = terms.peg is None and terms.discretion is None
        has_moved = self.price != terms.price or any(e["type"] == "repriced" for e in self.life)
        is_known = is_told_of_reprices or not has_moved
        if self.shares_open and self.price and has_plain_price and is_known:
            figures["price"] = self.price
        return figures


def as_fills(events: Iterable[Event]) -> list[Fill]:
    return [Fill(event["shares"], Decimal(event["price"])) for event in events]


def shares_of(events: Iterable[Event]) -> int:
    return sum(event["shares"] for event in events)


def totals(fills: list[Fill]) -> Figures:
    """An average is asked for only once something has filled."""
    filled = sum(fill.shares for fill in fills)
    if filled <= 0:
        return {"filled": Decimal(filled)}
    value = sum(fill.shares * fill.price for fill in fills)
    return {"filled": Decimal(filled), "average_price": round(value / Decimal(filled), 6)}
