"""ITCH 5.0 day files: each message behind its length. Only the live orders are remembered."""

from collections.abc import Iterator
from typing import Any

from exchange.messages.commands import Status
from exchange.securities.prices import MAX_PRICE
from gateways.feed.objects import ShortSaleTest, TradingStatus
from gateways.house.playback_steps import Step
from gateways.itch import itch50
from gateways.parsing.names import tidy_symbol
from gateways.parsing.user_input import InputError
from psxsim.client.book import Order
from psxsim.playback.itch_views import AwayMarket, RestingOrders, View, trade
from psxsim.playback.recording import UNREADABLE, ReadOptions, Recording, Row

_DAY_NS = 25 * 3600 * 10**9  # The longest that there is.
_STATES = {b"T": Status.TRADING, b"P": Status.PAUSED, b"H": Status.HALTED}
_ABOUT_AN_ORDER = frozenset([b"E", b"C", b"X", b"D", b"U"])
# Where fields are in a message, so that one which is not wanted need not be unpacked.
_LOCATE, _TIMESTAMP, _ORDER_REF = slice(1, 3), slice(5, 11), slice(11, 19)
_STOCK_AT = {b"A": 24, b"F": 24, b"P": 24, b"Q": 19, b"R": 11, b"H": 11, b"Y": 11}
_HEADER_FIELDS = 4  # The type, the locate, the tracking number and the timestamp.
_NOT_PLAYED = (b"B", b"W", b"h")  # Those that matter to a market. The rest only inform.


def is_itch(start: bytes) -> bool:
    layout = itch50.LAYOUTS.get(start[2:3])
    return layout is not None and int.from_bytes(start[:2]) == layout.size


def read_itch(recording: Recording, options: ReadOptions) -> Iterator[Row]:
    """Raises InputError if the rest of the file cannot be read."""
    recording.unit = "message"
    reader, number, offset = _ItchReader(recording, options), 0, 0
    read = recording.data.read
    try:
        while head := read(2):
            number, size = number + 1, int.from_bytes(head)
            message = read(size)
            if len(head) < 2 or len(message) < size:
                raise InputError(
                    f"{recording.place(number)}: the file ends within it (byte {offset})"
                )
            try:
                # An empty message ends a session.
                if size and (steps := reader.follow(number, message)):
                    yield Row(recording, number, _time_ns(message), steps)
            except ValueError as error:
                yield Row(recording, number, fault=f"{error} (byte {offset})")
            offset += 2 + size
    except UNREADABLE as error:
        raise recording.unreadable(error, recording.place(number + 1)) from None


def _time_ns(message: bytes) -> int:
    time_ns = int.from_bytes(message[_TIMESTAMP])
    if time_ns >= _DAY_NS:
        raise ValueError("its timestamp is beyond the end of the day")
    return time_ns


