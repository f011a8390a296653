"""What another market's order book becomes here: an away quote, or orders on our own book."""

from bisect import bisect_left, insort
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from exchange.securities.prices import MAX_PRICE
from gateways.feed.objects import Quote, Trade
from gateways.house.playback_steps import Add, Execute, Reduce, Step

_MAX_QUOTED_SHARES = 1_000_000_000


@dataclass(slots=True)
class Resting:
    reference: int
    symbol: str
    is_buy: bool
    shares: int
    price: int
    mpid: str


class View:
    def set_round_lot(self, symbol: str, shares: int) -> None:
        pass

    def add(self, order: Resting) -> list[Step]:
        raise NotImplementedError

    def reduce(self, order: Resting, shares: int, trade_price: int) -> list[Step]:
        """The order has just lost `shares`: by a cancel, if `trade_price` is 0."""
        raise NotImplementedError

    def settle(self, symbol: str) -> list[Step]:
        """After all that one message did."""
        return []


class RestingOrders(View):
    def add(self, order: Resting) -> list[Step]:
        if order.price > MAX_PRICE:  # ITCH's prices go a cent higher than ours.
            return []
        terms = (_side(order), order.shares, _dollars(order.price), order.mpid or None)
        return [Add(order.symbol, str(order.reference), *terms)]

    def reduce(self, order: Resting, shares: int, trade_price: int) -> list[Step]:
        name = (order.symbol, str(order.reference))
        if not trade_price:
            return [Reduce(*name, order.shares)]
        return [Execute(*name, _side(order), shares, _dollars(trade_price), order.shares)]


class _Depth:
    """One side's shares by price. A sell's prices are negated, so that the best is last."""

    def __init__(self) -> None:
        self._prices: list[int] = []
        self._shares: dict[int, int] = {}

    def change(self, price: int, shares: int) -> None:
        if price not in self._shares:
            insort(self._prices, price)
        self._shares[price] = self._shares.get(price, 0) + shares
        if not self._shares[price]:
            del self._shares[price], self._prices[bisect_left(self._prices, price)]

    def quote(self, round_lot: int) -> tuple[int, int]:
        """Only round lots are protected. Odd lots count at the first price where they make one."""
        shares = 0
        for price in reversed(self._prices):
            shares += self._shares[price]
            if shares >= round_lot and abs(price) <= MAX_PRICE:
                return abs(price), min(shares - shares % round_lot, _MAX_QUOTED_SHARES)
        return 0, 0


class AwayMarket(View):
    def __init__(self, venue: str) -> None:
        self._venue = venue
        self._round_lots: dict[str, int] = {}
        self._depth: dict[tuple[str, bool], _Depth] = defaultdict(_Depth)
        self._quoted: dict[str, tuple[int, int, int, int]] = {}

    def set_round_lot(self, symbol: str, shares: int) -> None:
        self._round_lots[symbol] = max(1, shares)

    def add(self, order: Resting) -> list[Step]:
        self._change(order, order.shares)
        return []

    def reduce(self, order: Resting, shares: int, trade_price: int) -> list[Step]:
        self._change(order, -shares)
        return trade(order.symbol, trade_price, shares) if trade_price else []

    def settle(self, symbol: str) -> list[Step]:
        lot = self._round_lots.get(symbol, 100)
        sides = (*self._depth[symbol, True].quote(lot), *self._depth[symbol, False].quote(lot))
        if sides == self._quoted.get(symbol, (0, 0, 0, 0)):
            return []
        bid, bid_size, ask, ask_size = self._quoted[symbol] = sides
        prices = (_dollars(bid) or None, _dollars(ask) or None)
        return [Quote(symbol, self._venue, prices[0], bid_size, prices[1], ask_size)]

    def _change(self, order: Resting, shares: int) -> None:
        price = order.price if order.is_buy else -order.price
        self._depth[order.symbol, order.is_buy].change(price, shares)


def trade(symbol: str, price: int, shares: int) -> list[Step]:
    if shares > _MAX_QUOTED_SHARES:
        raise ValueError(f"a trade of {shares:,} shares is more than 1,000,000,000")
    return [Trade(symbol, _dollars(price), shares)]


def _side(order: Resting) -> Literal["buy", "sell"]:
    return "buy" if order.is_buy else "sell"


def _dollars(price: int) -> Decimal:
    return Decimal(price).scaleb(-4)
