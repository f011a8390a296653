"""OUCH 4.2."""

from exchange.rules.rulebook import EDITIONS
from gateways.ouch.v42 import ouch42
from psxsim.dialects.common import codes
from psxsim.dialects.common.dialect import Dialect, Family, Fields
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.soup import SoupDialect

_WITH_TRADE_NOW = {"M": "m", "N": "n"}  # Displays.


class Ouch42(SoupDialect):
    """OUCH 4.2 has limit orders only, and its one peg is a kind of display."""

    specification = "OUCH 4.2"
    family = Family.OUCH
    command_login = "CLI"
    codec = ouch42

    def __init__(self, has_trade_now_message: bool = True) -> None:
        self.has_trade_now_message = has_trade_now_message

    def for_edition(self, edition: str) -> Dialect:
        return Ouch42(EDITIONS[edition].offers_trade_now)

    def limitations(self, request: Request, order: Order) -> dict[str, object]:
        return {
            f"{order.peg} peg": order.peg and not order.is_midpoint,
            "order without a limit": order.price is None,
            f"{order.time_in_force} time in force": order.time_in_force not in self.times_in_force,
            "peg offset": order.offset,
            "reserve": order.showing,
            "discretion": order.discretion is not None or order.discretion_peg,
            "routing": order.route,
        }

    def order_fields(self, order: Order) -> Fields:
        display = codes.DISPLAYS[order.peg or order.type]
        if order.trade_now:
            display = _WITH_TRADE_NOW.get(display, display)
        return super().order_fields(order) | {"display": display}


DIALECT = Ouch42()
