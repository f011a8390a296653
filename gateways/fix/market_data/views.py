"""One symbol as one request sees it: snapshots (W), and what has changed since the last (X)."""

from collections import deque
from typing import Final

from exchange.securities.prices import format_price
from exchange.view import SymbolView
from gateways.fix.market_data.requests import BID, LOWER_BAND, OFFER, TRADE, UPPER_BAND, Request

MAX_WAITING_TRADES: Final = 5000
_TRADES_PER_MESSAGE: Final = 200
_ENTRIES_PER_UPDATE: Final = 500
_NEW: Final = 0
_CHANGE: Final = 1
_DELETE: Final = 2

# Shares by MDEntryType and price, the best of each type first. A band has 0.
Entries = dict[tuple[bytes, int], int]


class SymbolSubscription:
    """What one subscription has been told of one symbol."""

    def __init__(self, request: Request, symbol: str) -> None:
        self.request = request
        self.symbol = symbol
        self.is_national = request.symbols[symbol]
        self.trades: deque[tuple[int, int]] = deque(maxlen=MAX_WAITING_TRADES)  # Price, shares.
        self._told: Entries = {}
        self._has_begun = False

    def updates(self, listed: SymbolView | None) -> list[tuple[bytes, bytes]]:
        """Each message's type and body. A long run of trades takes several calls.

        There is nothing `listed` until first use lists the symbol.
        """
        before, now = self._told, self._entries(listed)
        self._told = now
        if not self._has_begun:
            self._has_begun = True
            return [(b"W", self._full_refresh([]))]
        count = min(len(self.trades), _TRADES_PER_MESSAGE)
        trades = [self.trades.popleft() for _ in range(count)]
        if not self.request.is_incremental:
            return [(b"W", self._full_refresh(trades))] if trades or now != before else []

        symbol = self.symbol.encode()
        changes = [b"279=0\x01269=2\x0155=%b\x01%b" % (symbol, _amounts(p, n)) for p, n in trades]
        changes += [self._change(_DELETE, key[0], key[1], 0) for key in before if key not in now]
        for key, shares in now.items():
            if before.get(key) != shares:
                action = _CHANGE if key in before else _NEW
                changes.append(self._change(action, key[0], key[1], shares))
        return [
            (
                b"X",
                b"262=%b\x01%b" % (self.request.id, _group(changes[i : i + _ENTRIES_PER_UPDATE])),
            )
            for i in range(0, len(changes), _ENTRIES_PER_UPDATE)
        ]

    def _entries(self, listed: SymbolView | None) -> Entries:
        if listed is None:
            return {}
        (lower, upper), wanted = listed.bands(), self.request.entry_types
        rows = [(UPPER_BAND, upper, 0), (LOWER_BAND, lower, 0)]
        if self.is_national:
            bid, bid_shares, ask, ask_shares = listed.nbbo_with_sizes()
            rows = [(BID, bid, bid_shares), (OFFER, ask, ask_shares), *rows]
        else:
            rows = [
                (kind, price, shares)
                for kind in (BID, OFFER)
                for price, shares in listed.displayed_levels(kind == BID, self.request.levels)
            ] + rows
        return {(kind, price): shares for kind, price, shares in rows if price and kind in wanted}

    def _full_refresh(self, trades: list[tuple[int, int]]) -> bytes:
        entries: list[bytes] = []
        levels = {BID: 0, OFFER: 0}
        for (kind, price), shares in self._told.items():
            entry = b"269=%b\x01%b" % (kind, _amounts(price, shares))
            if kind in levels:
                levels[kind] += 1
                entry += b"290=%d\x01" % levels[kind]
            entries.append(entry)
        entries += [b"269=%b\x01%b" % (TRADE, _amounts(price, shares)) for price, shares in trades]
        return b"262=%b\x0155=%b\x01%b" % (self.request.id, self.symbol.encode(), _group(entries))

    def _change(self, action: int, kind: bytes, price: int, shares: int) -> bytes:
        symbol = self.symbol.encode()
        entry_id = b"%b/%b/%b" % (symbol, kind, format_price(price).encode())
        fields = (action, kind, entry_id, symbol, _amounts(price, shares))
        return b"279=%d\x01269=%b\x01278=%b\x0155=%b\x01%b" % fields


def _amounts(price: int, shares: int) -> bytes:
    return b"270=%b\x01" % format_price(price).encode() + (
        b"271=%d\x01" % shares if shares else b""
    )


def _group(entries: list[bytes]) -> bytes:
    return b"268=%d\x01%b" % (len(entries), b"".join(entries))
