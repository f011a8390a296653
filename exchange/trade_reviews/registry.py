"""The day's reviews under Rule 3312: a journaled source, like a port."""

from typing import Final

import msgspec

from exchange.messages.commands import AdvanceClock, Defer
from exchange.rules import clearly_erroneous as rule
from exchange.sequencer import Sequencer
from exchange.sources import Source
from exchange.trade_reviews import messages
from exchange.trade_reviews.breaking import CAUSES, TradeBreaker
from exchange.trade_reviews.findings import Finding, findings, is_reviewable, was_within_bands
from exchange.trade_reviews.procedure import Procedure, past_next_open
from exchange.trade_reviews.state import Disputed, Review, ReviewsState, Stage

MAX_REVIEWS: Final = 100_000
_SOURCE: Final = "#reviews"
_messages: Final = msgspec.msgpack.Decoder(messages.AnyMessage)
_states: Final = msgspec.msgpack.Decoder(ReviewsState)


class ReviewRegistry(Source):
    """Holds every review, and takes each filing, ruling and appeal that the control API gets."""

    def __init__(self, sequencer: Sequencer) -> None:
        self.sequencer = sequencer
        self.state = ReviewsState()
        self.rule_after_ns: int | None = None  # The setting. Each `Open` journals its own copy.
        self._venue = sequencer.venue
        self._reviews_of: dict[int, set[int]] = {}  # By match: the reviews that hold it now.
        sequencer.sources[_SOURCE] = self

    def breaker(self) -> TradeBreaker:
        return TradeBreaker(self.sequencer, self.state)

    def findings(self, review: Review) -> list[Finding]:
        return findings(review, self._venue.rulebook)

    def submit(self, message: messages.Message) -> str:
        """Journal a message and act on it, or else say why the rule does not allow it."""
        self.sequencer.submit(AdvanceClock(0))  # Deadlines are judged by this turn's time.
        refusal = self.refusal(message)
        if not refusal:
            data = msgspec.msgpack.encode(message)
            self.sequencer.record_message(_SOURCE, data)
            self.receive(data)
        return refusal

    def receive(self, message: bytes) -> None:
        told = _messages.decode(message)
        if isinstance(told, messages.Open):
            self._open(told)
        elif isinstance(told, messages.BreakOutright):
            self.breaker().break_all([told.execution], told.reason, CAUSES[told.reason], 0)
        elif told.review in self.state.reviews:  # A timer may outlive a reset.
            review = self.state.reviews[told.review]
            if isinstance(told, messages.SetPeriod):
                for trade in review.trades:
                    self._reviews_of[trade.execution.match].discard(review.id)
                self._index(review.id, told.trades)
            if not isinstance(told, messages.RulingDue):
                self._procedure(review).act(told)
            self._rule_if_due(review)

    def inherit(self, state: ReviewsState) -> None:
        """Take over what the day before left."""
        if state != ReviewsState():
            self.sequencer.record_fact(_SOURCE, msgspec.msgpack.encode(state))

    def restore(self, fact: bytes) -> None:
        self.load(fact)
        for review in self.state.reviews.values():
            if review.automatic_ns and review.stage is Stage.OPEN:
                self._wake_at(max(review.automatic_ns, self._venue.now_ns + 1), review)

    def save(self) -> bytes:
        """Without the timers, which are the day's."""
        return msgspec.msgpack.encode(self.state)

    def load(self, data: bytes) -> None:
        self.state = _states.decode(data)
        self._reviews_of.clear()
        for review in self.state.reviews.values():
            self._index(review.id, review.trades)

    def forget_all(self) -> None:
        """Review numbers go on."""
        self.state = ReviewsState(self.state.last_id)
        self._reviews_of.clear()

    def _index(self, review: int, trades: list[Disputed]) -> None:
        for trade in trades:
            self._reviews_of.setdefault(trade.execution.match, set()).add(review)

    def refusal(self, message: messages.Message) -> str:
        """Why the rule does not allow this now; empty if it does."""
        if isinstance(message, messages.AboutReview):
            return self._procedure(self.state.reviews[message.review]).refusal(message)
        if isinstance(message, messages.BreakOutright):
            executions, is_unasked = [message.execution], True
        else:
            assert isinstance(message, messages.Open)
            if len(self.state.reviews) >= MAX_REVIEWS:
                return f"a day has at most {MAX_REVIEWS:,} reviews"
            executions = [trade.execution for trade in message.trades if trade.filed]
            is_unasked = message.filing.own_motion
        breaker = self.breaker()
        for execution in executions:
            if breaker.is_broken(execution):
                return f"match {execution.match} is broken already"
            if isinstance(message, messages.Open) and not is_reviewable(
                execution, message.filing, self._venue.rulebook
            ):
                return (
                    f"match {execution.match} is not reviewable, since it was within the price "
                    "bands in market hours; if their reference was wrong, give "
                    "erroneous_reference, or on the command line --erroneous-reference"
                )
        if isinstance(message, messages.Open) and (settled := self._settled(message)):
            return settled
        return past_next_open(executions, self._venue.now_ns) if is_unasked else ""

    def _settled(self, told: messages.Open) -> str:
        """A party's remedy against a ruling is the appeal, whose outcome binds officials too."""
        matches = {trade.execution.match for trade in told.trades if trade.filed}
        earlier = {each for match in matches for each in self._reviews_of.get(match, set())}
        for review in [self.state.reviews[each] for each in sorted(earlier)]:
            if told.filing.own_motion:
                binds = review.stage in (Stage.UPHELD, Stage.OVERTURNED)
            else:
                binds = review.stage is not Stage.OPEN and review.filing.side is told.filing.side
            for trade in review.trades if binds else []:
                if trade.execution.match in matches:
                    return f"match {trade.execution.match} has been ruled on in review {review.id}"
        return ""

    def _open(self, told: messages.Open) -> None:
        state, now_ns = self.state, self._venue.now_ns
        filed = [trade.execution for trade in told.trades if trade.filed]
        symbols = rule.event_symbols([e.symbol for e in filed], [e.time_ns for e in filed])
        for trade in told.trades:
            if was_within_bands(trade.execution, self._venue.rulebook):
                trade.reference_price = 0  # The official must supply the right one (rule C11).
        state.last_id += 1
        review = Review(state.last_id, told.filing, now_ns, told.trades, symbols, told.period)
        state.reviews[review.id] = review
        self._index(review.id, review.trades)
        self._procedure(review).open()
        if told.rule_after_ns is not None:
            review.automatic_ns = now_ns + told.rule_after_ns
            if told.rule_after_ns:
                self._wake_at(review.automatic_ns, review)
            self._rule_if_due(review)

    def _rule_if_due(self, review: Review) -> None:
        now_ns = self._venue.now_ns
        if review.stage is not Stage.OPEN or not 0 < review.automatic_ns <= now_ns:
            return
        if review.information_owed and now_ns < review.information_due_ns:
            self._wake_at(review.information_due_ns, review)
        else:
            self._procedure(review).rule_unattended()

    def _wake_at(self, due_ns: int, review: Review) -> None:
        message = msgspec.msgpack.encode(messages.RulingDue(review.id))
        self.sequencer.apply(Defer(due_ns, _SOURCE, message))

    def _procedure(self, review: Review) -> Procedure:
        return Procedure(review, self._venue.now_ns, self.breaker(), self._venue.rulebook)

    def on_reset(self, symbol: str, mpid: str) -> None:
        if not symbol and not mpid:
            self.forget_all()
