"""An order's own fields, as every report on it repeats them.

A validating client rejects a report with a value that its dictionary lacks, even a value that it
sent itself. So numbers are written afresh, and a code that does not fit is left out.
"""

import re
from typing import Final

from exchange.messages.broken_fill import BrokenFill
from exchange.orders.terms import Terms, TimeInForce
from exchange.securities.prices import format_price
from gateways.fix.codec import order_tags as tag
from gateways.fix.codec import tags
from gateways.fix.codec.decimals import dollars
from gateways.fix.codec.framing import encode_fields
from gateways.fix.codec.timestamps import format_for_version
from gateways.fix.orders.requests import DISPLAY_PRICE_PEGS, THIS_BOOK, Request

_TIME_IN_FORCE_CODES: Final = {
    TimeInForce.MARKET_DAY: b"0",
    TimeInForce.MARKET_CLOSE: b"0",
    TimeInForce.IOC: b"3",
    TimeInForce.FOK: b"4",
    TimeInForce.SYSTEM_DAY: b"5",
    TimeInForce.TIMED: b"6",
}
_UNDISCLOSED: Final = b"7"
_STOCK_INSTRUCTIONS: Final = (b"M", b"N", b"P", b"R")
_PARTIES: Final = b"453=2\x01448=%b\x01447=C\x01452=3\x01448=%b\x01447=C\x01452=1\x01"
_FIRM: Final = re.compile(rb"109=([^\x01]+)")
_DISPLAY_PRICE: Final = re.compile(rb"(?<=\x01)9392=[^\x01]+\x01")
_CUSTOM_TAGS: Final[tuple[int, ...]] = (
    *(tag.RANDOM_RESERVE, tag.DISPLAY, *tag.DISPLAY_PRICE_TAGS),
    *(tag.LIQUIDITY_FLAG, tag.GROUP_ID, tag.REJECT_CODE),
)


def _codes(letters: str) -> frozenset[bytes]:
    return frozenset(letter.encode() for letter in letters)


