"""An asyncio client for FLITE: OUCH's features on a FIX 4.2 session.

For example:

    async with FliteClient.connect("127.0.0.1", port, "FLITE1") as client:
        client.enter("ORDER1", "1", 100, "ZVZZT", "10.05")
        async for message in client:  # A TradingSessionStatus (h) comes first.
            print(message.type, message.get(39))
"""

from collections.abc import Mapping
from decimal import Decimal

from psxsim.client._common import _dollars
from psxsim.client.fix import _SessionClient, _Value

__all__ = ["FliteClient"]


class FliteClient(_SessionClient):
    """Connects, receives and takes its arguments as `FixClient` does. Every order has a price."""

    def enter(
        self,
        cl_ord_id: str,
        side: str,
        shares: int,
        symbol: str,
        price: str | Decimal,
        *,
        fields: Mapping[int, _Value] | None = None,
    ) -> None:
        """Send a NewOrderSingle (D): by default an agency, Price to Comply day order."""
        order = _order(cl_ord_id, side, shares, symbol, price)
        self.send("D", {**order, 21: "1", 47: "A", 9140: "Y", **(fields or {})})

    def replace(
        self,
        orig_cl_ord_id: str,
        cl_ord_id: str,
        side: str,
        shares: int,
        symbol: str,
        price: str | Decimal,
        *,
        fields: Mapping[int, _Value] | None = None,
    ) -> None:
        """Send an OrderCancelReplaceRequest (G). `shares` includes those already executed."""
        order = _order(cl_ord_id, side, shares, symbol, price)
        self.send("G", {41: orig_cl_ord_id, **order, **(fields or {})})

    def cancel(self, orig_cl_ord_id: str, side: str, symbol: str) -> None:
        """Send an OrderCancelRequest (F), which has no ClOrdID of its own."""
        self.send("F", {41: orig_cl_ord_id, 55: symbol, 54: side})


def _order(
    cl_ord_id: str, side: str, shares: int, symbol: str, price: str | Decimal
) -> dict[int, _Value]:
    return {11: cl_ord_id, 55: symbol, 54: side, 38: shares, 40: "2", 44: _dollars(price)}
