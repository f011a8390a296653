"""The whole venue as a deterministic state machine: the same commands give the same events."""

from exchange import calendar
from exchange.causes import Cause
from exchange.commands import AdvanceClock, Command, ListSymbol, OpenSystem, StartDay, SymbolCommand
from exchange.core import Core
from exchange.events import Event, Rejected
from exchange.listing import Listing
from exchange.numbers import Numbers
from exchange.order_commands import Enter, OrderCommand, Refuse
from exchange.public_events import Listed, Phase, PhaseBegan


class Venue:
    def __init__(self) -> None:
        self.cores: dict[str, Core] = {}
        self.listed: dict[str, ListSymbol] = {}
        self.numbers = Numbers()
        self.session = ""
        self.clock = "open"
        self.now_ns = 0
        self.midnight_ns = 0
        self.phases: list[Phase] = []  # Those that have begun today.
        self._events: list[Event] = []

    def observe(self, real_ns: int) -> None:
        """Follow the real time, unless the clock is moved by hand. Time never runs back."""
        if self.clock != "manual" and real_ns > self.now_ns:
            self.now_ns = real_ns

    def apply_order(self, command: OrderCommand) -> list[Event]:
        """The list is good until the next command."""
        self._events.clear()
        order = command.order
        if isinstance(command, (Enter, Refuse)):
            order.id = order.reference = self.numbers.reference()
        core = self.cores.get(order.symbol)
        if core is None:
            self._events.append(Rejected(order, Cause.BAD_SYMBOL, 0, ()))
        else:
            core.apply_order(command)
        return self._events

    def apply(self, command: Command) -> list[Event]:
        """The list is good until the next command."""
        self._events.clear()
        if isinstance(command, SymbolCommand):
            self.cores[command.symbol].apply_market(command)
        elif isinstance(command, ListSymbol):
            self._list(command)
        elif isinstance(command, AdvanceClock):
            self.now_ns += command.by_ns
        elif isinstance(command, StartDay):
            self._start_day(command)
        elif isinstance(command, OpenSystem):
            self._begin(Phase.SYSTEM_OPEN)
            self._begin(Phase.MARKET_OPEN)
        return self._events

    def _start_day(self, command: StartDay) -> None:
        self.session = command.session
        self.clock = command.clock
        self.now_ns = command.start_ns
        self.midnight_ns = calendar.midnight_before(command.start_ns)
        self._begin(Phase.START_OF_DAY)

    def _begin(self, phase: Phase) -> None:
        self.phases.append(phase)
        self._events.append(PhaseBegan(phase))

    def _list(self, command: ListSymbol) -> None:
        listing = Listing(command.symbol, len(self.cores) + 1, command.algorithm, command.round_lot)
        listing.leverage = command.leverage
        listing.prior_close = command.prior_close
        self.cores[command.symbol] = Core(listing, self.numbers, self._events)
        self.listed[command.symbol] = command
        self._events.append(Listed(listing))
