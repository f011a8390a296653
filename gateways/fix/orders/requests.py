"""PSX's FIX dialect, inbound: an order's fields into the rulebook's terms.

A malformed message raises SessionReject. A well-formed one that makes no sense as an order has
a `refusal`, and is answered by an ExecutionReport. Tags that PSX does not know are ignored.
"""

import re
from typing import Final

from exchange.orders.causes import Cause
from exchange.orders.terms import OrderType, Peg, Route, Side, Sweep, Terms, TimeInForce
from exchange.securities.prices import MAX_PRICE, parse_price
from exchange.view import VenueView
from gateways.fix.codec import decimals, rejects
from gateways.fix.codec import order_tags as tag
from gateways.fix.codec.checks import (
    MAX_NAME_BYTES,
    limited,
    read_name,
    required,
    required_number,
    required_time_ns,
)
from gateways.fix.codec.message import Message, text, to_number
from gateways.fix.codec.rejects import SessionReject

SIDES: Final = {b"1": Side.BUY, b"2": Side.SELL, b"5": Side.SHORT, b"6": Side.SHORT_EXEMPT}
MARKET: Final = b"1"
LIMIT: Final = b"2"
PEGGED: Final = b"P"

_TIMES_IN_FORCE: Final = {
    b"0": TimeInForce.MARKET_DAY,
    b"1": TimeInForce.SYSTEM_DAY,  # Not good till cancelled.
    b"5": TimeInForce.SYSTEM_DAY,
    b"A": TimeInForce.SYSTEM_DAY,
    b"3": TimeInForce.IOC,
    b"4": TimeInForce.FOK,
    b"6": TimeInForce.TIMED,
}
TYPES: Final = {
    b"Y": OrderType.PRICE_TO_COMPLY,
    b"A": OrderType.PRICE_TO_DISPLAY,
    b"N": OrderType.NON_DISPLAYED,
    b"P": OrderType.POST_ONLY,
    b"M": OrderType.NON_DISPLAYED,
    b"W": OrderType.NON_DISPLAYED,
}
_DISPLAY_REFUSALS: Final = {
    b"m": Cause.UNSUPPORTED,  # Trade Now
    b"n": Cause.UNSUPPORTED,
    b"I": Cause.NO_CROSSES,
    b"d": Cause.NO_CROSSES,
}
DISPLAY_PEGS: Final = {b"M": Peg.MIDPOINT, b"W": Peg.MIDPOINT_POST_ONLY}
_PEGS: Final = {b"M": Peg.MIDPOINT, b"P": Peg.MARKET, b"R": Peg.PRIMARY, b"Q": Peg.MARKET_MAKER}
SWEEPS: Final = {b"f": Sweep.ISO, b"y": Sweep.TRADE_AT}
_NO_INSTRUCTION: Final = (b"N", b"b")  # No peg; no Trade Now.
_ROUTES: Final = {route.value.encode(): route for route in Route}
THIS_BOOK: Final = b"INET"
# PSX's other strategies, and its directed routes.
_ABSENT_ROUTES: Final = re.compile(
    rb"PMOP|PTFY|PCRT|TFYX|XCST|XDRK|DOT[ADIM]|SCAR"
    rb"|IS(?:AM|PA|BX|CB|CX|CN|NY|BZ|BY|NA|NX|NQ|IX|LT|MX|MI|24)"
)

# Any order without one of these is a plain one.
_ATTRIBUTE_TAGS: Final = frozenset(
    (
        *(tag.EXEC_INST, tag.DISPLAY, tag.MIN_QTY, tag.MAX_FLOOR, tag.PEG_DIFFERENCE),
        *(tag.DISCRETION_INST, tag.DISCRETION_OFFSET, tag.EXEC_BROKER, tag.NO_PARTY_IDS),
        *(tag.CROSS_TYPE, tag.GROUP_ID, *tag.UNSUPPORTED),
    )
)
_DECIMAL: Final = re.compile(rb"[+-]?(?:\d+(?:\.\d*)?|\.\d+)")
_MAX_DIGITS: Final = 15
_MAX_GROUP_ID: Final = 32_767
_MAX_ACCOUNT_BYTES: Final = 32