class _ItchReader:
    """Follows one file's book and trading states, and gives the steps that each message causes."""

    def __init__(self, recording: Recording, options: ReadOptions) -> None:
        self._recording = recording
        self._number = 0  # Of the message in hand.
        self._wanted = {symbol.encode().ljust(8) for symbol in options.symbols}
        self._view: View = RestingOrders() if options.as_orders else AwayMarket(options.venue)
        self._book = self._view.book
        self._symbols: dict[bytes, str] = {}
        self._unwanted_locates: set[bytes] = set()
        self._stopped: set[str] = set()
        self._restricted: set[str] = set()

    def follow(self, number: int, message: bytes) -> list[Step]:
        """Raises ValueError."""
        self._number, kind = number, message[:1]
        layout = itch50.LAYOUTS.get(kind)
        if layout is None:
            if not kind.isalpha() or len(message) > 255:
                raise ValueError("this is no ITCH 5.0 message")
            self._recording.note(number, f"type {kind.decode()} is unknown, and not played")
            return []
        if len(message) != layout.size:
            raise ValueError(f"{layout.name} is {layout.size} bytes long, not {len(message)}")
        if kind in _ABOUT_AN_ORDER:
            reference = int.from_bytes(message[_ORDER_REF])
            if order := self._book.by_reference.get(reference):
                return self._change(
                    kind, order, layout.struct.unpack(message)[_HEADER_FIELDS + 1 :]
                )
            if message[_LOCATE] not in self._unwanted_locates:
                raise ValueError(
                    f"{layout.name} is for order {reference}, which is not in the book"
                )
        elif kind in _STOCK_AT:
            stock = message[_STOCK_AT[kind] :][:8]
            if not self._wanted or stock in self._wanted:
                return self._of_stock(kind, stock, layout.struct.unpack(message)[_HEADER_FIELDS:])
            self._unwanted_locates.add(message[_LOCATE])
        elif kind in _NOT_PLAYED:
            self._recording.note(number, f"{layout.name} is not played")
        return []

    def _of_stock(self, kind: bytes, stock: bytes, fields: tuple[Any, ...]) -> list[Step]:
        if kind == b"R":
            self._view.round_lots[stock.decode("latin-1").strip()] = max(1, fields[3])
            return []
        if stock not in self._symbols:
            self._symbols[stock] = tidy_symbol(stock.decode("latin-1"))
        symbol = self._symbols[stock]
        if kind == b"P":
            return trade(symbol, fields[4], fields[2])
        if kind == b"Q":
            return trade(symbol, fields[2], fields[0]) if fields[0] else []
        if kind == b"H":
            return self._trading_action(symbol, fields[1], fields[3].decode("latin-1").strip())
        if kind == b"Y":
            return self._reg_sho(symbol, fields[1])
        reference, side, shares, _, price, *mpid = fields
        if side not in (b"B", b"S"):
            raise ValueError(f"the side is {side.decode('latin-1')!a}, not B or S")
        firm = mpid[0].decode("latin-1").strip() if mpid else ""
        order = Order(reference, symbol, side.decode(), shares, price, firm)
        self._check_new(order)
        return self._add(order) + self._view.settle(symbol)

    def _change(self, kind: bytes, order: Order, fields: tuple[Any, ...]) -> list[Step]:
        shares = order.shares if kind in b"DU" else fields[0]
        if not 0 < shares <= order.shares:
            raise ValueError(f"it takes {shares} shares from an order that has {order.shares}")
        price = order.price if kind == b"E" else 0
        if kind == b"C" and fields[2] == b"Y":  # One that is not printable is part of a cross.
            price = fields[3]
        successor = None
        if kind == b"U":
            successor = order.replaced(*fields)
            self._check_new(successor)
        self._book.reduce(order, shares)
        steps = self._view.reduced(order, shares, price)
        return steps + (self._add(successor) if successor else []) + self._view.settle(order.stock)

    def _check_new(self, order: Order) -> None:
        if order.order_ref in self._book.by_reference:
            raise ValueError(f"order {order.order_ref} is in the book already")
        if not order.shares:
            raise ValueError(f"order {order.order_ref} has no shares")

    def _add(self, order: Order) -> list[Step]:
        if order.price > MAX_PRICE:
            self._recording.note(self._number, "an order above $199,999.99 is not played")
        self._book.add(order)
        return self._view.added(order)

    def _trading_action(self, symbol: str, state: bytes, reason: str) -> list[Step]:
        """A day begins with one for every symbol, which says nothing new."""
        if state == b"Q":  # Quotation only: the halt or pause goes on.
            if symbol in self._stopped:
                return []
            state = b"H"
        if state not in _STATES:
            raise ValueError(f"the trading state is {state.decode('latin-1')!a}, not H, P, Q or T")
        if state != b"T":
            self._stopped.add(symbol)
            return [TradingStatus(symbol, _STATES[state], reason)]
        if symbol not in self._stopped:
            return []
        self._stopped.remove(symbol)
        return [TradingStatus(symbol, Status.TRADING)]

    def _reg_sho(self, symbol: str, action: bytes) -> list[Step]:
        if action not in (b"0", b"1", b"2"):
            raise ValueError(f"the Reg SHO action is {action.decode('latin-1')!a}, not 0, 1 or 2")
        is_active = action != b"0"
        if is_active == (symbol in self._restricted):
            return []
        self._restricted ^= {symbol}
        return [ShortSaleTest(symbol, is_active)]
