"""The symbols as the venue file last gave them, to tell an edit from what a day carried over."""

import msgspec

from exchange.messages.commands import ListSymbol
from exchange.sequencer import Sequencer
from exchange.sources import Source

_SOURCE = "#declared"


class DeclaredSymbols(Source):
    """A journaled source, so that a restart knows what the file said before."""

    def __init__(self, sequencer: Sequencer) -> None:
        self.symbols: dict[str, ListSymbol] = {}
        self._sequencer = sequencer
        sequencer.sources[_SOURCE] = self

    def record(self, symbols: list[ListSymbol]) -> None:
        if symbols != list(self.symbols.values()):
            self._sequencer.record_fact(_SOURCE, msgspec.msgpack.encode(symbols))

    def restore(self, fact: bytes) -> None:
        symbols = msgspec.msgpack.decode(fact, type=list[ListSymbol])
        self.symbols = {listing.symbol: listing for listing in symbols}

    def save(self) -> bytes:
        return msgspec.msgpack.encode(list(self.symbols.values()))

    def load(self, data: bytes) -> None:
        self.restore(data)

    def is_edited(self, listing: ListSymbol) -> bool:
        """Whether the file now says something else of a symbol that is listed already."""
        listed = self._sequencer.venue.listed().get(listing.symbol)
        return listed is not None and listing != self.symbols.get(listing.symbol, listed)
