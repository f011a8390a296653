"""Reports in the `psx` dialect: only what PSX's specification has, and all of that."""

from typing import Final

from exchange.messages.order_events import Acceptance, Executed, Liquidity
from exchange.orders.causes import Cause
from exchange.orders.terms import Terms
from exchange.view import VenueView
from gateways.fix.codec import order_tags as tag
from gateways.fix.codec.framing import encode_fields
from gateways.fix.orders import contra_brokers, reasons
from gateways.fix.orders.chain import NEW, REJECTED, Chain
from gateways.fix.orders.reports import DUPLICATE_CL_ORD_ID, TOO_LATE, UNKNOWN_ORDER, Reports
from gateways.fix.orders.requests import Request
from gateways.ouch.bbo_weight import bbo_weight
from gateways.ouch.v50 import reasons as ouch50

_RESTATED: Final = b"D"
_INSTRUCTIONS: Final = (b"M", b"N", b"P", b"R", b"f", b"B", b"b")
# The order improved the NBBO; it joined the NBBO, and set our best price.
_FLAGS_BY_WEIGHT: Final = {b"N": b"7", b"S": b"8"}
# PSX's table of reject reasons has no letter for the first two but "unknown".
_REFUSAL_LETTERS: Final = {
    TOO_LATE: b"O",
    UNKNOWN_ORDER: b"O",
    DUPLICATE_CL_ORD_ID: reasons.REJECTS[Cause.DUPLICATE],
}


def best_price_flag(event: Acceptance, venue: VenueView) -> bytes:
    """The liquidity flag that the order's displayed shares have earned on entry, if any."""
    return _FLAGS_BY_WEIGHT.get(bbo_weight(event, venue), b"")


class PsxReports(Reports):
    """Writes one port's reports. FIX 4.0 and 4.1 have the tags of 4.2."""

    def __init__(self, begin_string: bytes, custom_tags: bool, venue: VenueView) -> None:
        super().__init__(begin_string, custom_tags, venue)
        self.echo.instructions = _INSTRUCTIONS

    def order_fields(self, request: Request, terms: Terms, firm: bytes) -> bytes:
        group = b"20107=%d\x01" % terms.group_id if tag.GROUP_ID in request.message.values else b""
        return super().order_fields(request, terms, firm) + group

    def restated(self, chain: Chain, reason: int, cause: Cause | None, now_ns: int) -> bytes:
        """Its OrdStatus is New, even if the order has fills."""
        extra = self._restatement_reason(reason, cause)
        return self._body(chain, chain.exec_id(), _RESTATED, NEW, extra, now_ns)

    def cancel_reject(
        self,
        chain: Chain | None,
        ids: tuple[bytes, bytes],
        is_replace: bool,
        reason: int,
        text: bytes,
    ) -> bytes:
        return encode_fields(
            [
                (37, b"Unknown" if chain is None else self.order_id(chain)),
                (11, ids[0]),
                (41, ids[1]),
                (39, REJECTED if chain is None else chain.status()),
                (109, None if chain is None else self.echo.firm_in(chain.echo)),
                (434, b"2" if is_replace else b"1"),
                (102, b"%d" % reason if reason in (TOO_LATE, UNKNOWN_ORDER) else None),
                (58, _REFUSAL_LETTERS.get(reason, text)),
            ]
        )

    def _contra_broker(self, name: str) -> tuple[bytes, bytes]:
        return contra_brokers.as_today(name, self._venue)

    def _liquidity_flag(self, chain: Chain, event: Executed) -> bytes:
        if chain.added_flag and event.liquidity is Liquidity.ADDED:
            return chain.added_flag
        return super()._liquidity_flag(chain, event)

    def _reason(self, cause: Cause) -> bytes:
        return super()._reason(cause) + b"22204=%d\x01" % ouch50.REJECTS[cause]
