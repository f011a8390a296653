"""What ITCH has said so far, worked out from the venue as it stands."""

import struct
from collections.abc import Iterator
from typing import Final

from librt.strings import BytesWriter, write_i64_be
from msgspec.structs import asdict

from exchange.messages.commands import ListSymbol
from exchange.securities.listing import Listing
from exchange.securities.prices import NO_PRICE
from exchange.sequencer import Sequencer
from exchange.view import SymbolView
from gateways.itch import itch50, publisher
from gateways.itch.glimpse.glimpse50 import end_of_snapshot
from gateways.itch.settings_source import choices_in_force
from gateways.parsing.layout import Layout

_ROW: Final = struct.Struct(">qqq")  # An entry's reference, shares and displayed price.


class _SideCopy:
    """One side's entries in order of priority, as packed rows.

    Every client waits while this is made, and most of that time goes in fetching objects from
    memory. So it visits each entry once, and its order only if some may be attributed.
    """

    def __init__(self, symbol: SymbolView, is_buy: bool, may_be_attributed: bool) -> None:
        rows = BytesWriter()
        self.firms: dict[int, str] = {}  # Of the attributed entries, by reference.
        for queue in symbol.queues(is_buy):
            for entry in queue.entries:
                write_i64_be(rows, entry.reference)
                write_i64_be(rows, entry.shares)
                write_i64_be(rows, entry.displayed)
                if may_be_attributed and entry.order.terms.attributable:
                    self.firms[entry.reference] = entry.order.firm
        self.rows = rows.getvalue()


class _SymbolCopy:
    """All that a snapshot says of one symbol."""

    def __init__(self, symbol: SymbolView, listed: ListSymbol, with_participants: set[int]) -> None:
        self.listed = listed
        self.locate = symbol.listing.locate
        self.stock = symbol.name.encode().ljust(8)
        self.status = symbol.status()
        self.short_sale_test = symbol.short_sale_test()
        self.operational_halts = sorted(symbol.operational_halts().items())
        self.bids = _SideCopy(symbol, True, self.locate in with_participants)
        self.asks = _SideCopy(symbol, False, self.locate in with_participants)


class Snapshot:
    """It copies the venue at once, since only then do the books and the stream agree.

    Packing the messages takes far longer, and is done as they are read.
    """

    def __init__(self, sequencer: Sequencer) -> None:
        venue = sequencer.venue
        self._now = venue.since_midnight_ns()
        self._phases = list(venue.phases)
        self._choices = choices_in_force(sequencer)
        itch = sequencer.saved_subscribers[publisher.STREAM]
        assert isinstance(itch, publisher.ItchPublisher)
        with_participants = itch.locates_with_participants()
        self._symbols = [
            _SymbolCopy(venue.symbol(name), listed, with_participants)
            for name, listed in venue.listed().items()
        ]
        self._next_number = sequencer.streams[publisher.STREAM].next_number

    def messages(self) -> Iterator[bytes]:
        """An empty one stands for an entry that is hidden, so that each step is short."""
        for phase in self._phases:
            yield self._pack(itch50.SYSTEM_EVENT, 0, (publisher.PHASES[phase],))
        for symbol in self._symbols:
            listing = Listing(locate=symbol.locate, **asdict(symbol.listed))
            yield publisher.stock_directory(listing, self._now)
        for symbol in self._symbols:
            action = publisher.trading_action(symbol.stock, symbol.status, self._choices)
            yield self._pack(itch50.TRADING_ACTION, symbol.locate, action)
        for symbol in self._symbols:
            restriction = publisher.reg_sho(symbol.stock, symbol.short_sale_test)
            yield self._pack(itch50.REG_SHO, symbol.locate, restriction)
        for symbol in self._symbols:
            for market, is_halted in symbol.operational_halts:
                halt = publisher.operational_halt(symbol.stock, market, is_halted)
                yield self._pack(itch50.OPERATIONAL_HALT, symbol.locate, halt)
        for symbol in self._symbols:
            for code, side in ((b"B", symbol.bids), (b"S", symbol.asks)):
                for row in _ROW.iter_unpack(side.rows):
                    yield self._add_order(symbol, code, side, row)
        yield end_of_snapshot(self._next_number)

    def _add_order(
        self, symbol: _SymbolCopy, code: bytes, side: _SideCopy, row: tuple[int, ...]
    ) -> bytes:
        reference, shares, displayed = row
        if displayed == NO_PRICE:
            return b""
        add = (reference, code, shares, symbol.stock, abs(displayed))
        if reference in side.firms:
            mpid = publisher.wire_mpid(side.firms[reference])
            return self._pack(itch50.ADD_ORDER_ATTRIBUTED, symbol.locate, (*add, mpid))
        return self._pack(itch50.ADD_ORDER, symbol.locate, add)

    def _pack(self, layout: Layout, locate: int, body: tuple[object, ...]) -> bytes:
        return layout.struct.pack(layout.type, locate, 0, self._now.to_bytes(6, "big"), *body)
