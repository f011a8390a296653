"""What the dialects on SoupBinTCP share. Their codecs use the same names for the same things."""

from decimal import Decimal
from types import ModuleType

from exchange.orders.terms import Side, Sweep, TimeInForce
from gateways.parsing.layout import Layout
from psxsim.client._common import _price_units
from psxsim.dialects.common import codes
from psxsim.dialects.common.dialect import Dialect, Fields, Spellings
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import UNNAMED_VENUE, Report, ReportKind
from psxsim.dialects.common.sessions import Login, Position, Session, SoupSession

ID_FIELDS = ("new_token", "token", "user_ref")
_PREVIOUS_ID_FIELDS = ("existing_token", "orig_user_ref")
_NUMBER_FIELDS = ("order_ref", "price", "shares", "open_shares", "decrement", "match")
_SIDES = {Side.BUY: "B", Side.SELL: "S", Side.SHORT: "T", Side.SHORT_EXEMPT: "E"}
_SWEEPS = {None: "N", Sweep.ISO: "Y", Sweep.TRADE_AT: "y"}
_SECONDS = {TimeInForce.IOC: 0, TimeInForce.MARKET_CLOSE: 99_998, TimeInForce.SYSTEM_DAY: 99_999}
_CONSTANTS = {"capacity": "A", "cross_type": "N"}  # No order has a say in these.
_LAYOUTS = {
    Request.ENTER: "ENTER_ORDER",
    Request.CANCEL: "CANCEL_ORDER",
    Request.REDUCE: "CANCEL_ORDER",
    Request.REPLACE: "REPLACE_ORDER",
    Request.MODIFY: "MODIFY_ORDER",
    Request.TRADE_NOW: "TRADE_NOW",
}
_DEAD, _SHOWN_AT_OTHER_PRICE = "D", "Z"  # An acceptance's state, and its display.

# By the name of the message's layout. None is a message to pass over.
REPORT_KINDS = {
    "Accepted": ReportKind.ACCEPTED,
    "Accepted with Cross": ReportKind.ACCEPTED,
    "Replaced": ReportKind.REPLACED,
    "Order Modified": ReportKind.MODIFIED,
    "Executed": ReportKind.EXECUTED,
    "Broken Trade": ReportKind.BROKEN,
    "Canceled": ReportKind.CANCELED,
    "AIQ Canceled": ReportKind.CANCELED,
    "Priority Update": ReportKind.REPRICED,
    "Rejected": ReportKind.REJECTED,
    "Restated": None,  # It says only what the order displays.
    "System Event": None,
}


