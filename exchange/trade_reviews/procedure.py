"""The course of one review: what may be done at each stage, and the record that it leaves."""

from typing import Final

from exchange.day import calendar
from exchange.messages.broken_fill import BreakReason
from exchange.orders.causes import Cause
from exchange.rules import clearly_erroneous as rule
from exchange.rules.rulebook import Rulebook
from exchange.securities.prices import format_price
from exchange.trade_reviews import messages
from exchange.trade_reviews.breaking import TradeBreaker
from exchange.trade_reviews.findings import Finding, findings, is_large_event
from exchange.trade_reviews.state import Decision, Execution, Review, Role, Stage, Step

MAX_STEPS: Final = 1_000
_REQUESTS: Final = "3312(a)(2)"
_GUIDELINES: Final = "3312(a)(2)(C)(i)"
_LARGE_EVENTS: Final = "3312(a)(2)(C)(ii)"
_FACTORS: Final = "3312(a)(2)(C)(iii)"
_OWN_MOTION: Final = "3312(b)(2)"
_APPEALS: Final = "3312(c)(1)"
_NAMES: Final = {Role.BUYER: "buyer", Role.SELLER: "seller"}
_OTHER: Final = {Role.BUYER: Role.SELLER, Role.SELLER: Role.BUYER}
_LISTED_MATCHES: Final = 10


