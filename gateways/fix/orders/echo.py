"""An order's own fields, as every report on it repeats them.

A validating client rejects a report with a value that its dictionary lacks, even a value that it
sent itself. So numbers are written afresh, and a code that does not fit is left out.
"""

from typing import Final

from exchange.messages.broken_fill import BrokenFill
from exchange.orders.terms import Terms, TimeInForce
from exchange.securities.prices import format_price
from gateways.fix.codec import order_tags as tag
from gateways.fix.codec.framing import encode_fields
from gateways.fix.codec.timestamps import format_timestamp
from gateways.fix.orders.requests import THIS_BOOK, Request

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


def _codes(letters: str) -> frozenset[bytes]:
    return frozenset(letter.encode() for letter in letters)


class EchoedFields:
    """With `custom_tags`, the client's dictionary is taken to have PSX's tags and codes too."""

    def __init__(self, is_44: bool, custom_tags: bool) -> None:
        self.is_44 = is_44
        self.custom_tags = custom_tags
        self._sides = _codes("123456789ABCDEFG" if is_44 else "123456789")
        self._ord_types = _codes("12346789DEGIJKLMP" if is_44 else "123456789ABCDEFGHIP")
        self._times_in_force = _codes("01234567A" if is_44 or custom_tags else "0123456A")
        self._capacities = _codes("APR" if is_44 else "ABCDEFHIJKLMNOPRSTUWXYZ")

    def instrument(self, symbol: bytes, side: bytes) -> bytes:
        """Side is required, so one that does not fit needs a stand-in."""
        return b"55=%b\x0154=%b\x01" % (symbol, side if side in self._sides else _UNDISCLOSED)

    def parties(self, firm: bytes, route: bytes) -> bytes:
        return (_PARTIES if self.is_44 else b"109=%b\x0176=%b\x01") % (firm, route)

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
            values.pop(tag.DISPLAY, b"")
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
        attributes = self._attributes(values, terms)
        return echo + encode_fields(attributes) if attributes else echo

    def _instructions(self, exec_inst: bytes) -> bytes:
        codes = exec_inst.split()
        return b" ".join(
            [code for code in codes if self.custom_tags or code in _STOCK_INSTRUCTIONS]
        )

    def _attributes(self, values: dict[int, bytes], terms: Terms) -> list[tuple[int, bytes]]:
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
            fields.append((tag.EXPIRE_TIME, format_timestamp(terms.expire_ns)))
        if terms.peg_offset:
            fields.append((tag.PEG_DIFFERENCE, format_price(terms.peg_offset).encode()))
        if terms.discretion:
            sign = -1 if values[tag.DISCRETION_OFFSET].startswith(b"-") else 1
            fields.append((tag.DISCRETION_INST, b"0"))
            fields.append((tag.DISCRETION_OFFSET, format_price(sign * terms.discretion).encode()))
        if self.custom_tags and tag.DISPLAY in values:
            fields.append((tag.DISPLAY, values[tag.DISPLAY]))
        return fields
