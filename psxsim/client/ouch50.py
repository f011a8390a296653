"""An asyncio client for OUCH 5.0 order entry.

For example:

    async with Ouch50Client.connect("127.0.0.1", 15000, "OUCH50") as client:
        client.query()
        user_ref = (await client.receive()).next_user_ref
        client.enter(user_ref, "B", 500, "ZVZZT", "10.05", max_floor=100)
        print(await client.receive())
"""

from decimal import Decimal

from gateways.ouch.v50 import ouch50
from gateways.parsing.layout import Layout, Message
from psxsim.client._common import _price_units
from psxsim.client.soup import EndOfSession, LoginRejected, _Sender

__all__ = ["EndOfSession", "LoginRejected", "Message", "Ouch50Client"]

_Option = str | int | Decimal
_LARGEST_PRICE = (1 << 64) - 1
_PRICED_OPTIONS = ("peg_offset", "discretion_price", "discretion_peg_offset")


class Ouch50Client(_Sender[Message]):
    """Sends orders and receives the exchange's reports.

    Prices go in as dollars, in a `str` or `Decimal`, and come back as integers of $0.0001.
    `options` go in the appendage, under the names in docs/reference/protocols/ouch50.md, and come
    back as fields.
    Sending never blocks, and raises `ValueError` only for what the wire cannot carry.
    """

    def enter(
        self,
        user_ref: int,
        side: str,
        shares: int,
        stock: str,
        price: str | Decimal | None,
        *,
        tif: str = "5",
        display: str = "Y",
        capacity: str = "A",
        iso: str = "N",
        cl_ord_id: str = "",
        **options: _Option,
    ) -> None:
        """Enter an order. One whose `user_ref` is not the day's highest gets no reply.

        A peg's `price` may be None. `tif` is "3" immediate or cancel, "0" market hours, "5"
        system hours, or "6" with the option `expire_time`.
        """
        self._send(
            ouch50.ENTER_ORDER, options, user_ref=user_ref, side=side, shares=shares, stock=stock,
            price=_limit(price), tif=tif, display=display, capacity=capacity, iso=iso,
            cross_type="N", cl_ord_id=cl_ord_id,
        )  # fmt: skip

    def replace(
        self,
        orig_user_ref: int,
        user_ref: int,
        shares: int,
        price: str | Decimal | None,
        *,
        tif: str = "5",
        display: str = "Y",
        iso: str = "N",
        cl_ord_id: str = "",
        **options: _Option,
    ) -> None:
        """Replace an order, which loses its priority. `shares` includes those already executed.

        Side, stock, capacity, firm, route, group and customer type carry over. Repeat anything
        else to keep it.
        """
        self._send(
            ouch50.REPLACE_ORDER, options, orig_user_ref=orig_user_ref, user_ref=user_ref,
            shares=shares, price=_limit(price), tif=tif, display=display, iso=iso,
            cl_ord_id=cl_ord_id,
        )  # fmt: skip

    def cancel(self, user_ref: int, shares: int = 0, **options: _Option) -> None:
        """Cancel an order, or reduce it to `shares`. One that changes nothing gets no reply."""
        self._send(ouch50.CANCEL_ORDER, options, user_ref=user_ref, shares=shares)

    def modify(self, user_ref: int, side: str, shares: int, **options: _Option) -> None:
        """Change an order's size, or its side among "S", "T" and "E"."""
        self._send(ouch50.MODIFY_ORDER, options, user_ref=user_ref, side=side, shares=shares)

    def query(self, **options: _Option) -> None:
        """Ask for the next free UserRefNum, which comes as `next_user_ref` in a "Q" message."""
        self._send(ouch50.ACCOUNT_QUERY, options)

    def mass_cancel(
        self, user_ref: int, *, firm: str = "", stock: str = "", **options: _Option
    ) -> None:
        """Cancel the firm's orders on this port. `user_ref` is a new one."""
        self._send(ouch50.MASS_CANCEL, options, user_ref=user_ref, firm=firm, stock=stock)

    def disable(self, user_ref: int, *, firm: str = "", **options: _Option) -> None:
        """Have the firm's new orders rejected. `user_ref` is a new one."""
        self._send(ouch50.DISABLE_ORDER_ENTRY, options, user_ref=user_ref, firm=firm)

    def enable(self, user_ref: int, *, firm: str = "", **options: _Option) -> None:
        """Undo `disable`. `user_ref` is a new one."""
        self._send(ouch50.ENABLE_ORDER_ENTRY, options, user_ref=user_ref, firm=firm)

    def _send(self, layout: Layout, options: dict[str, _Option], **fields: object) -> None:
        for name, value in options.items():
            is_price = name in _PRICED_OPTIONS
            fields[name] = _price_units(value, _LARGEST_PRICE, signed=True) if is_price else value
        self.send(ouch50.encode(layout, **fields))

    def _decode(self, payload: bytes) -> Message:
        return ouch50.decode_outbound(payload)


def _limit(price: str | Decimal | None) -> int:
    return ouch50.MARKET_PRICE if price is None else _price_units(price, _LARGEST_PRICE)
