"""Order entry, outbound: the bodies of ExecutionReports and OrderCancelRejects.

In the stock dialect, nothing goes out that the stock dictionary of its version lacks, unless the
port asks for PSX's own tags. FIX 4.4 is our extension: PSX stops at 4.2.
"""

from typing import Final

from exchange.messages.broken_fill import BrokenFill
from exchange.messages.order_events import Executed, Liquidity, Routed
from exchange.orders.causes import Cause
from exchange.orders.terms import Terms
from exchange.view import VenueView
from gateways.fix.codec import tags
from gateways.fix.codec.decimals import dollars
from gateways.fix.codec.digits import whole
from gateways.fix.codec.timestamps import format_for_version
from gateways.fix.orders import contra_brokers, reasons
from gateways.fix.orders.chain import CANCELED, NEW, PENDING_CANCEL, PENDING_NEW, REJECTED, Chain
from gateways.fix.orders.echo import EchoedFields
from gateways.fix.orders.requests import SIDES, Request

# CxlRejReason (102)
TOO_LATE: Final = 0
UNKNOWN_ORDER: Final = 1
EXCHANGE_OPTION: Final = 2
DUPLICATE_CL_ORD_ID: Final = 6

# ExecRestatementReason (378)
REPRICING: Final = 3
PARTIAL_DECLINE: Final = 5

_NO_FILL: Final = b"32=0\x0131=0\x01"
_REMOVED: Final = (Liquidity.REMOVED, Liquidity.REMOVED_MIDPOINT)


