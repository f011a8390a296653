"""Each protocol as a load generator needs it. The full clients would be slower than the venue.

An order is a number. An answer is (its order, whether it answers a cancel, whether it refuses).
"""

import struct
import time
from collections.abc import Callable, Iterator
from typing import Any

from gateways.fix.codec import framing
from gateways.fix.codec.message import parse
from gateways.fix.codec.timestamps import format_timestamp
from gateways.transport.soup import packets

Answer = tuple[int, bool, bool]
_SHARES = 100
_SYSTEM_HOURS = 99_999


class Wire:
    """`port` is what the API says of it. Prices are integers of $0.0001."""

    listener = ""

    def __init__(self, port: dict[str, Any], symbol: str) -> None:
        self.is_logged_in = False
        self._name: str = port["settings"]["name"]
        self._symbol = symbol.encode()

    def login(self) -> bytes:
        raise NotImplementedError

    def heartbeat(self) -> bytes:
        return b""

    def enter(self, order: int, is_buy: bool, price: int, is_ioc: bool) -> bytes:
        raise NotImplementedError

    def cancel(self, order: int, is_buy: bool) -> bytes:
        raise NotImplementedError

    def logout(self) -> bytes:
        raise NotImplementedError

    def answers(self, data: bytes) -> Iterator[Answer]:
        """Raises ConnectionError if the login is refused."""
        raise NotImplementedError


class _Soup(Wire):
    listener = "ouch"
    _type_at = 0

    def __init__(self, port: dict[str, Any], symbol: str) -> None:
        super().__init__(port, symbol)
        self._framer = packets.Framer()

    def login(self) -> bytes:
        return packets.login_request(self._name, "", "", 0)

    def heartbeat(self) -> bytes:
        return packets.CLIENT_HEARTBEAT

    def logout(self) -> bytes:
        return packets.LOGOUT_REQUEST

    def answers(self, data: bytes) -> Iterator[Answer]:
        framer = self._framer
        framer.feed(data)
        while True:
            if (message := framer.next_message(ord("S"), 0xFFFF)) is not None:
                kind = message[self._type_at]
                if kind in b"AJC":
                    yield self._order(message), kind == ord("C"), kind == ord("J")
            elif (packet := framer.next_packet()) is None:
                return
            elif packet[0] == packets.TYPE_LOGIN_REJECTED:
                raise ConnectionError(f"{self._name} was refused: is another load running?")
            else:
                self.is_logged_in = True

    def _order(self, message: bytes) -> int:
        return int(message[9:23])


class Ouch42(_Soup):
    _ENTER = struct.Struct(">H2s14scI8sII4s3sIc")

    def enter(self, order: int, is_buy: bool, price: int, is_ioc: bool) -> bytes:
        side, tif = b"B" if is_buy else b"S", 0 if is_ioc else _SYSTEM_HOURS
        terms = (side, _SHARES, self._symbol.ljust(8), price, tif, b"    ", b"YAN", 0, b"N")
        return self._ENTER.pack(49, b"UO", b"%-14d" % order, *terms)

    def cancel(self, order: int, is_buy: bool) -> bytes:
        return b"\x00\x14UX%-14d\0\0\0\0" % order


class Ouch50(_Soup):
    _ENTER = struct.Struct(">H2sIcI8sQc4s14sH")

    def enter(self, order: int, is_buy: bool, price: int, is_ioc: bool) -> bytes:
        side, tif = b"B" if is_buy else b"S", b"3" if is_ioc else b"5"
        terms = (side, _SHARES, self._symbol.ljust(8), price, tif, b"YANN", b" " * 14, 0)
        return self._ENTER.pack(48, b"UO", order, *terms)

    def cancel(self, order: int, is_buy: bool) -> bytes:
        return b"\x00\x0aUX%b\0\0\0\0" % order.to_bytes(4, "big")

    def _order(self, message: bytes) -> int:
        return int.from_bytes(message[9:13], "big")


class Rash(_Soup):
    _type_at = 8
    # Displayed, with no minimum, reserve, peg, discretion or route.
    _PLAIN = b"    Y%012dN+%020dN+%010dA%06d%36b" % (0, 0, 0, 0, b"")

    def enter(self, order: int, is_buy: bool, price: int, is_ioc: bool) -> bytes:
        side, tif = b"B" if is_buy else b"S", 0 if is_ioc else _SYSTEM_HOURS
        terms = b"%b%06d%-8b%010d%05d" % (side, _SHARES, self._symbol, price, tif)
        return packets.unsequenced(b"O%-14d%b%b" % (order, terms, self._PLAIN))

    def cancel(self, order: int, is_buy: bool) -> bytes:
        return packets.unsequenced(b"X%-14d000000" % order)


class Fix(Wire):
    listener = "fix"
    _extra = b""

    def __init__(self, port: dict[str, Any], symbol: str) -> None:
        super().__init__(port, symbol)
        settings = port["settings"]
        self._version = b"FIX.4.4" if settings["protocol"] == "fix44" else b"FIX.4.2"
        self._route = b"49=%b\x0156=%b\x01" % (self._name.encode(), settings["comp_id"].encode())
        self._number = 0
        self._framer = framing.Framer()

    def login(self) -> bytes:
        return self._frame(b"A", b"98=0\x01108=0\x01141=Y\x01")

    def enter(self, order: int, is_buy: bool, price: int, is_ioc: bool) -> bytes:
        terms = (order, self._terms(is_buy), *divmod(price, 10_000), 3 if is_ioc else 1)
        body = b"11=%d\x0121=1\x01%b40=2\x0144=%d.%04d\x0159=%d\x01" % terms
        return self._frame(b"D", body + self._extra)

    def cancel(self, order: int, is_buy: bool) -> bytes:
        return self._frame(b"F", b"11=X%d\x0141=%d\x01%b" % (order, order, self._terms(is_buy)))

    def logout(self) -> bytes:
        return self._frame(b"5", b"")

    def answers(self, data: bytes) -> Iterator[Answer]:
        self._framer.feed(data)
        while (frame := self._framer.next_frame()) is not None:
            message = parse(frame)
            values, status = message.values, message.get(150)
            if status in (b"0", b"8"):
                yield int(values[11]), False, status == b"8"
            elif status == b"4" or message.type == b"9":
                yield int(values.get(41) or values[11]), True, message.type == b"9"
            elif message.type == b"A":
                self.is_logged_in = True

    def _terms(self, is_buy: bool) -> bytes:
        return b"55=%b\x0154=%d\x0138=%d\x01" % (self._symbol, 1 if is_buy else 2, _SHARES)

    def _frame(self, kind: bytes, body: bytes) -> bytes:
        self._number += 1
        head = (kind, self._number, self._route, format_timestamp(time.time_ns()))
        return framing.encode(self._version, b"35=%b\x0134=%d\x01%b52=%b\x01" % head + body)


class Flite(Fix):
    _extra = b"9140=Y\x0147=A\x01"


WIRES: dict[str, Callable[[dict[str, Any], str], Wire]] = {
    "ouch42": Ouch42,
    "ouch50": Ouch50,
    "rash": Rash,
    "fix42": Fix,
    "fix44": Fix,
    "flite": Flite,
}