class Procedure:
    """A review at one instant. `act` is only for a message that `refusal` has passed."""

    def __init__(
        self, review: Review, now_ns: int, breaker: TradeBreaker, rulebook: Rulebook
    ) -> None:
        self._review = review
        self._now_ns = now_ns
        self._breaker = breaker
        self._rulebook = rulebook
        self._found: list[Finding] | None = None

    def refusal(self, message: messages.AboutReview) -> str:
        review = self._review
        if isinstance(message, messages.DecideAppeal):
            if review.stage is not Stage.APPEALED:
                return f"review {review.id} has no appeal waiting"
            breaks = message.overturn and review.decision is Decision.STAND
            return self._why_unbreakable([]) if breaks else ""
        if isinstance(message, messages.Appeal):
            return self._appeal_refusal()
        if review.stage is not Stage.OPEN and not isinstance(message, messages.Disclose):
            return f"review {review.id} has been ruled on already"
        if isinstance(message, messages.Rule):
            return self._ruling_refusal(message)
        if len(review.steps) >= MAX_STEPS:
            return f"a review's record holds {MAX_STEPS:,} steps, besides its ruling and appeal"
        return self._step_refusal(message)

    def open(self) -> None:
        review, filing = self._review, self._review.filing
        trades = _name([trade.execution for trade in review.trades if trade.filed])
        if filing.side is None or filing.own_motion:
            why = f"A Senior Official, unasked, began a review of {trades}."
            self._note("opened", _OWN_MOTION, why, filing.side, filing.basis)
        else:
            why = f"The {_NAMES[filing.side]} asked for a review of {trades}."
            self._note("requested", _REQUESTS, why, filing.side, filing.basis)
        if review.event_symbols:
            why = f"It is a Multi-Stock Event of {review.event_symbols} securities."
            paragraph = _LARGE_EVENTS if is_large_event(review) else _GUIDELINES
            self._note("multi-stock-event", paragraph, why)
        self._measure()

    def act(self, message: messages.AboutReview) -> None:
        review = self._review
        if isinstance(message, messages.Rule):
            self._rule(message.decision, message.matches, "")
        elif isinstance(message, messages.SetReference):
            for trade in review.trades:
                if trade.execution.symbol == message.symbol:
                    trade.reference_price = message.price
            why = f"The Reference Price of {message.symbol} is now {format_price(message.price)}."
            self._note("reference-price", _GUIDELINES, why, None, message.reason)
            self._measure()
        elif isinstance(message, messages.SetPeriod):
            review.period, review.trades = message.period, message.trades
            start, end = _clock(message.period.start_ns), _clock(message.period.end_ns)
            self._note("period", _LARGE_EVENTS, f"The review period is {start} to {end}.")
            self._measure()
        elif isinstance(message, messages.AddFactor):
            review.factors.append(message.factor)
            self._note("factor", _FACTORS, "An additional factor counts.", None, message.factor)
        elif isinstance(message, messages.Appeal):
            review.stage = Stage.APPEALED
            why = f"The {_NAMES[message.side]} appealed."
            self._note("appealed", _APPEALS, why, message.side, message.basis)
            self._notify([_OTHER[message.side]], _APPEALS, "the appeal")
        elif isinstance(message, messages.DecideAppeal):
            self._decide_appeal(message.overturn)
        else:
            self._pass_information(message)

    def rule_unattended(self) -> None:
        may_break = not self._ruling_refusal(messages.Rule(self._review.id, Decision.BREAK))
        self._rule(Decision.BREAK if may_break else Decision.STAND, [], ", automatically")

    def _findings(self) -> list[Finding]:
        if self._found is None:
            self._found = findings(self._review, self._rulebook)
        return self._found

    def _step_refusal(self, message: messages.AboutReview) -> str:
        review = self._review
        if isinstance(message, messages.AddFactor) and review.event_symbols:
            return f"Rule {_FACTORS} allows no additional factors in a Multi-Stock Event"
        if isinstance(message, messages.SetReference) and is_large_event(review):
            return "with 20 or more securities, Reference Prices are chosen with the review period"
        if isinstance(message, messages.SetPeriod) and self._is_future(message.period.end_ns):
            return f"the period must be over, and it is now {_clock(self._now_ns)}"
        if isinstance(message, messages.GiveInformation) and not review.information_due_ns:
            return "no supporting information has been asked for"
        if isinstance(message, messages.Disclose) and not self._given_by(_OTHER[message.side]):
            return f"the {_NAMES[_OTHER[message.side]]} has given no information"
        return ""

    def _is_future(self, time_ns: int) -> bool:
        return time_ns // 1_000 > self._now_ns // 1_000  # People give times to the microsecond.

    def _appeal_refusal(self) -> str:
        review = self._review
        if review.stage is Stage.OPEN:
            return f"review {review.id} has no ruling to appeal"
        if review.stage is not Stage.RULED:
            return f"review {review.id} has been appealed already"
        if is_large_event(review):
            return "a ruling made jointly with other markets cannot be appealed"
        if self._now_ns > review.ruled_ns + rule.HALF_HOUR_NS:
            return f"the time to appeal ended at {_clock(review.ruled_ns + rule.HALF_HOUR_NS)}"
        return ""

    def _ruling_refusal(self, ruling: messages.Rule) -> str:
        review = self._review
        executions = [trade.execution for trade in review.trades]
        too_late = review.filing.own_motion and past_next_open(executions, self._now_ns)
        must_nullify = is_large_event(review) and not too_late and self._to_break([])
        if must_nullify and (ruling.decision is Decision.STAND or ruling.matches):
            return f"Rule {_LARGE_EVENTS} nullifies all the trades that are 30% away"
        if ruling.decision is Decision.STAND:
            return ""
        return too_late or self._why_unbreakable(ruling.matches)

    def _why_unbreakable(self, matches: list[int]) -> str:
        """Of the named trades, or with none named, of them all."""
        allowed = {execution.match for execution in self._to_break(matches)}
        if allowed and allowed.issuperset(matches):
            return ""
        found = {finding.trade.execution.match: finding for finding in self._findings()}
        match = next(match for match in matches or list(found) if match not in allowed)
        if match not in found:
            return f"match {match} is not in review {self._review.id}"
        finding, reference = found[match], found[match].trade.reference_price
        if self._breaker.is_broken(finding.trade.execution):
            cause = "is broken already"
        elif not finding.timely:
            cause = "was filed too late"
        elif not reference:
            cause = "has no Reference Price: set one"
        else:
            cause = f"is not {finding.percent}% worse than {format_price(reference)}"
        return f"{'' if matches else 'no trade may be broken: '}match {match} {cause}"

    def _to_break(self, matches: list[int]) -> list[Execution]:
        """Factors reach a trade within the guidelines if it is named, or if none is beyond them."""
        review, named = self._review, set(matches)
        timely = [
            finding
            for finding in self._findings()
            if finding.timely and (not named or finding.trade.execution.match in named)
        ]
        chosen = [finding for finding in timely if finding.meets_guideline]
        if review.factors and (named or not chosen):
            chosen = [each for each in timely if each.meets_guideline or not each.is_under_plan]
        executions = [finding.trade.execution for finding in chosen]
        return [each for each in executions if not self._breaker.is_broken(each)]

    def _measure(self) -> None:
        self._found = None  # The trades, or their Reference Prices, have changed.
        review, found = self._review, self._findings()
        qualifying = len([finding for finding in found if finding.qualifies()])
        late = len([finding for finding in found if not finding.timely])
        why = f"Trades that qualify: {qualifying:,} of {len(found):,}."
        self._note("measured", _GUIDELINES, why + (f" Filed too late: {late:,}." if late else ""))
        side = None if review.filing.own_motion else review.filing.side
        if qualifying and side is not None and not review.has_step("notice"):
            self._notify([_OTHER[side]], _REQUESTS, "the request")

    def _pass_information(self, message: messages.AboutReview) -> None:
        review = self._review
        if isinstance(message, messages.AskForInformation):
            review.information_due_ns = self._now_ns + rule.HALF_HOUR_NS
            review.information_owed = list(Role)
            why = f"Each party owes supporting information by {_clock(review.information_due_ns)}."
            self._note("information-requested", _REQUESTS, why, None, message.question)
        elif isinstance(message, messages.GiveInformation):
            review.information_owed = [s for s in review.information_owed if s is not message.side]
            is_late = self._now_ns > review.information_due_ns
            type, when = ("late-information", "late") if is_late else ("information", "in time")
            why = f"The {_NAMES[message.side]} gave supporting information, {when}."
            self._note(type, _REQUESTS, why, message.side, message.text)
        elif isinstance(message, messages.Disclose):
            other = _OTHER[message.side]
            why = f"The {_NAMES[message.side]} was shown the {_NAMES[other]}'s latest information."
            self._note("disclosed", _REQUESTS, why, message.side, self._given_by(other)[-1])

    def _given_by(self, side: Role) -> list[str]:
        kinds = ("information", "late-information")
        return [
            step.text for step in self._review.steps if step.type in kinds and step.side is side
        ]

    def _rule(self, decision: Decision, matches: list[int], manner: str) -> None:
        review = self._review
        review.stage, review.decision, review.ruled_ns = Stage.RULED, decision, self._now_ns
        broken = self._to_break(matches) if decision is Decision.BREAK else []
        cause, paragraph = self._ground(broken)
        why = f"Ruled{manner}: " + (f"{_name(broken)} null and void." if broken else "no action.")
        if review.filing.own_motion and self._now_ns > review.filed_ns + rule.HALF_HOUR_NS:
            why += " Only extraordinary circumstances allow more than 30 minutes from detection."
        self._note("ruled", paragraph, why)
        self._breaker.break_all(broken, BreakReason.CLEARLY_ERRONEOUS, cause, review.id)
        self._notify(list(Role), paragraph, "the ruling")

    def _ground(self, broken: list[Execution]) -> tuple[Cause, str]:
        review = self._review
        if is_large_event(review):
            return Cause.MULTI_STOCK_EVENT, _LARGE_EVENTS
        if review.filing.own_motion:
            return Cause.OWN_MOTION, _OWN_MOTION
        beyond = {each.trade.execution.match for each in self._findings() if each.meets_guideline}
        if any(execution.match not in beyond for execution in broken):
            return Cause.ADDITIONAL_FACTORS, _FACTORS
        return Cause.CLEARLY_ERRONEOUS, _GUIDELINES

    def _decide_appeal(self, overturn: bool) -> None:
        review = self._review
        review.stage = Stage.OVERTURNED if overturn else Stage.UPHELD
        if not overturn:
            why = f"The ruling is upheld, and the appellant owes ${rule.APPEAL_FEE_DOLLARS}."
        elif review.decision is Decision.BREAK:
            why = "The ruling is overturned. No message undoes a break: the parties settle it."
        else:
            broken, reason = self._to_break([]), BreakReason.CLEARLY_ERRONEOUS
            why = f"The ruling is overturned: {_name(broken)} null and void."
            self._breaker.break_all(broken, reason, Cause.BROKEN_ON_APPEAL, review.id)
        self._note("appeal-decided", _APPEALS, why)
        self._notify(list(Role), _APPEALS, "the appeal's outcome, which is final")

    def _notify(self, sides: list[Role], paragraph: str, news: str) -> None:
        executions = [trade.execution for trade in self._review.trades]
        for side in sides:
            firms = {
                (each.buyer if side is Role.BUYER else each.seller).mpid for each in executions
            }
            why = f"The {_NAMES[side]} ({', '.join(sorted(firms))}) was notified of {news}."
            self._note("notice", paragraph, why, side)

    def _note(
        self, type: str, paragraph: str, why: str, side: Role | None = None, text: str = ""
    ) -> None:
        self._review.steps.append(Step(self._now_ns, type, paragraph, why, side, text))


def past_next_open(executions: list[Execution], now_ns: int) -> str:
    """(b)(2): why it is too late to act on these unasked; empty if it is not."""
    for each in executions:
        if 0 < each.next_open_ns < now_ns:
            ended = f"{calendar.in_new_york(each.next_open_ns):%H:%M on %Y-%m-%d}"
            return (
                f"under Rule {_OWN_MOTION} the time to act on match {each.match} ended at {ended}"
            )
    return ""


def _name(executions: list[Execution]) -> str:
    if len(executions) > _LISTED_MATCHES:
        return f"{len(executions):,} trades"
    numbers = ", ".join([str(execution.match) for execution in executions])
    return f"match {numbers}" if len(executions) == 1 else f"matches {numbers}"


def _clock(time_ns: int) -> str:
    return f"{calendar.in_new_york(time_ns):%H:%M:%S}"