class Reports:
    """Writes one port's reports, in its version of FIX."""

    def __init__(self, begin_string: bytes, custom_tags: bool, venue: VenueView) -> None:
        self.echo = EchoedFields(begin_string, custom_tags)
        self._begin_string = begin_string
        self._is_44 = begin_string == tags.FIX_44
        self._venue = venue
        self._custom_tags = custom_tags
        self._time_ms = -1
        self._time = b""

    def order_fields(self, request: Request, terms: Terms, firm: bytes) -> bytes:
        """What every report on the order repeats."""
        return self.echo.order(request, terms, firm)

    def plain(self, chain: Chain, exec_type: bytes, extra: bytes, now_ns: int) -> bytes:
        return self._body(chain, chain.exec_id(), exec_type, chain.status(), extra, now_ns)

    def pending_new(self, chain: Chain, now_ns: int) -> bytes:
        return self._body(chain, chain.exec_id(), PENDING_NEW, PENDING_NEW, b"", now_ns)

    def pending_cancel(self, chain: Chain, ids: tuple[bytes, bytes], now_ns: int) -> bytes:
        """`ids` are the request's ClOrdID and OrigClOrdID."""
        status, extra = PENDING_CANCEL, b"41=%b\x01" % ids[1]
        return self._body(chain, chain.exec_id(), status, status, extra, now_ns, cl_ord_id=ids[0])

    def replaced(self, chain: Chain, previous: bytes, now_ns: int) -> bytes:
        status = chain.status()
        if status == NEW and not self._is_44:
            status = b"5"
        return self._body(chain, chain.exec_id(), b"5", status, b"41=%b\x01" % previous, now_ns)

    def restated(self, chain: Chain, reason: int, cause: Cause | None, now_ns: int) -> bytes:
        """`cause` is that of a partial cancel."""
        return self.plain(chain, b"D", self._restatement_reason(reason, cause), now_ns)

    def canceled(self, chain: Chain, previous: bytes, cause: Cause, now_ns: int) -> bytes:
        extra = b"41=%b\x0158=%b\x01" % (previous, reasons.CANCELS[cause])
        return self.plain(chain, CANCELED, extra, now_ns)

    def rejected(self, chain: Chain, cause: Cause, now_ns: int) -> bytes:
        return self.plain(chain, REJECTED, self._reason(cause), now_ns)

    def duplicate(self, chain: Chain, cl_ord_id: bytes, exec_id: bytes, now_ns: int) -> bytes:
        """Under the repeated ClOrdID, with the status and quantities of the order that had it."""
        reason = self._reason(Cause.DUPLICATE)
        return self._body(
            chain, exec_id, REJECTED, chain.status(), reason, now_ns, cl_ord_id=cl_ord_id
        )

    def fill(self, chain: Chain, event: Executed, now_ns: int) -> bytes:
        extra = b"32=%b\x0131=%b\x01" % (whole(event.shares), dollars(event.price))
        flag = self._liquidity_flag(chain, event)
        indicator = 2 if event.liquidity in _REMOVED else 1
        if isinstance(event, Routed):
            broker, flag = self._contra_broker(event.venue)
            extra += b"382=1\x01375=%b\x01" % broker
            exec_id, indicator = chain.exec_id(), 3
        else:
            exec_id = whole(event.match)
        if self._is_44:
            extra += b"851=%d\x01" % indicator
        if self._custom_tags:
            extra += b"9882=%b\x01" % flag
        exec_type = b"F" if self._is_44 else chain.progress()
        return self._body(chain, exec_id, exec_type, chain.status(), extra, now_ns, b"0", True)

    def broken(self, chain: Chain, fill: BrokenFill, now_ns: int) -> list[bytes]:
        """The shares do not return to the book, so a live order's size is restated."""
        if not chain.leaves_qty:
            chain.ending = CANCELED
            return [self._bust(chain, fill, now_ns)]
        bust = self._bust(chain, fill, now_ns)
        chain.order_qty -= fill.shares
        return [bust, self.restated(chain, PARTIAL_DECLINE, None, now_ns)]

    def _bust(self, chain: Chain, fill: BrokenFill, now_ns: int) -> bytes:
        price, reason = dollars(fill.price), reasons.BREAKS[fill.reason]
        extra = b"19=%d\x0132=%d\x0131=%b\x0158=%b\x01" % (fill.match, fill.shares, price, reason)
        status, exec_id = chain.status(), b"%d.B%d" % (chain.order_id, fill.match)
        exec_type = b"H" if self._is_44 else chain.progress()
        return self._body(chain, exec_id, exec_type, status, extra, now_ns, b"1", True)

    def forgotten_order(self, fill: BrokenFill) -> Chain:
        side = next(code for code, side in SIDES.items() if side is fill.side)
        chain = self.no_order(fill.client_id.encode(), fill.symbol.encode(), side)
        chain.price = fill.limit
        chain.echo = self.echo.forgotten(fill, chain.symbol, side)
        chain.order_id, chain.order_qty = fill.order, fill.order_shares
        chain.cum_qty, chain.notional = fill.executed_shares, fill.notional
        return chain

    def status(self, chain: Chain, asked: bytes, request_id: bytes | None, now_ns: int) -> bytes:
        """`asked` is the ClOrdID that the client named, which may not be the chain's latest."""
        status = chain.status()
        exec_type = b"I" if self._is_44 else status
        extra = b"" if asked == chain.cl_ord_id else b"41=%b\x01" % asked
        if request_id is not None and self._is_44:
            extra += b"790=%b\x01" % request_id
        if not chain.order_id:
            extra += b"103=5\x01"
        return self._body(chain, b"0", exec_type, status, extra, now_ns, b"3")

    def no_order(self, cl_ord_id: bytes, symbol: bytes, side: bytes) -> Chain:
        """What to report on when a ClOrdID names no order."""
        chain = Chain(cl_ord_id, symbol, side)
        chain.ending = REJECTED
        chain.echo = (b"" if self._is_44 else b"76=INET\x01") + self.echo.instrument(symbol, side)
        return chain

    def cancel_reject(
        self,
        chain: Chain | None,
        ids: tuple[bytes, bytes],
        is_replace: bool,
        reason: int,
        text: bytes,
    ) -> bytes:
        """`ids` are the request's ClOrdID and OrigClOrdID."""
        if reason == DUPLICATE_CL_ORD_ID and not self._is_44:
            reason = EXCHANGE_OPTION
        order_id = b"Unknown" if chain is None else self.order_id(chain)
        status = REJECTED if chain is None else chain.status()
        fields = (order_id, ids[0], ids[1], status, 2 if is_replace else 1, reason, text)
        return b"37=%b\x0111=%b\x0141=%b\x0139=%b\x01434=%d\x01102=%d\x0158=%b\x01" % fields

    def order_id(self, chain: Chain) -> bytes:
        return b"NONE" if chain.ending == REJECTED else whole(chain.order_id)

    def reject_letter(self, cause: Cause) -> bytes:
        return reasons.REJECTS[cause]

    def _liquidity_flag(self, chain: Chain, event: Executed) -> bytes:
        return reasons.LIQUIDITY[event.liquidity]

    def _contra_broker(self, name: str) -> tuple[bytes, bytes]:
        if self._venue.rulebook.routes_by_table:
            return contra_brokers.as_today(name, self._venue)
        return contra_brokers.as_first_released(name)

    def _restatement_reason(self, reason: int, cause: Cause | None) -> bytes:
        letter = b"" if cause is None else b"58=%b\x01" % reasons.CANCELS[cause]
        return b"378=%d\x01%b" % (reason, letter)

    def _reason(self, cause: Cause) -> bytes:
        codes = reasons.REJECT_CODES[cause]
        reason = codes.fix44_reason if self._is_44 else codes.fix42_reason
        return b"103=%d\x0158=%b\x01" % (reason, codes.letter)

    def _body(
        self,
        chain: Chain,
        exec_id: bytes,
        exec_type: bytes,
        status: bytes,
        extra: bytes,
        now_ns: int,
        transaction: bytes = b"0",
        has_fill: bool = False,
        cl_ord_id: bytes = b"",
    ) -> bytes:
        if not self._is_44:
            extra = b"20=%b\x01%b%b" % (transaction, b"" if has_fill else _NO_FILL, extra)
        price = b"44=%b\x01" % dollars(chain.price) if chain.price else b""
        return (
            b"37=%b\x0111=%b\x0117=%b\x01150=%b\x0139=%b\x01%b38=%b\x01%b%b"
            b"151=%b\x0114=%b\x016=%b\x0160=%b\x01"
        ) % (
            self.order_id(chain),
            cl_ord_id or chain.cl_ord_id,
            exec_id,
            exec_type,
            status,
            chain.echo,
            whole(chain.order_qty),
            price,
            extra,
            whole(chain.leaves_qty),
            whole(chain.cum_qty),
            chain.average_price(),
            self._timestamp(now_ns),
        )

    def _timestamp(self, now_ns: int) -> bytes:
        if now_ns // 1_000_000 != self._time_ms:
            self._time_ms = now_ns // 1_000_000
            self._time = format_for_version(now_ns, self._begin_string)
        return self._time
