"""OUCH 5.0."""

from decimal import Decimal

from msgspec.structs import replace

from exchange.orders.ports import SelfMatch, SelfMatchLevel
from exchange.orders.terms import OrderType, Peg, Sweep, TimeInForce
from exchange.securities.prices import format_price
from gateways.ouch.v50 import ouch50, self_match
from gateways.ouch.v50.editions import EDITIONS
from gateways.parsing.layout import Layout
from psxsim.dialects.common import codes
from psxsim.dialects.common.dialect import Dialect, Family, Fields, Spellings
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import Report
from psxsim.dialects.common.sessions import Session
from psxsim.dialects.common.soup import SoupDialect, given

_LACKING_TIMES = (TimeInForce.FOK, TimeInForce.MARKET_CLOSE)
_NO_LIMIT = Decimal(format_price(ouch50.MARKET_PRICE))


class Ouch50(SoupDialect):
    """OUCH 5.0 numbers its orders, and carries most attributes as options in an appendage."""

    specification = "OUCH 5.0"
    family = Family.OUCH
    command_login = "CLI50"
    codec = ouch50
    largest_price = 2**64 - 1
    ids_must_rise = True

    def __init__(self, can_route: bool = True) -> None:
        self._can_route = can_route

    def for_edition(self, edition: str) -> Dialect:
        return Ouch50(ouch50.ROUTE in EDITIONS[edition].order_options)

    def read(self, data: bytes) -> Report | None:
        report = super().read(data)
        if report is not None and report.working_price == _NO_LIMIT:
            report.working_price = None  # A peg's acceptance may only repeat that it has no limit.
        return report

    def lacks(self, request: Request, order: Order) -> str:
        if _self_match(order) == _self_match(replace(order, self_match_level=None)) != "":
            order = replace(order, self_match_level=None)  # The letter says so already.
        return super().lacks(request, order)

    def limitations(self, request: Request, order: Order) -> dict[str, object]:
        return {
            "market order": order.is_market,
            f"{order.time_in_force} time in force": order.time_in_force in _LACKING_TIMES,
            "Trade-at sweep": order.sweep is Sweep.TRADE_AT,
            "routing": order.route and not self._can_route,
            "room for such a self-match group": len(order.self_match_group or "") > 2,
        }

    def order_fields(self, order: Order) -> Fields:
        is_post_only = order.type is OrderType.POST_ONLY or order.peg is Peg.MIDPOINT_POST_ONLY
        is_attributable = order.type is OrderType.PRICE_TO_DISPLAY
        fields = super().order_fields(order) | {
            "price": _NO_LIMIT if order.price is None else order.price,
            "tif": codes.TIMES_IN_FORCE[order.time_in_force],
            "display": "N" if order.is_hidden else "A" if is_attributable else "Y",
            "post_only": "P" if is_post_only else None,
            "price_type": order.peg and codes.PEGS[order.peg],
            "expire_time": order.seconds or None,
            "peg_offset": order.offset,
            "discretion_price": order.discretion,
        }
        return fields | given(
            {
                "discretion_price_type": order.discretion_peg and codes.PEGS[order.discretion_peg],
                "discretion_peg_offset": order.discretion_offset,
                "random_reserves": order.showing_range,
                "trade_now": order.trade_now and "Y",
                "aiq_strategy": _self_match(order),
                "aiq_group": order.self_match_group,
            }
        )

    def spellings(self, order: Order) -> Spellings:
        spellings = super().spellings(order)
        if order.price is None:
            prices = sorted(ouch50.MARKET_PRICES)
            spellings["price"] = tuple(Decimal(format_price(price)) for price in prices)
        if order.time_in_force is TimeInForce.SYSTEM_DAY:
            spellings["tif"] = ("5", "0")  # System hours, or market hours.
        if not self.order_fields(order)["post_only"]:
            spellings["post_only"] = (None, "N")
        if not order.peg:
            spellings["price_type"] = (None, "L")
        return spellings

    def pack(self, layout: Layout, values: Fields) -> bytes:
        return ouch50.encode(layout, **self.fixed_fields(layout, values) | values)

    async def unused_id(self, session: Session) -> str:
        session.send(ouch50.encode(ouch50.ACCOUNT_QUERY))
        while True:  # News of an earlier order may come first.
            answer = ouch50.decode_outbound(await session.receive())
            if answer.name == ouch50.ACCOUNT_QUERY_RESPONSE.name:
                return str(answer.next_user_ref)


def _self_match(order: Order) -> str:
    if order.self_match is None:
        return ""
    if order.self_match is SelfMatch.OFF:
        return self_match.OFF
    return self_match.LETTERS[order.self_match, order.self_match_level or SelfMatchLevel.MPID]


DIALECT = Ouch50()
