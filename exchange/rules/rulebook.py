"""The numbers and switches of the rules, as one edition of the rulebook gives them.

The defaults are those of 2016. The labels C1 to C26 are those of `docs/reference/editions.md`.
"""

from dataclasses import dataclass, replace
from datetime import datetime, time
from typing import Final

from exchange.securities.listing import Algorithm
from exchange.securities.prices import CENT, DOLLAR, UNLIMITED


@dataclass(frozen=True)
class Rulebook:
    """A day starts with one, and keeps it. The rules read it, and never ask for its edition."""

    edition: str
    manual_start: datetime = datetime(2016, 12, 12, 10)  # Unless the venue file gives another.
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
    # C1: how far through the NBBO a limit may be, which is the greater of these. 0 is any distance.
    limit_protection_percent: int = 0
    limit_protection_amount: int = 0
    # C2 and C22
    post_only_locks_hidden: bool = False
    offers_post_only_cancels: bool = False
    post_only_improves_on_limit: bool = False
    # C3 and C5
    offers_trade_now: bool = False
    offers_minimum_for_each: bool = False
    # C6: how long a peg waits for a price. With 0, a new one is rejected and a resting one stays.
    peg_wait_seconds: int = 0
    # C7
    discretion_posts_first: bool = False
    # C8: up to each prior close, the round lot.
    round_lots: tuple[tuple[int, int], ...] = ((UNLIMITED, 100),)
    # C9
    odd_lots_add_up_across_prices: bool = False
    # C10 and C23: the taker's choices govern, at a level that both orders have chosen.
    self_match_has_levels: bool = False
    # C11: in market hours, the bands take the place of review.
    bands_replace_review: bool = False
    # C12 and C26, for bands that we compute.
    doubles_bands_at_open: bool = True
    first_reference_is_prior_close: bool = False
    # C13
    may_resume_alone: bool = True
    halt_cancels_midpoint_orders: bool = False
    renumbered_paragraphs: tuple[tuple[str, str], ...] = ()
    # C14
    has_tick_pilot: bool = True
    # C15, unless the venue file says otherwise.
    has_early_closes: bool = False
    # C19: where the fees differ from those in `exchange.rules.fees`.
    fee_rates: tuple[tuple[str, int], ...] = ()
    # C21: every strategy, with child orders, rather than four that fill at once.
    routes_by_table: bool = False
    # C24: how often the system may update one order; the second is for primary and Market Maker
    # Pegs. With 0, the limit is instead on the rounds of repricing after one command.
    max_updates: int = 0
    max_peg_updates: int = 0
    # C25
    default_algorithm: Algorithm = Algorithm.PRICE_TIME

    def round_lot(self, prior_close: int) -> int:
        """For a symbol that is given none. With no prior close, it is a new stock's."""
        return next(lot for up_to, lot in self.round_lots if prior_close <= up_to)

    def cite(self, paragraph: str) -> str:
        """The number that a paragraph of the filings has in this edition."""
        for old, new in self.renumbered_paragraphs:
            if paragraph.startswith(old):
                return new + paragraph.removeprefix(old)
        return paragraph

    def with_early_close(self) -> "Rulebook":
        """C15: whatever is tied to the close moves with it."""
        return replace(
            self,
            breaker_cutoff=time(12, 25),
            closing_period_begins=time(12, 35),
            market_close=time(13),
            system_close=time(14),
        )


DEFAULT_RULEBOOK: Final = Rulebook("2016")
_RULEBOOK_2026: Final = Rulebook(
    "2026",
    manual_start=datetime(2026, 12, 14, 10),
    limit_protection_percent=10,
    limit_protection_amount=50 * CENT,
    post_only_locks_hidden=True,
    offers_post_only_cancels=True,
    post_only_improves_on_limit=True,
    offers_trade_now=True,
    offers_minimum_for_each=True,
    peg_wait_seconds=1,
    discretion_posts_first=True,
    round_lots=((250 * DOLLAR, 100), (1_000 * DOLLAR, 40), (10_000 * DOLLAR, 10), (UNLIMITED, 1)),
    odd_lots_add_up_across_prices=True,
    self_match_has_levels=True,
    bands_replace_review=True,
    doubles_bands_at_open=False,
    first_reference_is_prior_close=True,
    may_resume_alone=False,
    halt_cancels_midpoint_orders=True,
    renumbered_paragraphs=(("3100(a)(5)", "3100(a)(2)"),),
    has_tick_pilot=False,
    has_early_closes=True,
    fee_rates=(
        ("added", -200_000),
        ("added_large", -200_000),
        ("added_reserve", -200_000),
        ("added_midpoint", -180_000),
        ("added_hidden", -50_000),
        ("sub_dollar_removed", 30),
    ),
    routes_by_table=True,
    max_updates=10_000,
    max_peg_updates=1_000,
    default_algorithm=Algorithm.PRO_RATA_PRICE_SETTER,
)
EDITIONS: Final = {rulebook.edition: rulebook for rulebook in (DEFAULT_RULEBOOK, _RULEBOOK_2026)}
