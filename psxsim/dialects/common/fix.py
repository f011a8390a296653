"""What the dialects on a FIX session share. By default the orders are those of FIX 4.2."""

import re
from collections.abc import Mapping
from decimal import Decimal

from msgspec.structs import replace

from exchange.orders.terms import Peg, Side, Sweep, TimeInForce
from gateways.fix.codec import order_tags as tag
from gateways.fix.codec import tags
from gateways.fix.codec.framing import encode_fields
from gateways.fix.codec.names import TYPE_NAMES
from psxsim.client import _fix_codec
from psxsim.client.fix import _TAGS_OF_THE_SESSION, FixClient, FixMessage, _encode
from psxsim.dialects.common import codes
from psxsim.dialects.common.dialect import Dialect, Family, Fields, Spellings
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import Report, ReportKind
from psxsim.dialects.common.sessions import FixSession, Login, Position, Session

SWEEPS = {None: "", Sweep.ISO: "f", Sweep.TRADE_AT: "y"}
_SIDES = {Side.BUY: "1", Side.SELL: "2", Side.SHORT: "5", Side.SHORT_EXEMPT: "6"}
_MSG_TYPES = {Request.ENTER: "D", Request.CANCEL: "F", Request.REDUCE: "G", Request.REPLACE: "G"}
_IN_EVERY_REPLACE = (tag.SYMBOL, tag.SIDE, tag.ORDER_QTY, tag.PRICE, tag.DISPLAY_PRICE)

# The tags of a report.
_EXEC_ID, _EXEC_REF_ID, _LAST_PX, _LAST_SHARES, _ORDER_ID = 17, 19, 31, 32, 37
_CONTRA_BROKER, _RESTATEMENT_REASON, _LIQUIDITY_FLAG = 375, 378, 9882
EXEC_TRANS_TYPE, EXEC_TYPE, _LEAVES_QTY = 20, 150, 151
_BUST, _REPRICING = "1", "3"  # An ExecTransType, and an ExecRestatementReason.
_PENDING = ("A", "6")  # The ExecTypes that only say that an answer is coming.
_COUNT = re.compile(r"[0-9]{1,20}")
_PRICE = re.compile(r"-?([0-9]{1,20}(\.[0-9]{0,30})?|\.[0-9]{1,30})")
_REPORT_KINDS = {
    "0": ReportKind.ACCEPTED,
    "5": ReportKind.REPLACED,
    "8": ReportKind.REJECTED,
    "D": ReportKind.RESIZED,
    "H": ReportKind.BROKEN,
    **dict.fromkeys("12F", ReportKind.EXECUTED),
    **dict.fromkeys("4C", ReportKind.CANCELED),
}


class _ClientWithoutReset(FixClient):
    """Its Logon never has 141=Y."""

    _asks_for_reset = False


