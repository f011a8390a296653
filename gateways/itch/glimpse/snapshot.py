"""What ITCH has said so far, worked out from the venue as it stands."""

from collections.abc import Iterator

from exchange.securities.prices import NO_PRICE
from exchange.sequencer import Sequencer
from exchange.view import SymbolView
from gateways.itch import itch50, publisher
from gateways.itch.glimpse.glimpse50 import end_of_snapshot
from gateways.parsing.layout import Layout


def snapshot(sequencer: Sequencer) -> Iterator[bytes]:
    """Take it all before the next command: only then do the books and the stream agree."""
    venue = sequencer.venue
    now = venue.since_midnight_ns()
    symbols = list(venue.symbols())
    for phase in venue.phases:
        yield _pack(itch50.SYSTEM_EVENT, 0, now, (publisher.PHASES[phase],))
    for symbol in symbols:
        yield publisher.stock_directory(symbol.listing, now)
    for symbol in symbols:
        action = publisher.trading_action(_stock(symbol), symbol.status())
        yield _pack(itch50.TRADING_ACTION, symbol.listing.locate, now, action)
    for symbol in symbols:
        restriction = publisher.reg_sho(_stock(symbol), symbol.short_sale_test())
        yield _pack(itch50.REG_SHO, symbol.listing.locate, now, restriction)
    for symbol in symbols:
        yield from _orders(symbol, now)
    yield end_of_snapshot(sequencer.streams[publisher.STREAM].next_number)


def _orders(symbol: SymbolView, now: int) -> Iterator[bytes]:
    stock, locate = _stock(symbol), symbol.listing.locate
    for code in (b"B", b"S"):
        for entry in [entry for queue in symbol.queues(code == b"B") for entry in queue.entries]:
            if entry.displayed == NO_PRICE:
                continue
            add = (entry.reference, code, entry.shares, stock, abs(entry.displayed))
            if entry.order.terms.attributable:
                mpid = publisher.wire_mpid(entry.order.firm)
                yield _pack(itch50.ADD_ORDER_ATTRIBUTED, locate, now, (*add, mpid))
            else:
                yield _pack(itch50.ADD_ORDER, locate, now, add)


def _stock(symbol: SymbolView) -> bytes:
    return symbol.name.encode().ljust(8)


def _pack(layout: Layout, locate: int, now: int, body: tuple[object, ...]) -> bytes:
    return layout.struct.pack(layout.type, locate, 0, now.to_bytes(6, "big"), *body)
