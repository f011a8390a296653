"""An asyncio client for OUCH 4.2 order entry.

For example:

    async with OuchClient.connect("127.0.0.1", 15000, "OUCH01") as client:
        client.enter("ORDER1", "B", 100, "ZVZZT", "10.05")
        print(await client.receive())
"""

from decimal import Decimal

from gateways.ouch.v42 import ouch42
from gateways.parsing.layout import Message
from psxsim.client._common import _price_units
from psxsim.client.soup import EndOfSession, LoginRejected, _Sender

__all__ = ["EndOfSession", "LoginRejected", "Message", "OuchClient"]

_LARGEST_PRICE = (1 << 32) - 1


class OuchClient(_Sender[Message]):
    """Sends orders and receives the exchange's reports.

    Prices go in as dollars, in a `str` or `Decimal`, and come back as integers of $0.0001.
    Sending queues the message and never blocks. It raises `ValueError` only for what the wire
    cannot carry: whether an order is valid is for the exchange to say.
    """

    def enter(
        self,
        token: str,
        side: str,
        shares: int,
        stock: str,
        price: str | Decimal,
        *,
        tif: int = 99999,
        display: str = "Y",
        firm: str = "",
        capacity: str = "A",
        iso: str = "N",
        min_qty: int = 0,
    ) -> None:
        """Enter an order. One whose token was already used today gets no reply.

        `tif` is seconds to live: 0 is immediate or cancel, 99998 market hours and 99999 system
        hours. A blank `firm` is the port's own.
        """
        self.send(
            ouch42.ENTER_ORDER.encode(
                token=token,
                side=side,
                shares=shares,
                stock=stock,
                price=_price_units(price, _LARGEST_PRICE),
                tif=tif,
                firm=firm,
                display=display,
                capacity=capacity,
                iso=iso,
                min_qty=min_qty,
                cross_type="N",
            )
        )

    def replace(
        self,
        existing_token: str,
        new_token: str,
        shares: int,
        price: str | Decimal,
        *,
        tif: int = 99999,
        display: str = "Y",
        iso: str = "N",
        min_qty: int = 0,
    ) -> None:
        """Replace an order, which loses its priority. `shares` includes those already executed.

        Only side, stock, firm and capacity carry over, so repeat any other option to keep it.
        """
        self.send(
            ouch42.REPLACE_ORDER.encode(
                existing_token=existing_token,
                new_token=new_token,
                shares=shares,
                price=_price_units(price, _LARGEST_PRICE),
                tif=tif,
                display=display,
                iso=iso,
                min_qty=min_qty,
            )
        )

    def cancel(self, token: str, shares: int = 0) -> None:
        """Cancel an order, or reduce it to `shares`. One that changes nothing gets no reply."""
        self.send(ouch42.CANCEL_ORDER.encode(token=token, shares=shares))

    def modify(self, token: str, side: str, shares: int) -> None:
        """Change an order's size, or its side among "S", "T" and "E"."""
        self.send(ouch42.MODIFY_ORDER.encode(token=token, side=side, shares=shares))

    def trade_now(self, token: str) -> None:
        """Have a resting order take what locks it. Under the rules of 2016 this disconnects."""
        self.send(ouch42.TRADE_NOW.encode(token=token))

    def _decode(self, payload: bytes) -> Message:
        return ouch42.decode_outbound(payload)
