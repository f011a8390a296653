"""The outside world of one day: who acts on which symbol, and when.

None of this is replayed. It acts only by journaled commands, and leaves notes for a restart.
"""

from heapq import heappop, heappush

from exchange.day.state import NEVER_NS
from exchange.messages.commands import AdvanceClock, Clock, ListSymbol
from exchange.messages.order_events import Accepted, OrderEvent
from exchange.messages.public_events import PublicEvent, SymbolEvent
from gateways.day.trading_day import TradingDay
from gateways.house.playback_port import PLAYBACK
from gateways.listener import Listener
from gateways.parsing.user_input import to_price
from psxsim.market import event_cleanup
from psxsim.market.specs import FlowSpec, MarketSpec
from psxsim.market.symbol_access import SymbolAccess, hours_of, memo_of
from psxsim.market.symbol_simulation import DEFAULT_PRICE, SymbolSimulation

MAX_FIRST_USES = 100
_QUIET = MarketSpec(on_first_use=False)


class MarketSimulation:
    """Whatever changes the market is for use within a turn."""

    def __init__(self, today: TradingDay, spec: MarketSpec | None) -> None:
        self.actors: dict[str, SymbolSimulation] = {}
        self._today = today
        self._day = today.venue.day
        self._spec = spec or _QUIET
        self._flows = {flow.name: flow for flow in self._spec.symbol}
        self._hours = hours_of(self._day)
        self._queue: list[tuple[int, str]] = []  # Stale unless the time is its actor's `due_ns`.
        self._used: set[str] = set()  # The symbols whose first order has been seen.
        self._first_uses: dict[str, int] = {}  # Those about to come to life, with their prices.
        self._is_acting = False
        self._listener = Listener(today.sequencer, self._hear, self._hear_order)

    def begin(self, yesterday: TradingDay | None = None) -> None:
        """From where `yesterday` closed, or today's journal left off, or else the settings."""
        for symbol in self._today.venue.cores:
            self._begin_symbol(symbol, yesterday or self._today)
        self._listen()

    def restore(self, symbol: str) -> None:
        """After a reset within the day: one symbol, or with "" all, as the settings give them."""
        self._hours = hours_of(self._day)
        for name in [symbol] if symbol else self._today.venue.cores:
            self.actors.pop(name, None)
            self._used.discard(name)
            self._first_uses.pop(name, None)
            self._today.house.note(name, "")
            self._begin_symbol(name, self._today)
        self._requeue()
        self._listen()

    def wind_up(self) -> None:
        """Before a roll. It goes by the notes, since a restart may have come between."""
        for symbol in list(self._today.house.notes):
            if symbol in self._today.venue.cores and memo_of(self._today, symbol).in_event:
                event_cleanup.end_with_the_day(SymbolAccess(self._today, symbol, self._hours))

    def pass_over(self) -> None:
        """No one will see this day, so only its opening and closing trades are made."""
        for actor in self.actors.values():
            if actor.flow is not None:
                actor.flow.pass_over()

    def refusal(self, symbol: str) -> str:
        """Why no event can be fired at a listed symbol now; empty if one can."""
        actor, status = self.actors.get(symbol), self._today.venue.cores[symbol].status.status
        if not self._day.market_hours:
            return "events need market hours, 09:30 to 16:00 on a trading day"
        if self._today.venue.cores[symbol].state.is_halted:
            return f"{symbol} is {status}: wait, or feed it the status 'trading'"
        if actor is not None and actor.event:
            return f"{actor.event} is still running in {symbol}: let it end, or reset the symbol"
        return ""

    def luld(self, symbol: str) -> tuple[str, int, int]:
        """Its state under the Plan; the processor's reference price and reopening time, or 0."""
        actor = self.actors.get(symbol) or SymbolSimulation(
            SymbolAccess(self._today, symbol, self._hours), _QUIET
        )
        processor, memo = actor.processor, actor.stage.memo
        reference = 0 if processor.yields() else memo.reference
        return actor.stage.luld_state(), reference, memo.reopening_ns

    def fire(self, name: str, symbol: str) -> None:
        self._today.sequencer.submit(AdvanceClock(0))
        actor = self._actor(symbol)
        self._listen()
        self._is_acting = True
        self._use_first(actor)
        actor.act()
        actor.fire(name)
        self._is_acting = False
        self._wake(actor, self._day.now_ns)

    def due_ns(self) -> int:
        queue = self._queue
        while queue:
            due_ns, symbol = queue[0]
            if symbol in self.actors and self.actors[symbol].due_ns == due_ns:
                return due_ns
            heappop(queue)
        return NEVER_NS

    def catch_up(self) -> None:
        """At the end of every turn."""
        if self._queue:
            day = self._day
            if day.clock is not Clock.MANUAL and self.due_ns() <= day.real_ns:
                self._today.sequencer.submit(AdvanceClock(0))
            self.play(day.now_ns, 0)

    def play(self, to_ns: int, limit: int) -> bool:
        """Do what is due by then, moving a manual clock along. False if `limit` cut that short."""
        day, sequencer = self._day, self._today.sequencer
        while (due_ns := self.due_ns()) <= to_ns:
            if due_ns > day.now_ns:
                if limit <= 0:
                    return False
                # A timer may have news for an actor, so the clock stops at each.
                sequencer.submit(AdvanceClock(min(due_ns, day.next_due_ns) - day.now_ns))
                continue
            limit -= 1
            self._act(self.actors[heappop(self._queue)[1]])
        return True

    def _act(self, actor: SymbolSimulation) -> None:
        stage, actor.due_ns, self._is_acting = actor.stage, NEVER_NS, True
        self._use_first(actor)
        if actor.is_fed and actor.flow is not None and not stage.memo.setting:
            actor.fall_quiet()
        self._wake(actor, actor.act())
        self._is_acting = False
        if actor.is_spent():
            del self.actors[stage.symbol]
            self._listen()

    def _wake(self, actor: SymbolSimulation, due_ns: int) -> None:
        if due_ns < actor.due_ns:
            actor.due_ns = due_ns
            heappush(self._queue, (due_ns, actor.stage.symbol))
            if len(self._queue) > 100 + 2 * len(self.actors):
                self._requeue()

    def _requeue(self) -> None:
        self._queue = sorted((actor.due_ns, symbol) for symbol, actor in self.actors.items())

    def _listen(self) -> None:
        """A quiet venue pays nothing."""
        awaits_orders = self._spec.on_first_use and self._day.accept_any
        self._listener.tune(bool(self.actors) or self._spec.processor == "all", awaits_orders)

    def _actor(self, symbol: str) -> SymbolSimulation:
        if symbol not in self.actors:
            self.actors[symbol] = SymbolSimulation(
                SymbolAccess(self._today, symbol, self._hours), self._spec
            )
        return self.actors[symbol]

    def _begin_symbol(self, symbol: str, before: TradingDay) -> None:
        flow, memo = self._flows.get(symbol), memo_of(before, symbol)
        was_acted_on = symbol in self._today.house.notes
        was_first_use = memo.price and not memo.setting and self._spec.on_first_use
        if flow is None and not was_first_use and not was_acted_on:
            return
        actor = self._actor(symbol)
        if was_acted_on:
            event_cleanup.clear_away(actor.stage)
        setting = to_price(flow.price, "price") if flow and flow.price else 0
        price = setting
        if memo.price and memo.setting == setting:
            core = before.venue.cores[symbol]
            last_sale = core.closing_price or core.state.market.buy.last_sale
            price = memo.returns_to or last_sale or memo.price
        if flow is not None or was_first_use:
            self._give_life(actor, flow or FlowSpec(symbol), price, setting)
        else:
            actor.fall_quiet()
            actor.return_from_event()
        self._wake(actor, self._day.now_ns)

    def _give_life(self, actor: SymbolSimulation, flow: FlowSpec, price: int, setting: int) -> None:
        actor.stage.memo.price, actor.stage.memo.setting = price, setting
        actor.stage.remember()
        actor.live(price, to_price(flow.spread, "spread") if flow.spread else 0, flow)

    def _use_first(self, actor: SymbolSimulation) -> None:
        symbol = actor.stage.symbol
        if price := self._first_uses.pop(symbol, 0):
            self._give_life(actor, FlowSpec(symbol), price, 0)

    def _hear(self, event: PublicEvent) -> None:
        if isinstance(event, SymbolEvent):
            symbol = event.listing.symbol
            actor = (
                self._actor(symbol) if self._spec.processor == "all" else self.actors.get(symbol)
            )
            if actor is None or not actor.hear(event, self._is_acting) or self._is_acting:
                return
            if symbol not in self._first_uses:
                self._wake(actor, self._day.now_ns)

    def _hear_order(self, event: OrderEvent) -> None:
        symbol = event.order.symbol
        if symbol in self._used or self._is_acting or not isinstance(event, Accepted):
            return
        self._used.add(symbol)
        if event.order.port.name == PLAYBACK:  # A recording is market enough.
            return
        venue, actor = self._today.venue, self.actors.get(symbol)
        market = venue.cores[symbol].state.market
        is_described = venue.listed[symbol] != ListSymbol(symbol)
        is_fed = market.away.quotes or market.upper_band or (actor and (actor.flow or actor.event))
        if is_described or is_fed or symbol in self._today.declared.symbols:
            return
        living = [
            each for each in self.actors.values() if each.flow and not each.stage.memo.setting
        ]
        if len(living) + len(self._first_uses) < MAX_FIRST_USES:
            self._first_uses[symbol] = event.terms.price or DEFAULT_PRICE
            # Not in this turn: under the manual clock, how orders are batched must not matter.
            self._wake(self._actor(symbol), self._day.now_ns + 1)
            self._listen()
