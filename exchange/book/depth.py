"""What one side of our book shows at each price: our part of the national quote."""

from bisect import bisect_left, insort

from mypy_extensions import mypyc_attr

from exchange.securities.prices import UNLIMITED


@mypyc_attr(acyclic=True)
class _Shown:
    """The shares shown at one price, and how many of them are pegged."""

    __slots__ = ("pegged", "shares")

    def __init__(self) -> None:
        self.shares = 0
        self.pegged = 0


class Depth:
    """Prices are signed. `best` shows any shares, and `best_lot` a round lot or more.

    With `adds_up`, the shares at better prices count toward a price's round lot (rule C9).
    """

    __slots__ = ("_adds_up", "_lot_prices", "_prices", "_round_lot", "_shown", "best", "best_lot")

    def __init__(self, round_lot: int, adds_up: bool) -> None:
        self._adds_up = adds_up
        self._round_lot = round_lot
        self._shown: dict[int, _Shown] = {}
        self._prices: list[int] = []
        self._lot_prices: list[int] = []
        self.best = -UNLIMITED
        self.best_lot = -UNLIMITED

    def shares_at(self, price: int) -> int:
        shown = self._shown.get(price)
        return 0 if shown is None else shown.shares

    def levels(self, count: int) -> list[tuple[int, int]]:
        """The best prices, best first, each with its shares."""
        return [(price, self._shown[price].shares) for price in self._prices[: -count - 1 : -1]]

    def quoted_shares(self) -> int:
        """The size of our quote at `best_lot`."""
        if not self._adds_up:
            return self.shares_at(self.best_lot)
        return self.shares_from(self.best_lot)

    def shares_from(self, price: int) -> int:
        """All that show at this price or better."""
        prices = self._prices[bisect_left(self._prices, price) :]
        return sum([self._shown[each].shares for each in prices])

    def best_unpegged_lot(self) -> int:
        if self._adds_up:
            return self._best_added_up(False)
        for price in reversed(self._lot_prices):
            shown = self._shown[price]
            if shown.shares - shown.pegged >= self._round_lot:
                return price
        return -UNLIMITED

    def change(self, price: int, shares: int, is_pegged: bool) -> None:
        shown = self._shown.get(price)
        if shown is None:
            shown = self._shown[price] = _Shown()
        if is_pegged:
            shown.pegged += shares
        before = shown.shares
        after = shown.shares = before + shares
        if not after:
            del self._shown[price]
        if (before > 0) != (after > 0):
            self.best = _file(self._prices, price, after > 0)
        lot = self._round_lot
        if self._adds_up:
            if price >= self.best_lot:
                self.best_lot = self._best_added_up(True)
        elif (before >= lot) != (after >= lot):
            self.best_lot = _file(self._lot_prices, price, after >= lot)

    def _best_added_up(self, with_pegs: bool) -> int:
        total = 0
        for price in reversed(self._prices):
            shown = self._shown[price]
            total += shown.shares if with_pegs else shown.shares - shown.pegged
            if total >= self._round_lot:
                return price
        return -UNLIMITED


def _file(prices: list[int], price: int, present: bool) -> int:
    if present:
        insort(prices, price)
    else:
        del prices[bisect_left(prices, price)]
    return prices[-1] if prices else -UNLIMITED
