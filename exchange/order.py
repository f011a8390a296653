"""An order's state, and the entries that stand for it on the book."""

from typing import Final

from exchange.ports import Port
from exchange.prices import UNLIMITED
from exchange.terms import Side, Terms

# No signed price is zero, so zero can mean "not displayed" or "not on the book".
NO_PRICE: Final = 0


class Order:
    """One identity for a whole chain of replacements. Only its symbol's core changes it.

    `limit`, `ranked` and `displayed` are signed prices (see `exchange.prices`).
    """

    __slots__ = (
        "displayed",
        "entries",
        "executed_shares",
        "firm",
        "id",
        "is_buy",
        "limit",
        "minimum",
        "open_shares",
        "port",
        "prevented_shares",
        "ranked",
        "reference",
        "slid_to_band",
        "symbol",
        "terms",
        "triggers",
    )

    def __init__(self, port: Port, firm: str, symbol: str, terms: Terms) -> None:
        self.port = port
        self.firm = firm
        self.symbol = symbol
        self.terms = terms
        self.is_buy = terms.side is Side.BUY
        self.id = 0  # The chain's first reference number.
        self.reference = 0  # A new one with each new time priority.
        self.open_shares = 0
        self.executed_shares = 0
        self.prevented_shares = 0  # Removed by anti-internalization.
        self.minimum = 0  # The minimum quantity in force, which shrinks with the order (R16).
        self.limit = UNLIMITED
        self.ranked = NO_PRICE
        self.displayed = NO_PRICE
        self.slid_to_band = False
        self.entries: list[Entry] = []  # Oldest first.
        self.triggers: list[tuple[int, int]] | None = None  # See `exchange.watch`.

    def signed(self, price: int) -> int:
        return price if self.is_buy else -price


class Entry:
    """Shares with one place in the queue: a whole order, or one slice, or a reserve (R6)."""

    __slots__ = ("displayed", "key", "order", "ranked", "reference", "shares", "stamp", "tier")

    def __init__(self, order: Order, shares: int, displayed: int, stamp: int, reference: int):
        self.order = order
        self.shares = shares
        self.ranked = order.ranked
        self.displayed = displayed
        self.stamp = stamp  # Time priority is a counter, so that no two are equal.
        self.reference = reference
        # Where the book has filed it.
        self.tier = 0
        self.key = 0
