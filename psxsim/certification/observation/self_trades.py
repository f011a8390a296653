"""Finds the trades whose buyer and seller are the same login, or logins of the same firm."""

from collections import OrderedDict
from decimal import Decimal
from typing import NamedTuple

MAX_REMEMBERED_FILLS = 20_000


class Fill(NamedTuple):
    """One side of a trade. `firm` is empty, and `is_buy` None, where nothing has said."""

    login: str
    firm: str
    client_id: str
    is_buy: bool | None
    shares: int
    price: Decimal | None


class SelfTradeFinder:
    """Both sides of a trade are told the same match number, which on FIX is the ExecID."""

    def __init__(self) -> None:
        self._unpaired: OrderedDict[str, Fill] = OrderedDict()

    def on_fill(self, match: str, fill: Fill) -> str:
        """What is wrong, if this completes a self-trade."""
        other = self._unpaired.pop(match, None)
        if other is None or not _are_two_sides(fill, other):
            self._unpaired[match] = fill
            if len(self._unpaired) > MAX_REMEMBERED_FILLS:
                self._unpaired.popitem(last=False)
            return ""
        if other.login == fill.login:
            whose = f"its own order {other.client_id!a}"
        elif fill.firm and other.firm == fill.firm:
            whose = f"order {other.client_id!a} of {other.login}, of the same firm {fill.firm}"
        else:
            return ""
        trade = f"{fill.shares:,} shares at {fill.price}"
        return f"In match {match}, order {fill.client_id!a} traded {trade} with {whose}."


def _are_two_sides(one: Fill, other: Fill) -> bool:
    """Rather than one fill reported twice, or fills of two days or venues with the same number."""
    is_same_order = (one.login, one.client_id) == (other.login, other.client_id)
    is_same_side = one.is_buy is not None and one.is_buy == other.is_buy
    is_same_trade = (one.shares, one.price) == (other.shares, other.price)
    return is_same_trade and not (is_same_order or is_same_side)
