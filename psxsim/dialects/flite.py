"""FLITE."""

from msgspec.structs import replace

from exchange.orders.terms import TimeInForce
from gateways.fix.codec import order_tags as tag
from psxsim.client.fix import FixMessage
from psxsim.dialects import ouch42
from psxsim.dialects.common import codes, fix
from psxsim.dialects.common.dialect import Family, Fields, Spellings
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import Report, ReportKind

_TIMES = {TimeInForce.MARKET_CLOSE: "0", TimeInForce.SYSTEM_DAY: "1", TimeInForce.IOC: "3"}
_WITH_TRADE_NOW = {"M": "m", "N": "n"}


class Flite(fix.FixDialect):
    """FLITE has the orders of OUCH 4.2, on a FIX 4.2 session."""

    specification = "FLITE"
    family = Family.OUCH
    requests_with_new_id = frozenset((Request.ENTER, Request.REPLACE))
    times_in_force = _TIMES
    has_transact_time = False

    def limitations(self, request: Request, order: Order) -> dict[str, object]:
        ours = {"partial cancel": request is Request.REDUCE, **super().limitations(request, order)}
        return ours if any(ours.values()) else ouch42.DIALECT.limitations(request, order)

    def order_fields(self, order: Order) -> Fields:
        display = codes.DISPLAYS[order.peg or order.type]
        plain = replace(order, showing_range=0, discretion_peg=None, discretion_offset=None)
        return super().order_fields(plain) | {
            tag.ORD_TYPE: "2",
            tag.EXEC_INST: fix.SWEEPS[order.sweep] or None,
            tag.DISPLAY: _WITH_TRADE_NOW.get(display, display) if order.trade_now else display,
            tag.LOCATE: None,
        }

    def spellings(self, order: Order) -> Spellings:
        order = replace(order, trade_now=False)  # Only the display letter asks for it here.
        spellings = super().spellings(order)
        if order.is_midpoint:  # Only the display letter makes a peg here.
            spellings[tag.ORD_TYPE] = ("2",)
            spellings[tag.EXEC_INST] = fix.instruction_spellings(order, is_peg_optional=True)
            spellings.pop(tag.DISPLAY, None)
        return spellings

    def complete(self, request: Request, fields: Fields) -> Fields:
        if request is Request.ENTER:
            return fields | {tag.HANDL_INST: "1", tag.RULE_80A: "A"}
        return fields | {tag.ORDER_QTY: None} if request is Request.CANCEL else fields

    def report_of(self, message: FixMessage) -> Report | None:
        report = super().report_of(message)
        if report is None or message.type == "h":  # TradingSessionStatus
            return None
        report.shows_other_price = None
        if report.kind is ReportKind.BROKEN:
            report.shares, report.price = 0, None  # It names only the match.
        elif report.kind is ReportKind.REPLACED and message[tag.ORIG_CL_ORD_ID] == report.client_id:
            report.kind = ReportKind.RESTATED  # With no ExecType D, the order replaces itself.
        return report


DIALECT = Flite()