def read_firm(message: Message) -> bytes | None:
    firm = message.get(tag.CLIENT_ID)
    if firm is not None:
        return limited(firm, tag.CLIENT_ID, MAX_NAME_BYTES)
    firm = party(message, tag.CLIENT)
    return None if firm is None else limited(firm, tag.PARTY_ID, MAX_NAME_BYTES)


def party(message: Message, role: bytes) -> bytes | None:
    """FIX 4.4: the PartyID with this PartyRole."""
    if tag.NO_PARTY_IDS not in message.values:
        return None
    party_id: bytes | None = None
    for number, value in message.fields:
        if number == tag.PARTY_ID:
            party_id = value
        elif number == tag.PARTY_ROLE and value == role:
            return party_id
    return None


def read_group_id(message: Message) -> int:
    """0 for none."""
    group_id = required_number(message, tag.GROUP_ID) if tag.GROUP_ID in message.values else 0
    if group_id > _MAX_GROUP_ID:
        raise SessionReject(rejects.VALUE_OUT_OF_RANGE, tag.GROUP_ID)
    return group_id


class Request:
    """The size and price of a NewOrderSingle or a replace, and the first reason to refuse it."""

    def __init__(self, message: Message, needs_handl_inst: bool) -> None:
        self.refusal: Cause | None = None
        self.message = message
        self.cl_ord_id = read_name(message, tag.CL_ORD_ID)
        if needs_handl_inst:
            required(message, tag.HANDL_INST)
        self.symbol = read_name(message, tag.SYMBOL)
        self.side = read_name(message, tag.SIDE)
        self.ord_type = read_name(message, tag.ORD_TYPE)
        if self.side not in SIDES:
            self.refuse(Cause.BAD_SIDE)
        self.shares = self._quantity(tag.ORDER_QTY, Cause.BAD_SHARES)
        self.price: int | None = None
        if self.ord_type != MARKET and tag.PRICE in message.values:
            self.price = self._price(tag.PRICE, Cause.BAD_PRICE)
        elif self.ord_type == LIMIT:
            self.refuse(Cause.BAD_PRICE)
        if self.ord_type != LIMIT and self.ord_type != MARKET and self.ord_type != PEGGED:
            self.refuse(Cause.BAD_ORDER_TYPE)

    def refuse(self, cause: Cause | None) -> None:
        if self.refusal is None:
            self.refusal = cause

    def new_terms(self, venue: VenueView) -> Terms:
        values = self.message.values
        side = SIDES.get(self.side, Side.BUY)
        tif = self._time_in_force(values.get(tag.TIME_IN_FORCE, b"0"))
        client_id = text(self.cl_ord_id)
        terms = Terms(client_id, side, self.shares, self.price, OrderType.PRICE_TO_COMPLY, tif)
        if tif is TimeInForce.TIMED and tag.EXPIRE_TIME in values:
            terms.expire_ns = min(max(required_time_ns(self.message, tag.EXPIRE_TIME), 0), 1 << 62)
        # LocateReqd = N says that the seller needs no locate from us, having one already.
        self.refuse(venue.check_locate(side, values.get(tag.LOCATE) == b"N"))
        if tag.ACCOUNT in values:
            limited(values[tag.ACCOUNT], tag.ACCOUNT, _MAX_ACCOUNT_BYTES)
        if not _ATTRIBUTE_TAGS.isdisjoint(values):
            self._read_attributes(terms)
        if self.ord_type == PEGGED and terms.peg is None:
            self.refuse(Cause.BAD_PEG)
        return terms

    def amended_terms(self, old: Terms) -> Terms:
        """Only the price and the quantity can change, and a sweep must be asked for again."""
        terms = old.amended(text(self.cl_ord_id), old.side, self.shares, self.price)
        for instruction in self.message.values.get(tag.EXEC_INST, b"").split():
            terms.sweep = SWEEPS.get(instruction, terms.sweep)
        return terms

    def _time_in_force(self, code: bytes) -> TimeInForce:
        if code not in _TIMES_IN_FORCE:
            self.refuse(Cause.NO_CROSSES if code in (b"2", b"7") else Cause.UNSUPPORTED)
        return _TIMES_IN_FORCE.get(code, TimeInForce.MARKET_DAY)

    def _read_attributes(self, terms: Terms) -> None:
        values = self.message.values
        for number in (tag.EXEC_INST, tag.DISPLAY):
            limited(values.get(number, b""), number, MAX_NAME_BYTES)
        self._read_instructions(terms)
        self._read_display(terms)
        self._read_route(terms)
        terms.group_id = read_group_id(self.message)
        if tag.MIN_QTY in values:
            terms.min_qty = self._quantity(tag.MIN_QTY, Cause.BAD_MINIMUM)
        if tag.MAX_FLOOR in values:
            terms.max_floor = self._quantity(tag.MAX_FLOOR, Cause.BAD_RESERVE)
            if not terms.max_floor:
                self.refuse(Cause.BAD_RESERVE)
        if tag.PEG_DIFFERENCE in values:
            terms.peg_offset = self._price(tag.PEG_DIFFERENCE, Cause.BAD_PEG)
            if terms.peg_offset and terms.peg is None:
                self.refuse(Cause.BAD_PEG)
        if tag.DISCRETION_INST in values or tag.DISCRETION_OFFSET in values:
            if values.get(tag.DISCRETION_INST) == b"0" and tag.DISCRETION_OFFSET in values:
                terms.discretion = abs(self._price(tag.DISCRETION_OFFSET, Cause.BAD_DISCRETION))
            else:
                self.refuse(Cause.BAD_DISCRETION)
        if values.get(tag.CROSS_TYPE, b"N") != b"N":
            self.refuse(Cause.NO_CROSSES)
        if any(number in values for number in tag.UNSUPPORTED):
            self.refuse(Cause.UNSUPPORTED)

    def _read_instructions(self, terms: Terms) -> None:
        for instruction in self.message.values.get(tag.EXEC_INST, b"").split():
            if instruction in _PEGS:
                if terms.peg is not None:
                    self.refuse(Cause.BAD_PEG)
                terms.peg = _PEGS[instruction]
            elif instruction in SWEEPS:
                if terms.sweep is not Sweep.TRADE_AT:
                    terms.sweep = SWEEPS[instruction]
            elif instruction not in _NO_INSTRUCTION:
                self.refuse(Cause.UNSUPPORTED)

    def _read_display(self, terms: Terms) -> None:
        display = self.message.get(tag.DISPLAY)
        if display is None:
            return
        if display not in TYPES:
            self.refuse(_DISPLAY_REFUSALS.get(display, Cause.BAD_DISPLAY))
            return
        terms.type = TYPES[display]
        if display in DISPLAY_PEGS:
            if terms.peg is not None and terms.peg is not Peg.MIDPOINT:
                self.refuse(Cause.BAD_PEG)
            terms.peg = DISPLAY_PEGS[display]

    def _read_route(self, terms: Terms) -> None:
        name = self.message.get(tag.EXEC_BROKER)
        if name is None:
            name = party(self.message, tag.EXECUTING_FIRM) or THIS_BOOK
            if name not in _ROUTES and not _ABSENT_ROUTES.fullmatch(name):
                return  # Many clients name themselves as the executing firm, which is no route.
        if name in _ROUTES:
            terms.route = _ROUTES[name]
        elif name != THIS_BOOK:
            self.refuse(Cause.BAD_ROUTE)

    def _decimal(self, number: int) -> bytes:
        value = required(self.message, number)
        if not _DECIMAL.fullmatch(value):
            raise SessionReject(rejects.INCORRECT_DATA_FORMAT, number)
        return value

    def _quantity(self, number: int, otherwise: Cause) -> int:
        value = required(self.message, number)
        shares = to_number(value)
        if shares is not None and len(value) < _MAX_DIGITS:
            return shares
        whole, _, fraction = self._decimal(number).removeprefix(b"+").partition(b".")
        if fraction.strip(b"0") or whole.startswith(b"-"):
            self.refuse(otherwise)
            return 0
        return int(whole.lstrip(b"0")[:_MAX_DIGITS] or b"0")

    def _price(self, number: int, otherwise: Cause) -> int:
        known = decimals.known_price(required(self.message, number))
        if known is not None:
            return known
        value = self._decimal(number)
        try:
            price = parse_price(text(value))
            if abs(price) <= MAX_PRICE:
                decimals.remember_price(value, price)
                return price
        except ValueError:
            pass
        self.refuse(otherwise)
        return 0
