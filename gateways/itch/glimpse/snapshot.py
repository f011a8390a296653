"""What ITCH has said so far, worked out from the venue as it stands."""

from collections.abc import Iterator

from msgspec.structs import asdict

from exchange.messages.commands import ListSymbol
from exchange.orders.order import Entry
from exchange.securities.listing import Listing
from exchange.securities.prices import NO_PRICE
from exchange.sequencer import Sequencer
from exchange.view import SymbolView
from gateways.itch import itch50, publisher
from gateways.itch.glimpse.glimpse50 import end_of_snapshot
from gateways.itch.settings_source import choices_in_force
from gateways.parsing.layout import Layout


class _SideCopy:
    """One side's entries in order of priority, with what may change while they are being sent.

    Every client waits while this is made, and most of that time goes in fetching objects from
    memory. So it looks past an entry, at its order's terms, only if some may be attributed.
    """

    def __init__(self, symbol: SymbolView, is_buy: bool, may_be_attributed: bool) -> None:
        entries: list[Entry] = []
        for queue in symbol.queues(is_buy):
            entries.extend(queue.entries)
        self.entries = entries
        self.shares = [entry.shares for entry in entries]
        self.attributed: list[bool] = []
        if may_be_attributed:
            self.attributed = [entry.order.terms.attributable for entry in entries]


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
            for place in range(len(symbol.bids.entries)):
                yield self._add_order(symbol, b"B", symbol.bids, place)
            for place in range(len(symbol.asks.entries)):
                yield self._add_order(symbol, b"S", symbol.asks, place)
        yield end_of_snapshot(self._next_number)

    def _add_order(self, symbol: _SymbolCopy, code: bytes, side: _SideCopy, place: int) -> bytes:
        entry = side.entries[place]
        if entry.displayed == NO_PRICE:
            return b""
        add = (entry.reference, code, side.shares[place], symbol.stock, abs(entry.displayed))
        if side.attributed and side.attributed[place]:
            mpid = publisher.wire_mpid(entry.order.firm)
            return self._pack(itch50.ADD_ORDER_ATTRIBUTED, symbol.locate, (*add, mpid))
        return self._pack(itch50.ADD_ORDER, symbol.locate, add)

    def _pack(self, layout: Layout, locate: int, body: tuple[object, ...]) -> bytes:
        return layout.struct.pack(layout.type, locate, 0, self._now.to_bytes(6, "big"), *body)