class EchoedFields:
    """With `custom_tags`, the client's dictionary is taken to have PSX's tags and codes too."""

    def __init__(self, begin_string: bytes, custom_tags: bool) -> None:
        is_44 = self.is_44 = begin_string == tags.FIX_44
        self._begin_string = begin_string
        self.custom_tags = custom_tags
        # The values of ExecInst that come back. None is any.
        self.instructions: tuple[bytes, ...] | None = None if custom_tags else _STOCK_INSTRUCTIONS
        self._sides = _codes("123456789ABCDEFG" if is_44 else "123456789")
        self._ord_types = _codes("12346789DEGIJKLMP" if is_44 else "123456789ABCDEFGHIP")
        self._times_in_force = _codes("01234567A" if is_44 or custom_tags else "0123456A")
        self._capacities = _codes("APR" if is_44 else "ABCDEFHIJKLMNOPRSTUWXYZ")

    def instrument(self, symbol: bytes, side: bytes) -> bytes:
        """Side is required, so one that does not fit needs a stand-in."""
        return b"55=%b\x0154=%b\x01" % (symbol, side if side in self._sides else _UNDISCLOSED)

    def parties(self, firm: bytes, route: bytes) -> bytes:
        return (_PARTIES if self.is_44 else b"109=%b\x0176=%b\x01") % (firm, route)

    def firm_in(self, echo: bytes) -> bytes | None:
        """The ClientID (109) that `parties` began it with."""
        found = _FIRM.match(echo)
        return None if found is None else found[1]

    def with_display_price(self, echo: bytes, display_price: int) -> bytes:
        """It is the one echoed field that a replace can change."""
        if not self.custom_tags or not display_price:
            return echo
        return _DISPLAY_PRICE.sub(b"", echo) + b"9392=%b\x01" % dollars(display_price)

    def forgotten(self, fill: BrokenFill, symbol: bytes, side: bytes) -> bytes:
        """What is known of an earlier day's order."""
        echo = self.parties(fill.mpid.encode(), THIS_BOOK) + self.instrument(symbol, side)
        ord_type, tif = b"2" if fill.limit else b"1", _TIME_IN_FORCE_CODES[fill.time_in_force]
        return echo + b"40=%b\x0159=%b\x01" % (ord_type, tif)

    def refit(self, values: dict[int, bytes]) -> None:
        """Fit the fields that a port with other settings echoed."""
        capacity = values.pop(tag.RULE_80A, b"") or values.pop(tag.ORDER_CAPACITY, b"")
        if capacity in self._capacities:
            values[tag.ORDER_CAPACITY if self.is_44 else tag.RULE_80A] = capacity
        if values[tag.SIDE] not in self._sides:
            values[tag.SIDE] = _UNDISCLOSED
        if values.get(tag.ORD_TYPE) not in self._ord_types:
            values.pop(tag.ORD_TYPE, b"")
        if values.get(tag.TIME_IN_FORCE) not in self._times_in_force:
            values.pop(tag.TIME_IN_FORCE, b"")
        if not self.custom_tags:
            for number in _CUSTOM_TAGS:
                values.pop(number, b"")
            if values.get(tag.TIME_IN_FORCE) == b"A":
                values[tag.TIME_IN_FORCE] = b"5"
        if kept := self._instructions(values.pop(tag.EXEC_INST, b"")):
            values[tag.EXEC_INST] = kept

    def order(self, request: Request, terms: Terms, firm: bytes) -> bytes:
        values = request.message.values
        route = THIS_BOOK if terms.route is None else terms.route.encode()
        echo = self.parties(firm, route)
        capacity = values.get(tag.RULE_80A) or values.get(tag.ORDER_CAPACITY) or b"A"
        if capacity in self._capacities:
            echo += b"%b=%b\x01" % (b"528" if self.is_44 else b"47", capacity)
        echo += self.instrument(request.symbol, request.side)
        if request.ord_type in self._ord_types:
            echo += b"40=%b\x01" % request.ord_type
        tif = values.get(tag.TIME_IN_FORCE, b"0")
        if tif in self._times_in_force:
            # To PSX, A and 5 mean the same.
            echo += b"59=%b\x01" % (b"5" if tif == b"A" and not self.custom_tags else tif)
        attributes = self._attributes(request, terms)
        return echo + encode_fields(attributes) if attributes else echo

    def _instructions(self, exec_inst: bytes) -> bytes:
        known = self.instructions
        return b" ".join([code for code in exec_inst.split() if known is None or code in known])

    def _attributes(self, request: Request, terms: Terms) -> list[tuple[int, bytes]]:
        values = request.message.values
        fields: list[tuple[int, bytes]] = []
        if tag.ACCOUNT in values:
            fields.append((tag.ACCOUNT, values[tag.ACCOUNT]))
        if tag.EXEC_INST in values and (kept := self._instructions(values[tag.EXEC_INST])):
            fields.append((tag.EXEC_INST, kept))
        if terms.min_qty:
            fields.append((tag.MIN_QTY, b"%d" % terms.min_qty))
        if terms.max_floor:
            fields.append((tag.MAX_FLOOR, b"%d" % terms.max_floor))
        if terms.expire_ns:
            fields.append(
                (tag.EXPIRE_TIME, format_for_version(terms.expire_ns, self._begin_string))
            )
        offset = terms.peg_offset if request.display_price is None else terms.discretion_offset
        if offset:
            fields.append((tag.PEG_DIFFERENCE, format_price(offset).encode()))
        if terms.discretion:
            sign = -1 if values[tag.DISCRETION_OFFSET].startswith(b"-") else 1
            fields.append((tag.DISCRETION_INST, b"0"))
            fields.append((tag.DISCRETION_OFFSET, format_price(sign * terms.discretion).encode()))
        return fields + _custom_attributes(request, terms) if self.custom_tags else fields


def _custom_attributes(request: Request, terms: Terms) -> list[tuple[int, bytes]]:
    values = request.message.values
    fields: list[tuple[int, bytes]] = []
    if terms.reserve_range:
        fields.append((tag.RANDOM_RESERVE, b"%d" % terms.reserve_range))
    if tag.DISPLAY in values:
        fields.append((tag.DISPLAY, values[tag.DISPLAY]))
    if request.display_price is not None:
        if values.get(tag.DISPLAY_PEG, b"") in DISPLAY_PRICE_PEGS:
            fields.append((tag.DISPLAY_PEG, values[tag.DISPLAY_PEG]))
        if request.display_price:
            fields.append((tag.DISPLAY_PRICE, format_price(request.display_price).encode()))
        if terms.peg_offset:
            fields.append((tag.DISPLAY_OFFSET, format_price(terms.peg_offset).encode()))
    return fields
