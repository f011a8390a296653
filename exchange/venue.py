"""The whole venue as a deterministic state machine: the same commands give the same events.

Each method's list of events is good until the next call.
"""

from exchange import calendar, schedule
from exchange.causes import Cause
from exchange.commands import (
    CancelOrders,
    Command,
    EndDay,
    ListSymbol,
    OpenSystem,
    SetOptions,
    SetStatus,
    StartDay,
    Status,
    SymbolCommand,
    TripBreaker,
)
from exchange.core import Core
from exchange.day import Day
from exchange.events import Event, Rejected
from exchange.listing import MAX_SYMBOLS, Listing, is_symbol
from exchange.order import Order
from exchange.order_commands import Enter, OrderCommand, Refuse
from exchange.public_events import BreakerTripped, Listed, Phase, PhaseBegan
from exchange.rules import circuit_breakers, hours
from exchange.schedule import BreakerEnds, Expiry, Step, StepDue, TenMinutesPaused


class Venue:
    def __init__(self) -> None:
        self.day = Day()
        self.cores: dict[str, Core] = {}
        self.listed: dict[str, ListSymbol] = {}
        self.phases: list[Phase] = []  # Those that have begun today.
        self.highest_breaker_level = 0
        self._events: list[Event] = []

    def would_list(self, symbol: str) -> bool:
        """Whether first use lists this unknown symbol."""
        return self.day.accept_any and is_symbol(symbol) and len(self.cores) < MAX_SYMBOLS

    def apply_order(self, command: OrderCommand) -> list[Event]:
        self._events.clear()
        order = command.order
        if isinstance(command, (Enter, Refuse)):
            order.id = order.reference = self.day.numbers.reference()
        core = self.cores.get(order.symbol)
        if core is None and self.would_list(order.symbol):
            core = self._list(ListSymbol(order.symbol))
        if core is None:
            self._events.append(Rejected(order, Cause.BAD_SYMBOL, 0, ()))
        else:
            core.apply_order(command)
        return self._events

    def apply(self, command: Command) -> list[Event]:
        self._events.clear()
        if isinstance(command, SymbolCommand):
            core = self.cores.get(command.symbol) or self._list(ListSymbol(command.symbol))
            core.apply_market(command)
        elif isinstance(command, ListSymbol):
            self._list(command)
        elif isinstance(command, TripBreaker):
            self._trip_breaker(command.level)
        elif isinstance(command, CancelOrders):
            for core, orders in self.select(command):
                core.cancel(orders, command.cause)
                core.settle()
        elif isinstance(command, SetOptions):
            self.day.accept_any = command.accept_any
            self.day.resume_after_ten_minutes = command.resume_after_ten_minutes
        elif isinstance(command, StartDay):
            self._start_day(command)
        elif isinstance(command, OpenSystem):
            schedule.plan(self.day)
        elif isinstance(command, EndDay):
            self._end_day()
        return self._events

    def select(self, command: CancelOrders) -> list[tuple[Core, list[Order]]]:
        """The orders that the command would cancel, in order of symbol's listing and of id."""
        selected: list[tuple[Core, list[Order]]] = []
        for symbol, core in self.cores.items():
            if command.symbol not in ("", symbol):
                continue
            orders = [
                order
                for order in core.floor.live_orders()
                if command.port in ("", order.port.name)
                and command.mpid in ("", order.firm)
                and command.order in (0, order.id)
            ]
            if orders:
                selected.append((core, orders))
        return selected

    def fire_timer(self) -> list[Event]:
        """Move the time up to the next timer, and act on it."""
        self._events.clear()
        day = self.day
        timer = day.take_timer()
        if isinstance(timer, Expiry):
            order = timer.order
            if order.open_shares and order.terms.expire_ns == timer.due_ns:
                self.cores[order.symbol].cancel([order], Cause.TIMED_OUT)
                self.cores[order.symbol].settle()
        elif isinstance(timer, StepDue):
            self._take_step(timer.step)
        elif isinstance(timer, TenMinutesPaused):
            core = self.cores[timer.symbol]
            if day.resume_after_ten_minutes and not core.halt.bars_resuming(day.now_ns):
                core.apply_market(SetStatus(timer.symbol, Status.TRADING))
        elif isinstance(timer, BreakerEnds) and timer.level == day.breaker_level:
            self._trip_breaker(0)
        return self._events

    def _start_day(self, command: StartDay) -> None:
        day = self.day
        day.session = command.session
        day.clock = command.clock
        day.now_ns = command.start_ns
        day.midnight_ns = calendar.midnight_before(command.start_ns)
        day.end_ns = command.end_ns
        day.is_trading_day = command.is_trading_day
        day.numbers.last_reference = command.last_reference
        day.numbers.last_match = command.last_match
        self._begin(Phase.START_OF_DAY)

    def _end_day(self) -> None:
        self.day.drop_timers()
        for core in self.cores.values():
            core.cancel(core.floor.live_orders(), Cause.DAY_ENDED)
        if self.day.market_hours:
            self._take_step(Step.CLOSE_MARKET)
        if self.day.system_hours:
            self._take_step(Step.CLOSE_SYSTEM)
        self._begin(Phase.END_OF_DAY)

    def _take_step(self, step: Step) -> None:
        day = self.day
        if step is Step.OPEN_SYSTEM:
            day.system_hours = True
            self._begin(Phase.SYSTEM_OPEN)
        elif step is Step.OPEN_MARKET:
            day.market_hours = True
            self._begin(Phase.MARKET_OPEN)
        elif step is Step.CLOSE_MARKET:
            day.market_hours, day.market_has_closed = False, True
            self._begin(Phase.MARKET_CLOSED)
            for core in self.cores.values():
                core.closing_price = core.floor.market.buy.last_sale
                live = core.floor.live_orders()
                ending = [order for order in live if hours.ends_with_market_hours(order.terms)]
                core.cancel(ending, Cause.MARKET_HOURS_ENDED)
        elif step is Step.CLOSE_SYSTEM:
            day.system_hours = False
            for core in self.cores.values():
                core.cancel(core.floor.live_orders(), Cause.SYSTEM_HOURS_ENDED)
            self._begin(Phase.SYSTEM_CLOSED)
        elif step is Step.PASS_MIDNIGHT:
            day.midnight_ns = day.now_ns
        else:
            day.near_open_or_close = step is Step.WIDEN_PEGS
        self._tell_cores()

    def _trip_breaker(self, level: int) -> None:
        day = self.day
        day.breaker_level = level
        self.highest_breaker_level = max(level, self.highest_breaker_level)
        self._events.append(BreakerTripped(level))
        if 0 < level < circuit_breakers.LAST_LEVEL:
            day.set_timer(BreakerEnds(day.now_ns + circuit_breakers.HALT_NS, level))
        self._tell_cores()

    def _tell_cores(self) -> None:
        for core in self.cores.values():
            core.follow_day()

    def _begin(self, phase: Phase) -> None:
        self.phases.append(phase)
        self._events.append(PhaseBegan(phase))

    def _list(self, command: ListSymbol) -> Core:
        listing = Listing(command.symbol, len(self.cores) + 1, command.algorithm, command.round_lot)
        listing.leverage = command.leverage
        listing.prior_close = command.prior_close
        listing.pilot_group = command.pilot_group
        listing.luld_tier = command.luld_tier
        listing.tick = command.tick
        core = self.cores[command.symbol] = Core(listing, self.day, self._events)
        self.listed[command.symbol] = command
        self._events.append(Listed(listing))
        core.follow_day()
        return core
