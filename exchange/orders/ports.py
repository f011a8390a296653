"""An order entry port as the rules see it: whose it is, and how its orders are treated.

A core never asks which protocol an order came by. It reads the port's policy.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final


class SelfMatch(StrEnum):
    """The options of Rule 3307(c)."""

    OFF = "off"
    DECREMENT = "decrement"
    CANCEL_OLDEST = "cancel-oldest"
    CANCEL_NEWEST = "cancel-newest"
    DECREMENT_NO_DETAILS = "decrement-no-details"  # Its owner is not told of the prevented trade.
    USE_REMOVER = "use-remover"  # Resting, it accepts the taker's option (rule C10).


class SelfMatchLevel(StrEnum):
    """What two orders must have in common to be one firm's (rule C10)."""

    MPID = "mpid"
    ORGANIZATION = "organization"
    AFFILIATE = "affiliate"
    ANY = "any"


class WhenLockClears(StrEnum):
    """What becomes of an order that is repriced only on entry, once the price it locked is free."""

    STAY = "stay"
    CANCEL = "cancel"
    RE_ENTER = "re-enter"


@dataclass(frozen=True)
class Policy:
    """What differs between the rulebook's two families, OUCH and FLITE against RASH and FIX."""

    reprices_repeatedly: bool  # Rule 3100(a)(5)(E)(2)(b), rather than (a).
    # A replace always loses priority, an invalid one still cancels the old order, and its total
    # counts the shares that anti-internalization removed.
    replace_is_new_order: bool
    minimum_needs_ioc: bool
    rounds_minimum: bool  # A minimum quantity in mixed lots is rounded down to whole lots.
    forgets_broken_fills: bool = False  # A replace's total leaves them out, as FIX's CumQty does.
    rejects_mixed_lot_minimum: bool = False
    modify_can_enlarge: bool = True


REPRICED_ONCE: Final = Policy(
    reprices_repeatedly=False,
    replace_is_new_order=True,
    minimum_needs_ioc=True,
    rounds_minimum=False,
)
REPRICED_REPEATEDLY: Final = Policy(
    reprices_repeatedly=True,
    replace_is_new_order=False,
    minimum_needs_ioc=False,
    rounds_minimum=True,
)


class Limits:
    """A port's risk controls, each for one order but the last. 0 is no limit."""

    def __init__(self) -> None:
        self.restricted_symbols: set[str] = set()
        self.shares = 0
        self.notional = 0
        self.fat_finger_basis_points = 0
        self.orders_per_second = 0


class Port:
    """A participant's port. Its choices start at their defaults, and whoever opens it sets them."""

    def __init__(self, name: str, mpid: str, policy: Policy) -> None:
        self.name = name
        self.mpid = mpid
        self.policy = policy
        self.self_match = SelfMatch.OFF
        self.self_match_group = ""
        self.self_match_level = SelfMatchLevel.MPID
        self.organization = ""  # An id of the firms that have one owner.
        self.affiliate = ""  # An id of a member and those that it sponsors.
        self.cancels_when_band_leaves = False  # Rule 3100(a)(5)(E)(2)(a)(i)
        self.cancels_when_cross_clears = False  # Rule 3317(d)(2) to (4)
        self.when_lock_clears = WhenLockClears.STAY  # Rule 3301A(b)
        self.cancels_when_bid_falls = False  # Rule 3303
        self.cancels_post_only_for_away = False  # Rule C2, rather than slide it.
        self.cancels_post_only_for_book = False
        self.trades_now = False  # Rule C3, for an order that does not say.
        self.applies_minimum_to_each = False  # Rule C5
        self.is_market_maker = False
        self.firms: list[str] = []  # Other MPIDs that it may enter orders for.
