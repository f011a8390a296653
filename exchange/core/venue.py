"""The whole venue as a deterministic state machine: the same commands give the same events.

Each method's list of events is good until the next call.
"""

from collections.abc import Callable

from exchange.core import failure
from exchange.core.risk_controls import RiskControls
from exchange.core.symbol_core import SymbolCore
from exchange.day import calendar, schedule
from exchange.day.state import DayState
from exchange.day.timers import (
    AnyTimer,
    BreakerEnds,
    Deferred,
    Expiry,
    Step,
    StepDue,
    TenMinutesPaused,
)
from exchange.messages.commands import (
    AbandonDay,
    BreakFill,
    CancelOrders,
    Command,
    Defer,
    EndDay,
    ListSymbol,
    OpenSystem,
    Relist,
    ResetMarket,
    RewindClock,
    SetKillSwitch,
    SetLimits,
    SetOptions,
    SetShortSaleTest,
    SetStatus,
    StartDay,
    Status,
    SymbolCommand,
    TripBreaker,
)
from exchange.messages.order_commands import OrderCommand
from exchange.messages.order_events import Event, Rejected
from exchange.messages.public_events import (
    BreakerTripped,
    Listed,
    MarketReset,
    News,
    Phase,
    PhaseBegan,
)
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.rules import circuit_breakers
from exchange.rules.admission import hours, market_news
from exchange.rules.rulebook import EDITIONS
from exchange.securities.listing import Listing


