"""Reviews and trades as the page shows them, with what may be done next and why not the rest."""

from contextlib import closing
from typing import Any

from exchange.messages.broken_fill import BreakReason
from exchange.trade_reviews import messages
from exchange.trade_reviews.findings import is_large_event
from exchange.trade_reviews.registry import ReviewRegistry
from exchange.trade_reviews.search import Search
from exchange.trade_reviews.state import Decision, Disputed, Filing, Review, Role, Stage
from gateways.console.panels import paging

_NAMED_TRADES = 3
# By stage and decision. Overturning a ruling of "stand" breaks the trades.
_OUTCOMES = {
    (Stage.RULED, Decision.BREAK): "broken",
    (Stage.RULED, Decision.STAND): "stands",
    (Stage.APPEALED, Decision.BREAK): "broken, under appeal",
    (Stage.APPEALED, Decision.STAND): "stands, under appeal",
    (Stage.UPHELD, Decision.BREAK): "broken, upheld on appeal",
    (Stage.UPHELD, Decision.STAND): "stands, upheld on appeal",
    (Stage.OVERTURNED, Decision.BREAK): "break overturned on appeal, but not undone",
    (Stage.OVERTURNED, Decision.STAND): "broken on appeal",
}


def page(registry: ReviewRegistry, cursor: int | None) -> paging.Page:
    reviews = registry.state.reviews
    return paging.newest_first([list(reviews)], cursor, lambda key: summary(reviews[key]))


def summary(review: Review) -> dict[str, Any]:
    named = [trade.execution for trade in review.trades[:_NAMED_TRADES]]
    return {
        "id": review.id,
        "time_ms": review.filed_ns // 1_000_000,
        "is_waiting": review.stage in (Stage.OPEN, Stage.APPEALED),
        "outcome": _OUTCOMES[review.stage, review.decision] if review.decision else "open",
        "trades": [(each.symbol, each.match) for each in named],
        "trade_count": len(review.trades),
        "basis": review.filing.basis,
    }


def steps_allowed(registry: ReviewRegistry, review: Review) -> dict[str, str]:
    """For each step of this stage, by its name in the page: why it is refused, or "" if not."""
    number, steps = review.id, dict[str, messages.AboutReview]()
    if review.stage is Stage.OPEN:
        steps |= {each.value: messages.Rule(number, each) for each in Decision}
        steps["reference-price"] = messages.SetReference(number, "", 0, "")
        steps["factor"] = messages.AddFactor(number, "")
        steps["ask"] = messages.AskForInformation(number, "")
        steps |= {f"inform-{side}": messages.GiveInformation(number, side, "") for side in Role}
        if review.period is not None and is_large_event(review):
            steps["period"] = messages.SetPeriod(number, review.period, [])
    elif review.stage is Stage.RULED:
        steps |= {f"appeal-{side}": messages.Appeal(number, side, "") for side in Role}
    elif review.stage is Stage.APPEALED:
        steps["uphold"] = messages.DecideAppeal(number, False)
        steps["overturn"] = messages.DecideAppeal(number, True)
    steps |= {f"disclose-{side}": messages.Disclose(number, side) for side in Role}
    return {name: registry.refusal(message) for name, message in steps.items()}


def requests_allowed(registry: ReviewRegistry, match: int) -> dict[str, str]:
    """The same, for what can be asked about one of today's trades."""
    with closing(Search(registry.sequencer, [])) as search:
        execution = search.by_match(match)
    assert execution is not None
    trades = [Disputed(execution, execution.last_sale)]
    filings = {side.value: Filing(side, "", False, False, False) for side in Role}
    filings["own-motion"] = Filing(None, "", True, False, False)
    requests: dict[str, messages.Message] = {
        name: messages.Open(filing, trades, None, None) for name, filing in filings.items()
    }
    requests["break"] = messages.BreakOutright(execution, BreakReason.SUPERVISOR)
    return {name: registry.refusal(message) for name, message in requests.items()}
