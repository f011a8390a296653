"""RASH."""

from decimal import Decimal

from exchange.orders.terms import Peg
from exchange.rules.rulebook import EDITIONS
from gateways.parsing.layout import Layout
from gateways.rash import rash11
from psxsim.dialects.common import codes
from psxsim.dialects.common.dialect import Dialect, Family, Fields, Spellings
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.soup import SoupDialect, given

_ZERO = Decimal("0.00")
_CONSTANTS = {"disc_peg": "N", "disc_sign": "+", "customer_type": "N"}


class Rash(SoupDialect):
    """RASH is all text. It cannot replace an order, and it never reports a new price."""

    specification = "RASH 1.1"
    family = Family.FIX
    can_replace = reports_reprices = False
    command_login = "CLIR"
    codec = rash11
    largest_price = 10**10 - 1
    type_offset = 8  # After the time.

    def __init__(self, usual_trade_now: str = "N") -> None:
        self._constants = _CONSTANTS | {"trade_now": usual_trade_now}

    def for_edition(self, edition: str) -> Dialect:
        """Where there is Trade Now, N declines it, and a blank leaves it to the port."""
        return Rash("") if EDITIONS[edition].offers_trade_now else self

    def limitations(self, request: Request, order: Order) -> dict[str, object]:
        shares = max(order.shares, order.minimum, order.showing, order.showing_range)
        prices = (order.price, order.discretion, order.offset, order.discretion_offset)
        dollars = max(abs(each or _ZERO) for each in prices)
        return {
            f"{request.title()} message": request in (Request.REPLACE, Request.MODIFY),
            "room for such a number": shares >= 10**6 or dollars >= 10**6,
            "market order": order.is_market,
            f"{order.peg} peg": order.peg is Peg.MARKET_MAKER,
            f"{order.time_in_force} time in force": order.time_in_force not in self.times_in_force,
        }

    def order_fields(self, order: Order) -> Fields:
        peg, offset = order.peg, order.offset or _ZERO
        far_offset = order.discretion_offset or _ZERO
        fields = super().order_fields(order) | {
            "price": _ZERO if order.price is None else order.price,
            "display": codes.display_beside_peg(order),
            "peg": codes.PEGS[peg] if peg and peg is not Peg.MIDPOINT_POST_ONLY else "N",
            "peg_sign": "-" if offset < 0 else "+",
            "peg_diff": abs(offset),
            "disc_price": order.discretion or _ZERO,
        }
        return fields | given(
            {
                "disc_peg": order.discretion_peg and codes.PEGS[order.discretion_peg],
                "disc_sign": far_offset < 0 and "-",
                "disc_diff": abs(far_offset),
                "random_reserve": order.showing_range,
                "trade_now": order.trade_now and "B",
            }
        )

    def spellings(self, order: Order) -> Spellings:
        spellings = super().spellings(order) | {"peg_sign": ()}
        if order.peg is Peg.MIDPOINT:
            spellings["display"] = ()
        elif order.peg in (None, Peg.MIDPOINT_POST_ONLY):
            spellings["peg"] = ()
        return spellings

    def pack(self, layout: Layout, values: Fields) -> bytes:
        is_sweep = values.get("iso", "N") != "N"  # Only Enter Order with Cross has that field.
        return super().pack(
            rash11.ENTER_WITH_CROSS if is_sweep else layout, self._constants | values
        )


DIALECT = Rash()
