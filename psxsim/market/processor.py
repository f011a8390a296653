"""A stand-in for the consolidated processor and the listing market, in one symbol."""

from collections import deque
from collections.abc import Callable

from exchange.day.calendar import SECOND_NS
from exchange.day.state import NEVER_NS
from exchange.messages.commands import SetBands, SetShortSaleTest, SetStatus, Status
from psxsim.market import luld_plan
from psxsim.market.specs import MarketSpec
from psxsim.market.symbol_access import SymbolAccess


class Processor:
    """The `hear` methods only take note, since a command is under way. `review` must follow."""

    def __init__(self, stage: SymbolAccess, spec: MarketSpec) -> None:
        self.due_ns = 0
        self.state = luld_plan.State.NORMAL
        self.pauses = 0
        self.pauses_on_fed_bands = False
        self.auction: Callable[[], int] = lambda: stage.market.buy.last_sale
        self._stage, self._memo, self._spec = stage, stage.memo, spec
        self._reference_ns = stage.day.now_ns
        self._limit_ns = 0  # When the limit state began.
        self._awaits_opening = not stage.memo.reference
        self._has_yielded = False  # Since the last review.
        self._lowest = 0  # Of the trades since the last review.
        # By the second, which bounds it: that second's start, its trades, and their prices' sum.
        self._window: deque[list[int]] = deque()
        self._trades = self._sum = 0
        self.hear_quotes()

    def yields(self) -> bool:
        """Whether the bands are a feed's."""
        market = self._stage.market
        return (market.lower_band, market.upper_band) not in ((0, 0), self._memo.bands)

    def hear_bands(self) -> None:
        """From someone else. Even if they equal ours, they are now that feed's."""
        self._has_yielded = self._has_yielded or self._memo.bands != (0, 0)
        self._memo.bands = (0, 0)

    def hear_trade(self, price: int) -> None:
        day = self._stage.day
        if not day.market_hours:
            return
        self._lowest = min(self._lowest or price, price)
        if self._awaits_opening and self._stage.is_trading():
            self._awaits_opening = False
            self._begin_from(price)
        second_ns = day.now_ns // SECOND_NS * SECOND_NS
        if not self._window or self._window[-1][0] != second_ns:
            self._window.append([second_ns, 0, 0])
        self._count(self._window[-1], 1, price)

    def hear_break(self, match: int, price: int) -> None:
        tape = self._stage.day.tape
        if match in tape.matches():
            second_ns = tape.get(match).time_ns // SECOND_NS * SECOND_NS
            for row in self._window:
                if row[0] == second_ns and row[1] and row[2] >= price:
                    self._count(row, -1, -price)

    def hear_status(self, status: Status) -> None:
        if status is not Status.PAUSED and self._stage.core.halt.status is not Status.PAUSED:
            self._memo.reopening_ns = 0  # Someone else has ended the pause, or made it a halt.
        if status is not Status.TRADING:
            self._awaits_opening = True

    def hear_quotes(self) -> bool:
        """Whether a limit state has begun or ended."""
        stage, was_limit = self._stage, self.state is luld_plan.State.LIMIT
        self.state = stage.luld_state()
        has_changed = was_limit != (self.state is luld_plan.State.LIMIT)
        if has_changed:
            self._limit_ns = stage.day.now_ns
        return has_changed

    def review(self) -> None:
        stage, memo, now_ns = self._stage, self._memo, self._stage.day.now_ns
        if self._has_yielded:
            self._has_yielded = False
            stage.remember()
        self._test_short_sales()
        while self._window and self._window[0][0] + luld_plan.MEAN_NS <= now_ns:
            _, trades, total = self._window.popleft()
            self._trades, self._sum = self._trades - trades, self._sum - total
        self.hear_quotes()
        if 0 < memo.reopening_ns <= now_ns:
            self._reopen()
        elif not stage.day.market_hours:
            self.withdraw_bands()
        elif self.state is luld_plan.State.LIMIT:
            if self._pause_due_ns() <= now_ns:
                self._pause()
        elif stage.is_trading():
            self._follow_mean()
            self._publish()
        self.hear_quotes()
        self.due_ns = self._next_due_ns()

    def open_at(self, price: int) -> None:
        """Set bands round a price at which nothing has traded."""
        self._awaits_opening = False
        self._begin_from(price)
        self._publish()

    def withdraw_bands(self) -> None:
        self._memo.reference = 0
        self._publish()

    def _count(self, row: list[int], trades: int, total: int) -> None:
        row[1], row[2] = row[1] + trades, row[2] + total
        self._trades, self._sum = self._trades + trades, self._sum + total

    def _begin_from(self, price: int) -> None:
        self._memo.reference, self._reference_ns = price, self._stage.day.now_ns
        self._window.clear()
        self._trades = self._sum = 0

    def _follow_mean(self) -> None:
        memo, now_ns = self._memo, self._stage.day.now_ns
        if self._trades and not self._awaits_opening:
            mean = (2 * self._sum + self._trades) // (2 * self._trades)
            if luld_plan.replaces_reference(mean, memo.reference, now_ns - self._reference_ns):
                memo.reference, self._reference_ns = mean, now_ns

    def _publish(self) -> None:
        stage, memo, listing = self._stage, self._memo, self._stage.listing
        if self.yields():
            return
        bands = (0, 0)
        if memo.reference:
            close = listing.prior_close or memo.price or memo.reference
            doubled = self._is_doubled(close)
            bands = luld_plan.bands(
                memo.reference, close, listing.luld_tier, listing.leverage, doubled
            )
        if bands != (stage.market.lower_band, stage.market.upper_band):
            memo.bands = bands
            stage.remember()
            stage.submit(SetBands(stage.symbol, *bands))

    def _is_doubled(self, prior_close: int) -> bool:
        stage = self._stage
        if self._spec.doubled_bands == "open-and-close":
            return stage.day.near_open_or_close
        is_late = stage.day.now_ns >= stage.hours.widen_ns
        return is_late and luld_plan.doubles_today(prior_close, stage.listing.luld_tier)

    def _pause(self) -> None:
        stage, pause_ns = self._stage, self._spec.pause_seconds * SECOND_NS
        self.pauses += 1
        stage.submit(SetStatus(stage.symbol, Status.PAUSED))
        stage.memo.reopening_ns = luld_plan.reopening_ns(
            stage.day.now_ns, pause_ns, stage.hours.close_ns
        )
        stage.remember()

    def _reopen(self) -> None:
        """The bands come first, since Rule 3100(a)(4) resumes trading only once it has them."""
        stage = self._stage
        stage.memo.reopening_ns = 0
        stage.remember()
        if stage.day.market_hours:
            self._begin_from(self.auction() or self._memo.reference)
            self._publish()
        else:
            self.withdraw_bands()
        if stage.core.halt.status is Status.PAUSED:
            stage.submit(SetStatus(stage.symbol, Status.TRADING))

    def _test_short_sales(self) -> None:
        stage, lowest, self._lowest = self._stage, self._lowest, 0
        if lowest and luld_plan.triggers_short_sale_test(lowest, stage.listing.prior_close):
            test = stage.core.short_sale_test
            if not test.active or test.continued:
                stage.submit(SetShortSaleTest(stage.symbol, True))

    def _pause_due_ns(self) -> int:
        may_pause = self.pauses_on_fed_bands or not self.yields()
        is_limit = self.state is luld_plan.State.LIMIT
        return self._limit_ns + luld_plan.LIMIT_STATE_NS if is_limit and may_pause else NEVER_NS

    def _next_due_ns(self) -> int:
        times = [*self._stage.hours, self._memo.reopening_ns, self._pause_due_ns()]
        if self._window:
            times.append(self._window[0][0] + luld_plan.MEAN_NS)
            times.append(self._reference_ns + luld_plan.REFERENCE_STANDS_NS)
        now_ns = self._stage.day.now_ns
        return min([due_ns for due_ns in times if due_ns > now_ns], default=NEVER_NS)
