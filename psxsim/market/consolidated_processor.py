"""A stand-in for the consolidated processor and the listing market, in one symbol."""

from collections import deque
from collections.abc import Callable

from exchange.day.calendar import NEVER_NS, SECOND_NS
from exchange.messages.commands import SetBands, SetShortSaleTest, SetStatus, Status
from psxsim.market import luld_plan
from psxsim.market.specs import MarketSpec
from psxsim.market.symbol_access import SymbolAccess


class Processor:
    """The `hear` methods only take note, since a command is under way. `review` must follow."""

    def __init__(self, access: SymbolAccess, spec: MarketSpec) -> None:
        self.due_ns = 0
        self.state = luld_plan.State.NORMAL
        self.pauses = 0
        self.pauses_on_fed_bands = False
        self.auction: Callable[[], int] = lambda: access.view.last_sale()
        self._access, self._memo, self._spec = access, access.memo, spec
        self._reference_ns = access.day.now_ns
        self._limit_ns = 0  # When the limit state began.
        self._awaits_opening = not access.memo.reference
        self._opening_ends_ns = NEVER_NS  # A later trade is not the opening one.
        self._has_yielded = False  # Since the last review.
        self._lowest = 0  # Of the trades since the last review.
        # By the second, which bounds it: that second's start, its trades, and their prices' sum.
        self._window: deque[list[int]] = deque()
        self._trades = self._sum = 0
        self.hear_quotes()

    def yields(self) -> bool:
        """Whether the bands are a feed's."""
        return self._access.view.bands() not in ((0, 0), self._memo.bands)

    def hear_bands(self) -> None:
        """From someone else. Even if they equal ours, they are now that feed's."""
        self._has_yielded = self._has_yielded or self._memo.bands != (0, 0)
        self._memo.bands = (0, 0)

    def hear_trade(self, price: int) -> None:
        day = self._access.day
        if not day.market_hours:
            return
        self._lowest = min(self._lowest or price, price)
        if self._awaits_opening and self._access.is_trading():
            self._awaits_opening = False
            if day.now_ns < self._opening_ends_ns:
                self._begin_from(price)
        second_ns = day.now_ns // SECOND_NS * SECOND_NS
        if not self._window or self._window[-1][0] != second_ns:
            self._window.append([second_ns, 0, 0])
        self._count(self._window[-1], 1, price)

    def hear_break(self, match: int, price: int) -> None:
        tape = self._access.day.tape
        if match in tape.matches():
            second_ns = tape.get(match).time_ns // SECOND_NS * SECOND_NS
            for row in self._window:
                if row[0] == second_ns and row[1] and row[2] >= price:
                    self._count(row, -1, -price)

    def hear_status(self, status: Status) -> None:
        if status is not Status.PAUSED and self._access.view.listing_status() is not Status.PAUSED:
            self._memo.reopening_ns = 0  # Someone else has ended the pause, or made it a halt.
        if status is not Status.TRADING:
            self._awaits_opening, self._opening_ends_ns = True, NEVER_NS

    def hear_quotes(self) -> bool:
        """Whether a limit state has begun or ended."""
        access, was_limit = self._access, self.state is luld_plan.State.LIMIT
        self.state = access.luld_state()
        has_changed = was_limit != (self.state is luld_plan.State.LIMIT)
        if has_changed:
            self._limit_ns = access.day.now_ns
        return has_changed

    def review(self) -> None:
        access, memo, now_ns = self._access, self._memo, self._access.day.now_ns
        if self._has_yielded:
            self._has_yielded = False
            access.remember()
        self._test_short_sales()
        while self._window and self._window[0][0] + luld_plan.MEAN_NS <= now_ns:
            _, trades, total = self._window.popleft()
            self._trades, self._sum = self._trades - trades, self._sum - total
        self.hear_quotes()
        if 0 < memo.reopening_ns <= now_ns:
            self._reopen()
        elif not access.day.market_hours:
            self.withdraw_bands()
        elif self.state is luld_plan.State.LIMIT:
            if self._pause_due_ns() <= now_ns:
                self._pause()
        elif access.is_trading():
            self._open_without_a_trade()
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
        self._memo.reference, self._reference_ns = price, self._access.day.now_ns
        self._window.clear()
        self._trades = self._sum = 0

    def _open_without_a_trade(self) -> None:
        """The first reference is then the prior close, unless a trade comes at once (rule C26)."""
        access = self._access
        close = access.listing.prior_close
        if (
            close
            and not self._memo.reference
            and access.day.rulebook.first_reference_is_prior_close
        ):
            self._begin_from(close)
            self._opening_ends_ns = access.day.now_ns + 1

    def _follow_mean(self) -> None:
        memo, now_ns = self._memo, self._access.day.now_ns
        if self._trades and not self._awaits_opening:
            mean = (2 * self._sum + self._trades) // (2 * self._trades)
            if luld_plan.replaces_reference(mean, memo.reference, now_ns - self._reference_ns):
                memo.reference, self._reference_ns = mean, now_ns

    def _publish(self) -> None:
        access, memo, listing = self._access, self._memo, self._access.listing
        if self.yields():
            return
        bands = (0, 0)
        if memo.reference:
            close = listing.prior_close or memo.price or memo.reference
            doubled = self._is_doubled(close)
            bands = luld_plan.bands(
                memo.reference, close, listing.luld_tier, listing.leverage, doubled
            )
        if bands != access.view.bands():
            memo.bands = bands
            access.remember()
            access.submit(SetBands(access.symbol, *bands))

    def _is_doubled(self, prior_close: int) -> bool:
        access = self._access
        usual = "open-and-close" if access.day.rulebook.doubles_bands_at_open else "close"
        if (self._spec.doubled_bands or usual) == "open-and-close":
            return access.day.near_open_or_close
        is_late = access.day.now_ns >= access.hours.widen_ns
        return is_late and luld_plan.doubles_today(prior_close, access.listing.luld_tier)

    def _pause(self) -> None:
        access, pause_ns = self._access, self._spec.pause_seconds * SECOND_NS
        self.pauses += 1
        access.submit(SetStatus(access.symbol, Status.PAUSED))
        access.memo.reopening_ns = luld_plan.reopening_ns(
            access.day.now_ns, pause_ns, access.hours.close_ns
        )
        access.remember()

    def _reopen(self) -> None:
        """The bands come first, since Rule 3100(a)(4) resumes trading only once it has them."""
        access = self._access
        access.memo.reopening_ns = 0
        access.remember()
        if access.day.market_hours:
            self._begin_from(self.auction() or self._memo.reference)
            self._publish()
        else:
            self.withdraw_bands()
        if access.view.listing_status() is Status.PAUSED:
            access.submit(SetStatus(access.symbol, Status.TRADING))

    def _test_short_sales(self) -> None:
        access, lowest, self._lowest = self._access, self._lowest, 0
        if lowest and luld_plan.triggers_short_sale_test(lowest, access.listing.prior_close):
            test = access.view.short_sale_test()
            if not test.active or test.continued:
                access.submit(SetShortSaleTest(access.symbol, True))

    def _pause_due_ns(self) -> int:
        may_pause = self.pauses_on_fed_bands or not self.yields()
        is_limit = self.state is luld_plan.State.LIMIT
        return self._limit_ns + luld_plan.LIMIT_STATE_NS if is_limit and may_pause else NEVER_NS

    def _next_due_ns(self) -> int:
        times = [*self._access.hours, self._memo.reopening_ns, self._pause_due_ns()]
        if self._window:
            times.append(self._window[0][0] + luld_plan.MEAN_NS)
            times.append(self._reference_ns + luld_plan.REFERENCE_STANDS_NS)
        now_ns = self._access.day.now_ns
        return min([due_ns for due_ns in times if due_ns > now_ns], default=NEVER_NS)
