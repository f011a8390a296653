"""The matching core of one symbol: commands in, events out, on one thread, with no clock."""

from exchange import changes, repricing
from exchange.causes import Cause
from exchange.commands import (
    BreakTrade,
    ReportTrade,
    SetBands,
    SetQuote,
    SetShortSaleTest,
    SetStatus,
    Status,
    SymbolCommand,
)
from exchange.controls import Controls
from exchange.day import Day
from exchange.events import Event
from exchange.listing import Listing
from exchange.order import Order
from exchange.order_commands import Cancel, Enter, Hit, Modify, OrderCommand, Refuse, Replace
from exchange.public_events import News
from exchange.rules import halts
from exchange.schedule import TenMinutesPaused
from exchange.trading import Floor


class Core:
    """Appends the events of each command to the list that it was given."""

    def __init__(self, listing: Listing, day: Day, controls: Controls, events: list[Event]) -> None:
        self.listing = listing
        self.floor = Floor(listing, day, controls, events)
        self.halt = halts.Halt()
        self.status = SetStatus(listing.symbol, Status.TRADING)  # With any market-wide halt.
        self.short_sale_test = SetShortSaleTest(listing.symbol, False)
        self.closing_price = 0  # The last sale of market hours, once they have ended.
        self._day = day

    def apply_order(self, command: OrderCommand) -> None:
        floor, order = self.floor, command.order
        if isinstance(command, Enter):
            changes.enter(floor, order)
        elif isinstance(command, Refuse):
            changes.reject(floor, order, command.cause)
        elif not order.open_shares:
            if isinstance(command, Hit):
                changes.hit(floor, order, command.maker)
                self.settle()
            return
        elif isinstance(command, Cancel):
            changes.cancel(floor, order, command.size, Cause.USER)
        elif isinstance(command, Replace):
            changes.replace(floor, order, command.terms, command.refusal)
        elif isinstance(command, Modify):
            changes.modify(floor, order, command.side, command.shares)
        self.settle()

    def apply_market(self, command: SymbolCommand) -> None:
        market = self.floor.market
        if isinstance(command, SetStatus):
            self._follow_listing_market(command)
        else:
            self.floor.events.append(News(self.listing, command))
        if isinstance(command, SetQuote):
            market.set_quote(command)
        elif isinstance(command, SetBands):
            self._set_bands(command)
        elif isinstance(command, ReportTrade):
            market.set_last_sale(command.price)
            self._day.tape.add_away(self._day.now_ns, self.listing.locate, command.price)
        elif isinstance(command, BreakTrade):
            market.set_last_sale(command.last_sale)
            market.volume = command.volume
        elif isinstance(command, SetShortSaleTest):
            self._set_short_sale_test(command)
        self.settle()

    def cancel(self, orders: list[Order], cause: Cause) -> None:
        """`settle` or `follow_day` must follow."""
        for order in orders:
            self.floor.cancel(order, order.open_shares, cause)

    def reset(self) -> None:
        """Forget all that the feed has said, telling those who heard it. No order may be live."""
        market, symbol = self.floor.market, self.listing.symbol
        for venue in sorted(market.away.quotes):
            self.apply_market(SetQuote(symbol, venue, 0, 0, 0, 0))
        if market.upper_band:
            self.apply_market(SetBands(symbol, 0, 0))
        if self.short_sale_test.active:
            self.apply_market(SetShortSaleTest(symbol, False))
        market.set_last_sale(0)
        market.volume = 0
        self._day.tape.reset_symbol(self._day.now_ns, self.listing.locate)
        self.closing_price = 0
        self.halt = halts.Halt()
        self.follow_day()

    def follow_day(self) -> None:
        """After a change of hours, or to a market-wide halt."""
        self.floor.market.rebuild()
        self._update_status()
        self._review_all()
        self.settle()

    def settle(self) -> None:
        if self.floor.is_halted:  # R33. The resumption reviews every order.
            self.floor.to_review.clear()
            self.floor.market.refresh()
        else:
            repricing.settle(self.floor)
        if self.floor.in_hand:
            self.floor.in_hand.clear()

    def set_status(self, status: SetStatus) -> None:
        self.status = status
        self.floor.is_halted = status.status is not Status.TRADING

    def successor(self) -> "Core":
        """In place of this one, which has failed: the same market, no orders, and halted."""
        floor, symbol = self.floor, self.listing.symbol
        core = Core(self.listing, self._day, floor.controls, floor.events)
        market = core.floor.market
        market.away.quotes, market.volume = floor.market.away.quotes, floor.market.volume
        market.set_last_sale(floor.market.buy.last_sale)
        market.set_bands(floor.market.lower_band, floor.market.upper_band)
        core._set_short_sale_test(self.short_sale_test)
        core.closing_price, market.volume = self.closing_price, floor.market.volume
        core.apply_market(SetStatus(symbol, Status.HALTED, "O1"))  # An operations halt.
        return core

    def _review_all(self) -> None:
        book = self.floor.book
        self.floor.to_review = book.orders | book.parked

    def _set_bands(self, command: SetBands) -> None:
        floor = self.floor
        floor.market.set_bands(command.lower, command.upper)
        for view in (floor.market.buy, floor.market.sell):
            for crossed in view.own.entries_beyond(view.band):
                floor.to_review[crossed.order.id] = crossed.order
        if floor.is_halted:
            self._update_status()

    def _set_short_sale_test(self, command: SetShortSaleTest) -> None:
        if command.active != self.short_sale_test.active:
            self.floor.market.sell.short_sale_test = command.active
            self._review_all()
        self.short_sale_test = command

    def _follow_listing_market(self, command: SetStatus) -> None:
        day = self._day
        self.halt.follow(command, day.now_ns, self.floor.market.buy.has_bands())
        if command.status is Status.PAUSED:
            due_ns = self.halt.began_ns + halts.TEN_MINUTES_NS
            day.set_timer(TenMinutesPaused(due_ns, self.listing.symbol))
        self._update_status()

    def _update_status(self) -> None:
        day, floor, symbol = self._day, self.floor, self.listing.symbol
        self.halt.resume_if_ready(day.market_hours and not floor.market.buy.has_bands())
        status = SetStatus(symbol, self.halt.status, self.halt.reason)
        if day.breaker_level:
            status = SetStatus(symbol, Status.HALTED, f"MWC{day.breaker_level}")
        if status != self.status:
            self.set_status(status)
            floor.events.append(News(self.listing, status))
            self._review_all()