class SoupDialect(Dialect):
    """A protocol of fixed layouts, whose fields are by default filled in as OUCH 4.2's are."""

    listener = "ouch"
    start_of_day = ("", 1)

    # It has `decode_outbound`, `OUTBOUND`, and each of the `_LAYOUTS` that the protocol has.
    codec: ModuleType
    largest_price = 2**32 - 1
    type_offset = 0  # Where the type is in one of the venue's messages.
    times_in_force = (*_SECONDS, TimeInForce.TIMED)

    def order_fields(self, order: Order) -> Fields:
        """Those that the layout does not have are not sent."""
        return {
            "shares": order.shares,
            "side": _SIDES[order.side],
            "stock": order.symbol,
            "price": order.price,
            "iso": _SWEEPS[order.sweep],
            "min_qty": order.minimum or None,
            "max_floor": order.showing or None,
            "route": order.route,
            "tif": _SECONDS.get(order.time_in_force, order.seconds),
        }

    def fields(self, request: Request, order: Order) -> Fields:
        if request in (Request.CANCEL, Request.REDUCE):
            return {"shares": order.shares if request is Request.REDUCE else 0}
        if request is Request.TRADE_NOW:
            return {}
        if request is Request.MODIFY:
            return {"shares": order.shares, "side": _SIDES[order.side]}
        carried_over = ("side", "stock", "route") if request is Request.REPLACE else ()
        return {k: v for k, v in self.order_fields(order).items() if k not in carried_over}

    def spellings(self, order: Order) -> Spellings:
        spellings: Spellings = {}
        if not order.sweep:
            spellings["iso"] = ("N", None)
        if not order.showing:
            spellings["max_floor"] = (None, 0, order.shares)
        if not order.route:
            spellings["route"] = (None, "", "INET")
        if order.time_in_force is TimeInForce.SYSTEM_DAY:  # Any kind of day order will do.
            spellings["tif"] = (99_999, 99_998)  # System hours, or market hours.
        if order.has_usual_display:  # Many order systems send only attributed orders.
            spellings["display"] = ("Y", "A")
        return spellings

    def layout(self, request: Request) -> Layout:
        layout = getattr(self.codec, _LAYOUTS[request], None)
        if not isinstance(layout, Layout):
            raise ValueError(f"{self.specification} has no {request.title()} message")
        return layout

    def message_name(self, request: Request) -> str:
        return self.layout(request).name

    def encode(self, request: Request, order: Order, client_id: str, new_id: str) -> bytes:
        layout, values = self.layout(request), {}
        for name, value in self.fields(request, order).items():
            if isinstance(value, Decimal):
                value = _price_units(value, self.largest_price, signed=name.endswith("offset"))
            if value is not None:
                values[name] = value
        for field in layout.fields:
            if field.name in (*ID_FIELDS, *_PREVIOUS_ID_FIELDS):
                text = new_id if new_id and field.name in ID_FIELDS else client_id
                values[field.name] = text if field.is_text else int(text)
        return self.pack(layout, values)

    def pack(self, layout: Layout, values: Fields) -> bytes:
        return layout.encode(**self.fixed_fields(layout, values))

    def fixed_fields(self, layout: Layout, values: Fields) -> Fields:
        """A value for each of the layout's fields. One that is not among `values` is blank."""
        values = _CONSTANTS | values
        return {f.name: values.get(f.name, "" if f.is_text else 0) for f in layout.fields}

    def read(self, data: bytes) -> Report | None:
        message = self.codec.decode_outbound(data)
        fields, kind = message.fields, REPORT_KINDS.get(message.name, ReportKind.OTHER)
        if kind is None:
            return None
        for name in _NUMBER_FIELDS:  # RASH's decoder leaves as text what is not all digits.
            if isinstance(fields.get(name), str):
                raise ValueError(f"{message.name}: {name} is not a number")
        report = Report(kind, next((str(fields[name]) for name in ID_FIELDS if name in fields), ""))
        match kind:
            case ReportKind.ACCEPTED | ReportKind.REPLACED:
                report.number, report.working_price = message.order_ref, _dollars(message.price)
                report.shares = fields.get("open_shares", fields.get("shares"))
                report.open_shares = 0 if fields.get("state") == _DEAD else report.shares
                report.shows_other_price = fields.get("display") == _SHOWN_AT_OTHER_PRICE
            case ReportKind.MODIFIED:
                report.open_shares = message.open_shares
            case ReportKind.REPRICED:
                report.working_price = _dollars(message.price)
            case ReportKind.EXECUTED:
                report.shares, report.price = message.shares, _dollars(message.price)
                report.match = str(message.match)
                report.venue = "" if message.match else UNNAMED_VENUE
                report.took_liquidity = message.liquidity in codes.TOOK_LIQUIDITY
            case ReportKind.BROKEN:
                report.match = str(message.match)
            case ReportKind.CANCELED:
                report.shares = message.decrement
                report.was_requested = message.reason == codes.USER_REQUESTED
        return report

    def describe(self, data: bytes) -> str:
        return repr(self.codec.decode_outbound(data))

    async def connect(self, login: Login, position: Position = None) -> Session:
        session, sequence = position or ("", 0)
        return await SoupSession.connect(
            *login.for_connect(),
            session=session,
            sequence=sequence,
            silence_seconds=login.silence_seconds,
        )


def given(fields: Fields) -> Fields:
    """Those that the order asks for. What another client puts in the rest is not compared."""
    return {name: value for name, value in fields.items() if value}


def _dollars(price: int) -> Decimal:
    return Decimal(price).scaleb(-4)