class Venue:
    """All the cores, and what they share. Only the sequencer changes it."""

    def __init__(self) -> None:
        self.day = DayState()
        self.controls = RiskControls()
        self.cores: dict[str, SymbolCore] = {}
        self.listed: dict[str, ListSymbol] = {}
        self.failures: list[tuple[str, Exception]] = []  # Each with its symbol.
        self._events: list[Event] = []

    def apply_order(self, command: OrderCommand) -> list[Event]:
        self._events.clear()
        order = command.order
        is_new = not order.id
        if is_new:
            order.id = order.reference = self.day.new_reference()
        elif not order.open_shares:
            return self._events
        core = self.cores.get(order.symbol)
        if core is None and market_news.would_list(order.symbol, len(self.cores), self.day):
            core = self._list(ListSymbol(order.symbol), [])
        if core is None:
            self._events.append(Rejected(order, Cause.BAD_SYMBOL, 0, ()))
            return self._events
        try:
            core.apply_order(command)
        except Exception as error:
            self._fail(core, error, order if is_new else None)
        return self._events

    def apply(self, command: Command) -> list[Event]:
        self._events.clear()
        if isinstance(command, SymbolCommand):
            core = self.cores.get(command.symbol)
            if core is None:
                self._list(ListSymbol(command.symbol), [command])
            else:
                self._tell(core, command)
        elif isinstance(command, ListSymbol):
            self._list(command, [])
        elif isinstance(command, Relist):
            self._list(command.listing, list(command.news))
        elif isinstance(command, TripBreaker):
            self._trip_breaker(command.level)
        elif isinstance(command, CancelOrders):
            self._cancel(command)
        elif isinstance(command, SetKillSwitch):
            self.controls.set_switch(command)
            if command.on and not command.by_firm:
                self._cancel(CancelOrders(Cause.KILLED, command.port, command.mpid))
        elif isinstance(command, ResetMarket):
            self._reset(command.symbol, command.mpid)
        elif isinstance(command, RewindClock):
            if Phase.SYSTEM_CLOSED in self.day.phases:  # Everyone was told that the day was over.
                self._begin(Phase.START_OF_DAY)
            schedule.rewind(self.day, command)
            self._tell_cores()
        elif isinstance(command, SetOptions):
            self.day.accept_any = command.accept_any
            self.day.resume_after_ten_minutes = command.resume_after_ten_minutes
            self.day.max_open_orders = command.max_open_orders
        elif isinstance(command, StartDay):
            self._start_day(command)
        elif isinstance(command, OpenSystem):
            schedule.plan(self.day)
        elif isinstance(command, EndDay):
            self._end_day()
        elif isinstance(command, SetLimits):
            self.controls.set_limits(command.port, command.limits)
        elif isinstance(command, Defer):
            self.day.set_timer(Deferred(command.due_ns, command.source, command.message))
        elif isinstance(command, BreakFill):
            if command.fill.match in self.day.tape.matches():
                self.day.tape.broken.add(command.fill.match)
            self.cores[command.fill.symbol].break_fill(command.fill)
        elif isinstance(command, AbandonDay):
            self._abandon_day(command)
        return self._events

    def select(self, command: CancelOrders) -> list[tuple[SymbolCore, list[Order]]]:
        """The orders that the command would cancel, in order of symbol's listing and of id."""
        selected: list[tuple[SymbolCore, list[Order]]] = []
        for symbol in [command.symbol] if command.symbol else list(self.cores):
            if symbol not in self.cores:
                continue
            book = self.cores[symbol].state.book
            orders: list[Order] = []
            for live in (book.orders, book.parked):
                if not command.order:
                    orders += [order for order in live.values() if _fits(order, command)]
                elif command.order in live and _fits(live[command.order], command):
                    orders.append(live[command.order])
            if orders:
                selected.append((self.cores[symbol], sorted(orders, key=_id)))
        return selected

    def fire(self, timer: AnyTimer) -> list[Event]:
        """Act on a timer that has just been taken from the day."""
        self._events.clear()
        day = self.day
        if isinstance(timer, Expiry):
            order = self.cores[timer.symbol].state.book.find(timer.order)
            if order is not None and order.terms.expire_ns == timer.due_ns:
                self._cancel(CancelOrders(Cause.TIMED_OUT, symbol=order.symbol, order=order.id))
        elif isinstance(timer, StepDue):
            self._take_step(timer.step)
        elif isinstance(timer, TenMinutesPaused):
            core = self.cores[timer.symbol]
            if day.resume_after_ten_minutes and not core.halt.bars_resuming(day.now_ns):
                self._tell(core, SetStatus(timer.symbol, Status.TRADING))
        elif isinstance(timer, BreakerEnds) and timer.due_ns == day.breaker_ends_ns:
            self._trip_breaker(0)
        return self._events

    def _cancel(self, command: CancelOrders) -> None:
        for core, orders in self.select(command):
            self._end_orders(core, orders, command.cause)
            self._guard(self.cores[core.listing.symbol], SymbolCore.settle)

    def _end_orders(self, core: SymbolCore, orders: list[Order], cause: Cause) -> None:
        self._guard(core, lambda core: core.cancel(orders, cause))

    def _tell(self, core: SymbolCore, command: SymbolCommand) -> None:
        try:
            core.apply_market(command)
        except Exception as error:
            self._fail(core, error, None)

    def _guard(self, core: SymbolCore, act: Callable[[SymbolCore], None]) -> None:
        try:
            act(core)
        except Exception as error:
            self._fail(core, error, None)

    def _fail(self, core: SymbolCore, error: Exception, entering: Order | None) -> None:
        """One symbol's fault is not the venue's. A replay meets it again, and does the same."""
        failure.wind_up(core.state, entering)
        self.cores[core.listing.symbol] = core.successor()
        self.failures.append((core.listing.symbol, error))

    def _reset(self, symbol: str, mpid: str) -> None:
        self._cancel(CancelOrders(Cause.RESET, mpid=mpid, symbol=symbol))
        if mpid:
            self.controls.set_switch(SetKillSwitch(mpid=mpid, on=False))
        elif symbol:
            self.cores[symbol].reset()
        else:
            self.controls.switches.clear()
            self.controls.recent.clear()
            self.day.tape.clear()
            self.day.breaker_level = self.day.highest_breaker_level = self.day.breaker_ends_ns = 0
            for core in self.cores.values():
                core.reset()
        self._events.append(MarketReset(symbol, mpid))

    def _start_day(self, command: StartDay) -> None:
        day = self.day
        day.rulebook = EDITIONS[command.edition]
        day.session = command.session
        day.clock = command.clock
        day.now_ns = command.start_ns
        day.midnight_ns = calendar.midnight_before(command.start_ns)
        day.end_ns = command.end_ns
        day.is_trading_day = command.is_trading_day
        day.last_reference = command.last_reference
        day.last_match = command.last_match
        self._begin(Phase.START_OF_DAY)

    def _end_day(self) -> None:
        self.day.drop_timers()
        for core in self.cores.values():
            self._end_orders(core, core.state.book.live_orders(), Cause.DAY_ENDED)
        if self.day.market_hours:
            self._take_step(Step.CLOSE_MARKET)
        if self.day.system_hours:
            self._take_step(Step.CLOSE_SYSTEM)
        self._begin(Phase.END_OF_DAY)

    def _abandon_day(self, command: AbandonDay) -> None:
        """Its orders and trades may not be the ones that clients were told of, so none go on."""
        day = self.day
        day.phases.append(Phase.END_OF_DAY)
        day.tape.clear()
        day.last_reference = max(day.last_reference, command.last_reference)
        day.last_match = max(day.last_match, command.last_match)

    def _take_step(self, step: Step) -> None:
        day = self.day
        if step is Step.OPEN_SYSTEM:
            if not day.system_hours:
                self._begin(Phase.SYSTEM_OPEN)
            day.system_hours = True
        elif step is Step.OPEN_MARKET:
            if not day.market_hours:
                self._begin(Phase.MARKET_OPEN)
            day.market_hours = True
        elif step is Step.CLOSE_MARKET:
            day.market_hours, day.market_has_closed = False, True
            self._begin(Phase.MARKET_CLOSED)
            for core in self.cores.values():
                core.closing_price = core.state.market.buy.last_sale
                live = core.state.book.live_orders()
                ending = [order for order in live if hours.ends_with_market_hours(order.terms)]
                self._end_orders(core, ending, Cause.MARKET_HOURS_ENDED)
        elif step is Step.CLOSE_SYSTEM:
            day.system_hours = False
            for core in self.cores.values():
                self._end_orders(core, core.state.book.live_orders(), Cause.SYSTEM_HOURS_ENDED)
            self._begin(Phase.SYSTEM_CLOSED)
        elif step is Step.PASS_MIDNIGHT:
            day.midnight_ns = day.now_ns
        else:
            day.near_open_or_close = step is Step.WIDEN_PEGS
        self._tell_cores()

    def _trip_breaker(self, level: int) -> None:
        day = self.day
        day.breaker_level = level
        day.highest_breaker_level = max(level, day.highest_breaker_level)
        self._events.append(BreakerTripped(level))
        day.breaker_ends_ns = circuit_breakers.ends_ns(level, day)
        if day.breaker_ends_ns:
            day.set_timer(BreakerEnds(day.breaker_ends_ns))
        self._tell_cores()

    def _tell_cores(self) -> None:
        for core in self.cores.values():
            self._guard(core, SymbolCore.follow_day)

    def _begin(self, phase: Phase) -> None:
        self.day.phases.append(phase)
        self._events.append(PhaseBegan(phase))

    def _list(self, command: ListSymbol, news: list[SymbolCommand]) -> SymbolCore:
        listing = Listing(command.symbol, len(self.cores) + 1, command.algorithm, command.round_lot)
        listing.leverage = command.leverage
        listing.prior_close = command.prior_close
        listing.pilot_group = command.pilot_group
        listing.luld_tier = command.luld_tier
        listing.tick = command.tick
        core = self.cores[command.symbol] = SymbolCore(
            listing, self.day, self.controls, self._events
        )
        self.listed[command.symbol] = command
        since = len(self._events)
        core.follow_day()
        for each in news:
            self._tell(core, each)
        told = [event.command for event in self._events[since:] if isinstance(event, News)]
        has_status = any(isinstance(each, SetStatus) for each in told)
        has_test = any(isinstance(each, SetShortSaleTest) for each in told)
        self._events.insert(since, Listed(listing, has_status, has_test))
        return core


def _fits(order: Order, command: CancelOrders) -> bool:
    return (
        command.port in ("", order.port.name)
        and command.mpid in ("", order.firm)
        and command.is_buy in (None, order.is_buy)
        and command.group_id in (0, order.terms.group_id)
    )


def _id(order: Order) -> int:
    return order.id
