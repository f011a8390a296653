"""One party's side of a broken trade. Its order may have ended, even on an earlier day."""

from enum import StrEnum

from exchange.orders.terms import Side, TimeInForce


class BreakReason(StrEnum):
    CLEARLY_ERRONEOUS = "clearly-erroneous"
    CONSENT = "consent"
    SUPERVISOR = "supervisor"
    OUTSIDE_PARTY = "outside-party"


class BrokenFill:
    def __init__(
        self,
        order: int,
        client_id: str,
        symbol: str,
        side: Side,
        match: int,
        shares: int,
        price: int,
        reason: BreakReason,
    ) -> None:
        self.order = order
        self.client_id = client_id  # As it was at the fill.
        self.symbol = symbol
        self.side = side
        self.match = match
        self.shares = shares
        self.price = price
        self.reason = reason
        self.mpid = ""  # The order's.
        # For an order of an earlier day, which its port has forgotten: its terms, and the shares
        # and value of its fills that stand after this break.
        self.order_shares = 0
        self.limit = 0
        self.time_in_force = TimeInForce.MARKET_DAY
        self.executed_shares = 0
        self.notional = 0