class FixDialect(Dialect):
    """A protocol of tags and values."""

    specification = "PSX's FIX specification"
    family = Family.FIX
    listener = "fix"
    is_fix = True
    requests_with_new_id = frozenset(_MSG_TYPES)

    version = "FIX.4.2"
    times_in_force: Mapping[TimeInForce, str] = codes.TIMES_IN_FORCE
    has_transact_time = True
    has_discretion_offset = True  # Tags 388 and 389.
    can_reset_numbers = True  # By 141=Y.

    def __init__(self, **variants: "FixDialect") -> None:
        """`variants` take its place on a port whose `dialect` in force has their name."""
        self.variants = variants

    def limitations(self, request: Request, order: Order) -> dict[str, object]:
        return {
            "Modify message": request is Request.MODIFY,
            "Trade Now message": request is Request.TRADE_NOW,
            f"{order.time_in_force} time in force": order.time_in_force not in self.times_in_force,
            "discretion on a market order": order.is_market and self._sends_far_end(order),
        }

    def order_fields(self, order: Order) -> Fields:
        if not self._sends_far_end(order):
            return self._usual_fields(order)
        # The usual fields then give the far end of the range, and others the price to rest at.
        return self._usual_fields(_far_end(order)) | {
            tag.DISPLAY: self._usual_fields(order)[tag.DISPLAY],
            tag.DISPLAY_PEG: order.peg and codes.PEGS[order.peg],
            tag.DISPLAY_PRICE: order.price,
            tag.DISPLAY_OFFSET: order.offset,
        }

    def _sends_far_end(self, order: Order) -> bool:
        """Rather than the width of its discretionary range, which is only for a plain limit."""
        has_width = self.has_discretion_offset and order.peg is None
        return order.discretion_peg is not None or (order.discretion is not None and not has_width)

    def _usual_fields(self, order: Order) -> Fields:
        display, discretion = codes.display_beside_peg(order), order.discretion
        return {
            tag.SYMBOL: order.symbol,
            tag.SIDE: _SIDES[order.side],
            tag.ORDER_QTY: order.shares,
            tag.PRICE: order.price,
            tag.ORD_TYPE: "P" if order.peg else "1" if order.is_market else "2",
            tag.TIME_IN_FORCE: self.times_in_force[order.time_in_force],
            tag.MIN_QTY: order.minimum or None,
            tag.MAX_FLOOR: order.showing or None,
            tag.RANDOM_RESERVE: order.showing_range or None,
            tag.EXEC_INST: _instructions(order) or None,
            tag.DISPLAY: None if display == "Y" else display,
            tag.LOCATE: "N" if order.is_short else None,
            tag.PEG_DIFFERENCE: order.offset,
            tag.DISCRETION_INST: None if discretion is None else "0",
            tag.DISCRETION_OFFSET: None if discretion is None else discretion - (order.price or 0),
            tag.EXPIRE_TIME: order.expire_time,
            tag.EXEC_BROKER: order.route,
        }

    def fields(self, request: Request, order: Order) -> Fields:
        if request is Request.CANCEL:
            return {
                tag.SYMBOL: order.symbol,
                tag.SIDE: _SIDES[order.side],
                tag.ORDER_QTY: order.shares,
            }
        return self.order_fields(order)

    def spellings(self, order: Order) -> Spellings:
        time_in_force = self.times_in_force[order.time_in_force]
        spellings: Spellings = {tag.DISCRETION_INST: (), tag.EXPIRE_TIME: ()}
        if order.is_midpoint:
            spellings[tag.ORD_TYPE] = ("P", "2", "1")
        if order.time_in_force is TimeInForce.SYSTEM_DAY:  # Any kind of day order will do.
            spellings[tag.TIME_IN_FORCE] = (time_in_force, None, "0", "1", "5", "A")
        elif time_in_force == "0":
            spellings[tag.TIME_IN_FORCE] = ("0", None)
        if not order.showing:
            spellings[tag.MAX_FLOOR] = (None, 0, order.shares)
        spellings[tag.EXEC_INST] = instruction_spellings(order, order.peg is Peg.MIDPOINT_POST_ONLY)
        if order.peg is Peg.MIDPOINT:
            spellings[tag.DISPLAY] = (None, "N", "M")
        elif order.has_usual_display:  # Many order systems send only attributed orders.
            spellings[tag.DISPLAY] = ("Y", "A", None)
        if self._sends_far_end(order):
            spellings[tag.EXEC_INST] = instruction_spellings(_far_end(order), False)
            spellings[tag.ORD_TYPE] = ("P", "2") if order.discretion_peg else ("2", "P")
        if not order.route:
            spellings[tag.EXEC_BROKER] = (None, "INET")
        return spellings

    def expected(self, request: Request, order: Order) -> Spellings:
        """A change need not repeat the order's attributes, but must not give others."""
        expected = super().expected(request, order)
        if request is Request.CANCEL:
            return {key: expected[key] for key in (tag.SYMBOL, tag.SIDE) if key in expected}
        for each in (tag.LOCATE, tag.PEG_DIFFERENCE, tag.DISCRETION_OFFSET):
            if expected.get(each) == (None, 0):  # On this order the tag would mean nothing.
                del expected[each]
        if request is Request.ENTER:
            return expected
        return {
            key: (*allowed, None) if allowed and key not in _IN_EVERY_REPLACE else allowed
            for key, allowed in expected.items()
        }

    def message_name(self, request: Request) -> str:
        return TYPE_NAMES[_MSG_TYPES[request]]

    def encode(self, request: Request, order: Order, client_id: str, new_id: str) -> bytes:
        fields = {
            tags.MSG_TYPE: _MSG_TYPES[request],
            tag.ORIG_CL_ORD_ID: None if request is Request.ENTER else client_id,
            tag.CL_ORD_ID: new_id or None,
            **self.complete(request, self.fields(request, order)),
        }
        return encode_fields((k, _encode(k, v)) for k, v in fields.items() if v is not None)

    def complete(self, request: Request, fields: Fields) -> Fields:
        """The fields as they are sent, with those that no order has a say in."""
        return fields if request is Request.CANCEL else {tag.HANDL_INST: "1"} | fields

    def read(self, data: bytes) -> Report | None:
        try:
            return self.report_of(FixMessage(_fix_codec.read(data)))
        except KeyError as error:
            raise ValueError(f"an ExecutionReport lacks tag {error.args[0]}") from None

    def report_of(self, message: FixMessage) -> Report | None:
        if message.type == "9":  # OrderCancelReject
            return Report(ReportKind.REFUSED, message.get(tag.ORIG_CL_ORD_ID, ""))
        if message.type != "8":  # ExecutionReport
            return Report(ReportKind.OTHER)
        if message[EXEC_TYPE] in _PENDING:
            return None
        kind = _REPORT_KINDS.get(message[EXEC_TYPE], ReportKind.OTHER)
        if message.get(EXEC_TRANS_TYPE) == _BUST:
            kind = ReportKind.BROKEN
        elif message.get(_RESTATEMENT_REASON) == _REPRICING:
            kind = ReportKind.REPRICED
        report = Report(kind, message.get(tag.CL_ORD_ID, ""))
        report.open_shares = _count(message, _LEAVES_QTY)
        if (price_tag := self.working_price_tag(kind, message)) in message:
            report.working_price = _dollars(message, price_tag)
        if kind in (ReportKind.ACCEPTED, ReportKind.REPLACED):
            report.number = _count(message, _ORDER_ID)
        elif kind in (ReportKind.EXECUTED, ReportKind.BROKEN):
            report.shares, report.price = _count(message, _LAST_SHARES), _dollars(message, _LAST_PX)
            report.match = message[_EXEC_ID if kind is ReportKind.EXECUTED else _EXEC_REF_ID]
            report.venue = message.get(_CONTRA_BROKER, "")
            report.took_liquidity = message.get(_LIQUIDITY_FLAG) in codes.TOOK_LIQUIDITY
        elif kind is ReportKind.CANCELED:
            report.was_requested = message.get(tags.TEXT) in (None, codes.USER_REQUESTED)
        return report

    def working_price_tag(self, kind: ReportKind, message: FixMessage) -> int:
        """Where the report gives the price that the order is working at; 0 if it does not."""
        return tag.PRICE

    def describe(self, data: bytes) -> str:
        hidden = _TAGS_OF_THE_SESSION - {tags.MSG_TYPE}
        fields = FixMessage(_fix_codec.read(data)).fields
        return "|".join(f"{k}={v}" for k, v in fields if k not in hidden)

    async def connect(self, login: Login, position: Position = None) -> Session:
        client_type = FixClient if self.can_reset_numbers else _ClientWithoutReset
        client = await client_type.connect(
            *login.for_connect(),
            target_comp_id=login.comp_id,
            version=self.version,
            heartbeat_seconds=login.heartbeat_seconds,
            resume=position,
            tls=login.tls,
        )
        return FixSession(client, self.has_transact_time)


def _count(message: FixMessage, key: int) -> int:
    if not _COUNT.fullmatch(message[key]):
        raise ValueError(f"tag {key} is not a whole number of up to 20 digits")
    return int(message[key])


def _dollars(message: FixMessage, key: int) -> Decimal:
    if not _PRICE.fullmatch(message[key]):
        raise ValueError(f"tag {key} is not a price")
    return Decimal(message[key])


def _instructions(order: Order) -> str:
    peg = codes.PEGS[order.peg] if order.peg else ""
    return " ".join(filter(None, (peg, SWEEPS[order.sweep], "B" if order.trade_now else "")))


def _far_end(order: Order) -> Order:
    """An order that is priced as the far end of this one's discretionary range."""
    peg, offset = order.discretion_peg, order.discretion_offset
    return replace(order, price=order.discretion, peg=peg, offset=offset, discretion=None)


def instruction_spellings(order: Order, is_peg_optional: bool) -> tuple[object, ...]:
    """What ExecInst may hold. It need not name a peg that the display letter names already."""
    without_peg = _instructions(replace(order, peg=None))
    spellings = (_instructions(order), *([without_peg] if is_peg_optional else []))
    return (*spellings, None) if "" in spellings else spellings
