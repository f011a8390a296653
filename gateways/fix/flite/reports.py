"""FLITE, outbound: fewer tags than PSX's FIX, and OUCH's letters in them."""

from typing import Final

from exchange.messages.order_events import Executed
from exchange.orders.causes import Cause
from exchange.orders.terms import OrderType, Terms, TimeInForce
from gateways.fix.codec import order_tags as tag
from gateways.fix.codec.framing import encode_fields
from gateways.fix.orders.chain import CANCELED, REJECTED, Chain
from gateways.fix.orders.reports import TOO_LATE, UNKNOWN_ORDER, Reports
from gateways.fix.orders.requests import DISPLAY_PEGS, TYPES, WITHOUT_TRADE_NOW, Request
from gateways.ouch import reasons

_PEG_CODES: Final = {peg: code for code, peg in DISPLAY_PEGS.items()}
_TYPE_CODES: Final = {kind: code for code, kind in TYPES.items() if code not in DISPLAY_PEGS}
_WITH_TRADE_NOW: Final = {plain: code for code, plain in WITHOUT_TRADE_NOW.items()}
_TIME_CODES: Final = {TimeInForce.SYSTEM_DAY: b"1", TimeInForce.IOC: b"3"}


class FliteReports(Reports):
    """Writes a FLITE port's reports."""

    def order_fields(self, request: Request, terms: Terms, firm: bytes) -> bytes:
        display = _TYPE_CODES[terms.type] if terms.peg is None else _PEG_CODES[terms.peg]
        if terms.attributable and terms.type is not OrderType.POST_ONLY:
            display = b"A"
        if terms.trade_now and request.message.get(tag.DISPLAY) != display:  # Not just its port's.
            display = _WITH_TRADE_NOW.get(display, display)
        tif = request.message.get(tag.TIME_IN_FORCE)
        if tif is None or tif not in (b"4", b"6"):
            tif = _TIME_CODES.get(terms.time_in_force, b"0")
        instrument = self.echo.instrument(request.symbol, request.side)
        return b"109=%b\x0176=INET\x01%b59=%b\x019140=%b\x01" % (firm, instrument, tif, display)

    def restated(self, chain: Chain, reason: int, cause: Cause | None, now_ns: int) -> bytes:
        """FLITE has no ExecType D, so the order is replaced by itself."""
        return self.replaced(chain, chain.cl_ord_id, now_ns)

    def canceled(self, chain: Chain, previous: bytes, cause: Cause, now_ns: int) -> bytes:
        return self.plain(chain, CANCELED, b"41=%b\x01" % previous, now_ns)

    def cancel_reject(
        self,
        chain: Chain | None,
        ids: tuple[bytes, bytes],
        is_replace: bool,
        reason: int,
        text: bytes,
    ) -> bytes:
        has_code = reason in (TOO_LATE, UNKNOWN_ORDER)
        return encode_fields(
            [
                (37, b"Unknown" if chain is None else self.order_id(chain)),
                (11, ids[0] if is_replace else None),
                (41, ids[1]),
                (39, REJECTED if chain is None else chain.status()),
                (102, b"%d" % reason if has_code else None),
                (58, None if has_code else text),
            ]
        )

    def reject_letter(self, cause: Cause) -> bytes:
        return reasons.REJECTS[cause]

    def _liquidity_flag(self, chain: Chain, event: Executed) -> bytes:
        return reasons.LIQUIDITY[event.liquidity]

    def _reason(self, cause: Cause) -> bytes:
        return b"58=%b\x01" % self.reject_letter(cause)
