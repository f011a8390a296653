"""The numbers and switches of the rules, as one edition of the rulebook gives them."""

from dataclasses import dataclass
from datetime import time
from typing import Final

from exchange.securities.prices import CENT, DOLLAR, UNLIMITED


@dataclass(frozen=True)
class Rulebook:
    """A day starts with one, and keeps it. The rules read it, and never ask for its edition."""

    edition: str
    # The hours of a trading day, in New York.
    system_open: time = time(8)
    market_open: time = time(9, 30)
    opening_period_ends: time = time(9, 45)
    closing_period_begins: time = time(15, 35)
    market_close: time = time(16)
    system_close: time = time(17)
    # Rule 3301B: an order's size, and how far past the NBBO a peg may trade.
    max_shares: int = 999_999
    collar_amount: int = 25 * CENT
    collar_percent: int = 5
    # Rule 3301A(b)(4): the improvement for which a Post-Only takes, from $1.00 and below it.
    post_only_improvement: int = CENT
    post_only_improvement_per_thousand: int = 3
    # Rule 3301A(b): a Market Maker Peg's Designated Percentages, in tenths of a percent.
    tier_1_peg_distance: int = 80
    tier_1_peg_distance_near_open_or_close: int = 200
    tier_2_peg_distance: int = 280
    sub_dollar_peg_distance: int = 300
    # Regulation SHO 203(b), for a protocol in which a short sale says whether it has a locate.
    requires_locate: bool = True
    # Rule 3317(c)(3)(D): a block is excepted from Trade-at.
    block_shares: int = 5_000
    # From this size, displayed shares in a pro rata symbol have a liquidity flag of their own.
    large_order_shares: int = 2_000
    # Market-wide circuit breakers of levels 1 and 2.
    breaker_halt_minutes: int = 15
    breaker_cutoff: time = time(15, 25)
    # Rule 3312(a)(2)(C)(i): up to each Reference Price, the guideline in percent.
    erroneous_guidelines: tuple[tuple[int, int], ...] = (
        (25 * DOLLAR, 10),
        (50 * DOLLAR, 5),
        (UNLIMITED, 3),
    )


DEFAULT_RULEBOOK: Final = Rulebook("2016")
EDITIONS: Final = {DEFAULT_RULEBOOK.edition: DEFAULT_RULEBOOK}
