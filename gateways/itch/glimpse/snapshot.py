"""What ITCH has said so far, worked out from the venue as it stands."""

from collections.abc import Iterator

from exchange.core.symbol_core import SymbolCore
from exchange.securities.prices import NO_PRICE, UNLIMITED
from gateways.day.trading_day import TradingDay
from gateways.itch import itch50, publisher
from gateways.itch.glimpse.glimpse50 import end_of_snapshot
from gateways.parsing.layout import Layout


def snapshot(today: TradingDay) -> Iterator[bytes]:
    """Take it all before the next command: only then do the books and the stream agree."""
    venue = today.venue
    now = venue.day.now_ns - venue.day.midnight_ns
    cores = list(venue.cores.values())
    for phase in venue.phases:
        yield _pack(itch50.SYSTEM_EVENT, 0, now, (publisher.PHASES[phase],))
    for core in cores:
        yield publisher.stock_directory(core.listing, now)
    for core in cores:
        action = publisher.trading_action(_stock(core), core.status)
        yield _pack(itch50.TRADING_ACTION, core.listing.locate, now, action)
    for core in cores:
        restriction = publisher.reg_sho(_stock(core), core.short_sale_test)
        yield _pack(itch50.REG_SHO, core.listing.locate, now, restriction)
    for core in cores:
        yield from _orders(core, now)
    yield end_of_snapshot(today.itch.stream.next_number)


def _orders(core: SymbolCore, now: int) -> Iterator[bytes]:
    book, stock, locate = core.state.book, _stock(core), core.listing.locate
    for code, side in ((b"B", book.bids), (b"S", book.asks)):
        for entry in side.entries_beyond(-UNLIMITED):
            if entry.displayed == NO_PRICE:
                continue
            add = (entry.reference, code, entry.shares, stock, abs(entry.displayed))
            if entry.order.terms.attributable:
                mpid = publisher.wire_mpid(entry.order.firm)
                yield _pack(itch50.ADD_ORDER_ATTRIBUTED, locate, now, (*add, mpid))
            else:
                yield _pack(itch50.ADD_ORDER, locate, now, add)


def _stock(core: SymbolCore) -> bytes:
    return core.listing.symbol.encode().ljust(8)


def _pack(layout: Layout, locate: int, now: int, body: tuple[object, ...]) -> bytes:
    return layout.struct.pack(layout.type, locate, 0, now.to_bytes(6, "big"), *body)
