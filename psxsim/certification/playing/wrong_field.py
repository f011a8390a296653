"""Finds the bug behind a wrong field of a request, from the value that the client sent."""

from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from exchange.orders.terms import Side
from gateways.fix.codec import order_tags as tag
from psxsim.certification.endings import Diagnosis
from psxsim.certification.operators.numbers import to_decimal
from psxsim.dialects.common.dialect import Dialect
from psxsim.dialects.common.orders import Order, Request

_SCALES = (10, 100, 1_000, 10_000)
_FLOAT_ERROR = Decimal("0.0002")


class WrongField(NamedTuple):
    """`terms` are those that were asked for, and `before` those that the order had."""

    dialect: Dialect
    request: Request
    terms: Order
    before: Order
    key: str | int
    wanted: object
    got: object

    def diagnosis(self) -> Diagnosis | None:
        return self._of_side() or self._of_attribute() or self._of_number()

    def _would_send(self, terms: Order) -> bool:
        """Whether the field is right for these other terms."""
        spellings = self.dialect.expected(self.request, terms).get(self.key, (None,))
        number = to_decimal(self.got)
        return self.got in spellings or (number is not None and number in spellings)

    def _of_side(self) -> Diagnosis | None:
        remedy = "Send the order's own side, in every message about it."
        is_a_sale = self.terms.side is not Side.BUY and self.key != tag.LOCATE
        if is_a_sale and self._would_send(replace(self.terms, side=Side.BUY)):
            return Diagnosis(f"it says buy when it sends the {self.request} of a sale.", remedy)
        others = (replace(self.terms, side=side) for side in (Side.SELL, Side.SHORT))
        if self.terms.is_short and any(map(self._would_send, others)):
            return Diagnosis("it marks a short sale wrongly.", remedy)
        return None

    def _of_attribute(self) -> Diagnosis | None:
        terms = self.terms
        if self.request is not Request.ENTER and self._would_send(self.before):
            cause = f"it sends the order's old terms in a {self.request}."
            return Diagnosis(cause, "Send the terms that the order is to have.")
        price = terms.price or Decimal(1)
        plain = Order(symbol=terms.symbol, side=terms.side, shares=terms.shares, price=price)
        if plain == terms or not self._would_send(plain):
            return None
        what = "shows a hidden order, since it " if terms.is_hidden and not terms.peg else ""
        when = "" if self.request is Request.ENTER else f" when it sends a {self.request}"
        cause = f"it {what}drops this attribute of the order{when}."
        return Diagnosis(cause, "Keep all of an order's attributes, and send them each time.")

    def _of_number(self) -> Diagnosis | None:
        wanted, got = to_decimal(self.wanted), to_decimal(self.got)
        if not wanted or not got:
            return None
        for scale in _SCALES:
            if got == wanted * scale or got * scale == wanted:
                cause = f"it scales this field wrongly, by a factor of {scale:,}."
                return Diagnosis(cause, "Check the field's units, and its implied decimals.")
        if isinstance(self.wanted, Decimal):
            return _of_price(wanted, got)
        if got == wanted % 2**16:
            return Diagnosis("it keeps shares in 16 bits.", "Keep shares in 32 bits or more.")
        if self.request is Request.REDUCE and got == self.before.shares - wanted:
            return Diagnosis("it sends the shares to remove.", "Send the size to keep.")
        return None


def _of_price(wanted: Decimal, got: Decimal) -> Diagnosis | None:
    remedy = "Keep prices as decimals, or as whole numbers of $0.0001."
    if wanted != round(wanted, 2) and got == round(got, 2) and abs(got - wanted) < Decimal("0.01"):
        return Diagnosis("it rounds a price to cents.", remedy)
    if abs(got - wanted) <= max(_FLOAT_ERROR, wanted / 10**7):
        return Diagnosis("it takes a price through a float, which cannot hold it.", remedy)
    return None
