"""What one side of our book shows at each price: our part of the national quote (R18)."""

from bisect import bisect_left, insort

from exchange.prices import UNLIMITED


class Depth:
    """Prices are signed. `best` shows any shares, and `best_lot` a round lot or more."""

    __slots__ = ("_lot_prices", "_pegged", "_prices", "_round_lot", "_shares", "best", "best_lot")

    def __init__(self, round_lot: int) -> None:
        self._round_lot = round_lot
        self._shares: dict[int, int] = {}
        self._pegged: dict[int, int] = {}
        self._prices: list[int] = []
        self._lot_prices: list[int] = []
        self.best = -UNLIMITED
        self.best_lot = -UNLIMITED

    def shares_at(self, price: int) -> int:
        return self._shares.get(price, 0)

    def levels(self, count: int) -> list[tuple[int, int]]:
        """The best prices, best first, each with its shares."""
        return [(price, self._shares[price]) for price in self._prices[: -count - 1 : -1]]

    def best_unpegged_lot(self) -> int:
        for price in reversed(self._lot_prices):
            if self._shares[price] - self._pegged.get(price, 0) >= self._round_lot:
                return price
        return -UNLIMITED

    def change(self, price: int, shares: int, is_pegged: bool) -> None:
        if is_pegged:
            _add(self._pegged, price, shares)
        after = _add(self._shares, price, shares)
        before = after - shares
        if (before > 0) != (after > 0):
            self.best = _file(self._prices, price, after > 0)
        lot = self._round_lot
        if (before >= lot) != (after >= lot):
            self.best_lot = _file(self._lot_prices, price, after >= lot)


def _add(totals: dict[int, int], price: int, shares: int) -> int:
    total = totals.get(price, 0) + shares
    if total:
        totals[price] = total
    else:
        del totals[price]
    return total


def _file(prices: list[int], price: int, present: bool) -> int:
    if present:
        insort(prices, price)
    else:
        del prices[bisect_left(prices, price)]
    return prices[-1] if prices else -UNLIMITED
