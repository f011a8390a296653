"""FIX 4.2, for a port in the stock dialect and for one in PSX's."""

from exchange.orders.terms import Peg, Sweep
from gateways.fix.codec import order_tags as tag
from psxsim.client.fix import FixMessage
from psxsim.dialects.common.fix import FixDialect
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import ReportKind


class Fix42(FixDialect):
    """FIX 4.2 is what `FixDialect` speaks by default."""

    command_login = "CLI42"


class PsxFix42(Fix42):
    """FIX 4.2 with nothing that PSX's own specification lacks."""

    reports_reprices = False
    has_discretion_offset = False
    can_reset_numbers = False

    def limitations(self, request: Request, order: Order) -> dict[str, object]:
        return super().limitations(request, order) | {
            "Market Maker Peg": order.peg is Peg.MARKET_MAKER,
            "Trade-at sweep": order.sweep is Sweep.TRADE_AT,
        }

    def working_price_tag(self, kind: ReportKind, message: FixMessage) -> int:
        """Later reports only repeat the limit, wherever the order has moved to."""
        if kind not in (ReportKind.ACCEPTED, ReportKind.REPLACED):
            return 0
        return tag.DISPLAY_PRICE if tag.DISPLAY_PRICE in message else tag.PRICE


DIALECT = Fix42(psx=PsxFix42())
