"""Where the rules put an order."""

from mypy_extensions import mypyc_attr

from exchange.orders.causes import Cause
from exchange.securities.prices import NO_PRICE


@mypyc_attr(acyclic=True, free_list_len=1)
class Placement:
    """Signed prices, the last rule that moved them from the order's limit, and how they arose.

    With no ranked price, the order is to be cancelled for that cause, or parked.
    """

    __slots__ = (
        "aim",
        "at_band",
        "at_permitted_price",
        "by_pilot",
        "cause",
        "displayed",
        "locking_price",
        "parks",
        "ranked",
    )

    def __init__(self, ranked: int, displayed: int, cause: Cause | None) -> None:
        self.ranked = ranked
        self.displayed = displayed
        self.cause = cause
        self.aim = ranked  # Before sliding.
        self.at_band = False
        self.at_permitted_price = False
        self.locking_price = NO_PRICE  # The quote that it slid to avoid (reading F22).
        self.by_pilot = False  # It slid by Rule 3317(d)(2) to (4).
        self.parks = False

    def has_price(self) -> bool:
        return self.ranked != NO_PRICE

    def moved(self, ranked: int, displayed: int, cause: Cause) -> "Placement":
        """Other prices with the same history."""
        moved = Placement(ranked, displayed, cause)
        moved.aim = self.aim
        moved.at_band = self.at_band
        moved.at_permitted_price = self.at_permitted_price
        moved.locking_price = self.locking_price
        moved.by_pilot = self.by_pilot
        return moved

    def slid(self, ranked: int, displayed: int, cause: Cause, locking_price: int) -> "Placement":
        slid = self.moved(ranked, displayed, cause)
        slid.locking_price = locking_price
        slid.by_pilot = False
        return slid


def cancel(cause: Cause) -> Placement:
    return Placement(NO_PRICE, NO_PRICE, cause)


def park(cause: Cause) -> Placement:
    placement = cancel(cause)
    placement.parks = True
    return placement
