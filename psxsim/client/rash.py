"""An asyncio client for RASH order entry.

For example:

    async with RashClient.connect("127.0.0.1", 15000, "RASH01") as client:
        client.enter("ORDER1", "B", 500, "ZVZZT", "10.05", max_floor=100)
        print(await client.receive())
"""

from decimal import Decimal

from gateways.parsing.layout import Message
from gateways.rash import rash11
from psxsim.client._common import _price_units
from psxsim.client.soup import EndOfSession, LoginRejected, _Sender

__all__ = ["EndOfSession", "LoginRejected", "Message", "RashClient"]

_LARGEST_PRICE = 10**10 - 1


class RashClient(_Sender[Message]):
    """Sends orders and receives the exchange's reports.

    Prices go in as dollars, in a `str` or `Decimal`, and come back as integers of $0.0001.
    Sending never blocks, and raises `ValueError` only for what the wire cannot carry.
    """

    def enter(
        self,
        token: str,
        side: str,
        shares: int,
        stock: str,
        price: str | Decimal | None,
        *,
        tif: int = 99999,
        display: str = "Y",
        firm: str = "",
        capacity: str = "A",
        iso: str = "N",
        min_qty: int = 0,
        max_floor: int = 0,
        peg: str = "N",
        peg_offset: str | Decimal = "0",
        disc_price: str | Decimal = "0",
        route: str = "",
        sub_id: str = "",
        disc_peg: str = "N",
        disc_offset: str | Decimal = "0",
        random_reserve: int = 0,
        trade_now: str = "N",
    ) -> None:
        """Enter an order. One whose token was already used today gets no reply.

        A peg's `price` may be None. `tif` is as in OUCH 4.2. A sweep goes as Enter Order with
        Cross, and so is answered by "R" in place of "A". `trade_now` is "B" for it, "N" against
        it, or "" for the port's default.
        """
        offset = _price_units(peg_offset, _LARGEST_PRICE, signed=True)
        far_offset = _price_units(disc_offset, _LARGEST_PRICE, signed=True)
        cross = {} if iso == "N" else {"iso": iso, "cross_type": "N"}
        message = (rash11.ENTER_WITH_CROSS if cross else rash11.ENTER_ORDER).encode(
            token=token, side=side, shares=shares, stock=stock,
            price=0 if price is None else _price_units(price, _LARGEST_PRICE),
            tif=tif, firm=firm, display=display, min_qty=min_qty, max_floor=max_floor,
            peg=peg, peg_sign="-" if offset < 0 else "+", peg_diff=abs(offset),
            disc_price=_price_units(disc_price, _LARGEST_PRICE),
            disc_peg=disc_peg, disc_sign="-" if far_offset < 0 else "+", disc_diff=abs(far_offset),
            capacity=capacity, random_reserve=random_reserve, route=route, sub_id=sub_id,
            customer_type="N", trade_now=trade_now, **cross,
        )  # fmt: skip
        self.send(message)

    def cancel(self, token: str, shares: int = 0) -> None:
        """Cancel an order, or reduce it to `shares`. One that changes nothing gets no reply."""
        self.send(rash11.CANCEL_ORDER.encode(token=token, shares=shares))

    def _decode(self, payload: bytes) -> Message:
        return rash11.decode_outbound(payload)
