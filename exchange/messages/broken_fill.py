"""One party's side of a broken trade. Its order may have ended, even on an earlier day."""

from enum import StrEnum

from msgspec import Struct

from exchange.orders.causes import Cause
from exchange.orders.terms import Side, TimeInForce


class BreakReason(StrEnum):
    """Why a trade was broken, as the wires tell it."""

    CLEARLY_ERRONEOUS = "clearly-erroneous"
    CONSENT = "consent"
    SUPERVISOR = "supervisor"
    OUTSIDE_PARTY = "outside-party"


class BrokenFill(Struct, frozen=True):
    """What the party's port must know to report the break."""

    port: str
    mpid: str
    order: int
    client_id: str  # As it was at the fill.
    symbol: str
    side: Side
    match: int
    shares: int
    price: int
    reason: BreakReason
    cause: Cause
    review: int  # 0 if there was none.
    # For an order of an earlier day, which its port has forgotten: its terms, and the shares and
    # value of its fills that stand after this break.
    order_shares: int
    limit: int
    time_in_force: TimeInForce
    executed_shares: int
    notional: int
    fee: int | None = None  # What the fill was charged, which the break reverses.
