"""One symbol's displayed book and volume, as an ITCH subscriber builds them."""

from collections import Counter
from dataclasses import dataclass

from psxsim.client.itch import Message
from psxsim.scenario.drivers.base import WireFault


@dataclass
class _Shown:
    side: str
    price: int
    shares: int


class PublicBook:
    def __init__(self, symbol: str) -> None:
        self.volume = 0
        self.trades: dict[int, tuple[int, int]] = {}  # By match: shares and price.
        self._symbol = symbol
        self._locate = -1
        self._orders: dict[int, _Shown] = {}  # Those that have left stay, with no shares.

    def price_of(self, reference: int) -> int:
        """What this order reference shows or showed; 0 if ITCH never had it."""
        return self._orders[reference].price if reference in self._orders else 0

    def depth(self) -> Counter[tuple[str, int]]:
        depth: Counter[tuple[str, int]] = Counter()
        for order in self._orders.values():
            depth[order.side, order.price] += order.shares
        return +depth

    def apply(self, message: Message) -> None:
        kind = message.type
        if kind == "R" and message.stock == self._symbol:
            self._locate = message.locate
        if message.locate != self._locate:
            return
        if kind in "AF":
            self._orders[message.order_ref] = _Shown(message.side, message.price, message.shares)
        elif kind == "U":
            side = self._remove(message.old_ref, None, message).side
            self._orders[message.new_ref] = _Shown(side, message.price, message.shares)
        elif kind == "D":
            self._remove(message.order_ref, None, message)
        elif kind == "X":
            self._remove(message.order_ref, message.canceled_shares, message)
        elif kind in "EC":
            self._remove(message.order_ref, message.shares, message)
        if kind in "ECP":
            self.volume += message.shares
            price = self.price_of(message.order_ref) if kind == "E" else message.price
            self.trades[message.match] = message.shares, price
        elif kind == "B":
            self.volume -= self.trade(message.match)[0]

    def trade(self, match: int) -> tuple[int, int]:
        if match not in self.trades:
            raise WireFault(f"match {match} is broken, but ITCH never printed it")
        return self.trades[match]

    def _remove(self, reference: int, shares: int | None, message: Message) -> _Shown:
        order = self._orders.get(reference)
        if order is None or order.shares < (shares or 1):
            raise WireFault(f"ITCH removes shares that it never added: {message!r}")
        order.shares -= order.shares if shares is None else shares
        return order
