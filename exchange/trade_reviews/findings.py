"""How each trade of a review measures against the rule."""

from dataclasses import dataclass
from decimal import Decimal

from exchange.rules import clearly_erroneous as rule
from exchange.rules.rulebook import Rulebook
from exchange.trade_reviews.state import Disputed, Execution, Filing, Period, Review, Role


@dataclass
class Finding:
    """How one trade measures against its guideline and its filing deadline."""

    trade: Disputed
    percent: int | Decimal
    meets_guideline: bool
    outlier: bool
    timely: bool
    is_under_plan: bool  # Its bands have taken the place of the guidelines and the factors.

    def qualifies(self) -> bool:
        return self.meets_guideline and self.timely


def is_large_event(review: Review) -> bool:
    return review.event_symbols >= rule.LARGE_EVENT_SYMBOLS


def large_event_period(filed: list[Execution]) -> Period | None:
    """The period that a filing spans, if it is a Multi-Stock Event of 20 or more securities."""
    times_ns = [each.time_ns for each in filed]
    is_large = (
        rule.event_symbols([each.symbol for each in filed], times_ns) >= rule.LARGE_EVENT_SYMBOLS
    )
    return Period(min(times_ns), max(times_ns)) if is_large else None


def is_under_plan(execution: Execution, rulebook: Rulebook) -> bool:
    return rulebook.bands_replace_review and execution.bands is not None


def was_within_bands(execution: Execution, rulebook: Rulebook) -> bool:
    bands = execution.bands
    if bands is None or not rulebook.bands_replace_review:
        return False
    return bands.lower <= execution.price <= bands.upper


def is_reviewable(execution: Execution, filing: Filing, rulebook: Rulebook) -> bool:
    """A trade within its bands is not, unless their reference was wrong (rule C11)."""
    return filing.erroneous_reference or not was_within_bands(execution, rulebook)


def findings(review: Review, rulebook: Rulebook) -> list[Finding]:
    found = [_measure(review, trade, rulebook) for trade in review.trades]
    if is_large_event(review):
        # (a)(2)(C)(ii) reaches every trade of the period, once any part of the filing is timely.
        timely = any(finding.timely for finding in found if finding.trade.filed)
        for finding in found:
            finding.timely = timely
    return found


def _measure(review: Review, trade: Disputed, rulebook: Rulebook) -> Finding:
    filing, execution, reference = review.filing, trade.execution, trade.reference_price
    bands, leverage = execution.bands, execution.leverage
    under_plan = is_under_plan(execution, rulebook)
    if bands is not None and under_plan:
        percent = rule.band_percent(reference, bands.prior_close, bands.luld_tier, leverage)
    else:
        hours, in_event = execution.regular_hours, review.event_symbols
        percent = rule.guideline_percent(reference, hours, leverage, in_event, rulebook)
    either_side = filing.side is None or is_large_event(review)
    harm = rule.harm(execution.price, reference, None if either_side else filing.side is Role.BUYER)
    is_far = filing.outside_52_week_range or rule.is_outlier(harm, reference, percent)
    outlier = is_far and not under_plan
    deadline_ns = rule.filing_deadline_ns(execution.time_ns, outlier, filing.routed)
    timely = filing.own_motion or review.filed_ns <= deadline_ns
    meets = rule.meets(harm, reference, percent) and is_reviewable(execution, filing, rulebook)
    return Finding(trade, percent, meets, outlier, timely, under_plan)
