"""How each trade of a review measures against the rule."""

from exchange.reviews.state import Disputed, Review, Role
from exchange.rules import clearly_erroneous as rule


class Finding:
    def __init__(
        self, trade: Disputed, percent: int, meets_guideline: bool, outlier: bool, timely: bool
    ) -> None:
        self.trade = trade
        self.percent = percent
        self.meets_guideline = meets_guideline
        self.outlier = outlier
        self.timely = timely

    def qualifies(self) -> bool:
        return self.meets_guideline and self.timely


def is_large_event(review: Review) -> bool:
    return review.event_symbols >= rule.LARGE_EVENT_SYMBOLS


def findings(review: Review) -> list[Finding]:
    found = [_measure(review, trade) for trade in review.trades]
    if is_large_event(review):
        # (a)(2)(C)(ii) reaches every trade of the period, once any part of the filing is timely.
        timely = any(finding.timely for finding in found if finding.trade.filed)
        for finding in found:
            finding.timely = timely
    return found


def _measure(review: Review, trade: Disputed) -> Finding:
    filing, execution, reference = review.filing, trade.execution, trade.reference_price
    percent = rule.guideline_percent(
        reference, execution.regular_hours, execution.leverage, review.event_symbols
    )
    either_side = filing.side is None or is_large_event(review)
    harm = rule.harm(execution.price, reference, None if either_side else filing.side is Role.BUYER)
    outlier = filing.outside_52_week_range or rule.is_outlier(harm, reference, percent)
    deadline_ns = rule.filing_deadline_ns(execution.time_ns, outlier, filing.routed)
    timely = filing.own_motion or review.filed_ns <= deadline_ns
    return Finding(trade, percent, rule.meets(harm, reference, percent), outlier, timely)
