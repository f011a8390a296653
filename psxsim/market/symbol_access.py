"""One symbol of one day, as the outside world sees it and acts on it."""

from datetime import time
from decimal import Decimal
from typing import NamedTuple

import msgspec

from exchange.core.symbol_core import SymbolCore
from exchange.day import calendar, schedule
from exchange.day.state import NEVER_NS, DayState
from exchange.market.national_market import NationalMarket, ordinary
from exchange.messages.commands import CancelOrders, Clock, SetQuote
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.terms import Side
from exchange.securities.prices import format_price
from gateways.day.trading_day import TradingDay
from gateways.house.house_orders import HouseOrder
from gateways.house.house_port import HOUSE
from psxsim.market import luld_plan

MAKER = "SYNM"
TAKER = "SYNT"


class Hours(NamedTuple):
    """Market hours, and the ends of the periods in which bands may be doubled."""

    open_ns: int
    narrow_ns: int
    widen_ns: int
    close_ns: int


def hours_of(day: DayState) -> Hours:
    if day.clock is Clock.OPEN:
        return Hours(day.now_ns, day.now_ns, NEVER_NS, NEVER_NS)
    if not day.is_trading_day:
        return Hours(NEVER_NS, NEVER_NS, NEVER_NS, NEVER_NS)
    date = calendar.trading_date(day.end_ns)
    times = (schedule.MARKET_OPEN, time(9, 45), time(15, 35), time(16))
    return Hours(*(calendar.at(date, time_of_day) for time_of_day in times))


class RestartNote(msgspec.Struct, omit_defaults=True):
    """What a restart could not tell from the venue's own state. A stored format."""

    price: int = 0  # At which its synthetic market began the day.
    setting: int = 0  # The venue file's price; 0 for a symbol that first use brought to life.
    reference: int = 0
    bands: tuple[int, int] = (0, 0)  # Those that the processor last set.
    reopening_ns: int = 0  # Of a pause that the processor declared.
    in_event: bool = False
    returns_to: int = 0  # The price from before the event, until the market is back at it.
    displaced: list[SetQuote] = msgspec.field(default_factory=list)  # A feed's, to put back.
    bust: tuple[int, int, int] | None = None  # The first and last match, and the price before.


def memo_of(today: TradingDay, symbol: str) -> RestartNote:
    note = today.house.notes.get(symbol)
    return RestartNote() if note is None else msgspec.json.decode(note, type=RestartNote)


class SymbolAccess:
    """Only within a turn. All that it does is journaled as a feed's or the house's doing."""

    def __init__(self, today: TradingDay, symbol: str, hours: Hours) -> None:
        self.today = today
        self.symbol = symbol
        self.hours = hours
        self.day = today.venue.day
        self.listing = today.venue.cores[symbol].listing
        self.submit = today.sequencer.submit
        self.memo = memo_of(today, symbol)

    @property
    def core(self) -> SymbolCore:
        return self.today.venue.cores[self.symbol]  # One that fails is replaced.

    @property
    def market(self) -> NationalMarket:
        return self.core.state.market

    def is_trading(self) -> bool:
        return self.day.market_hours and not self.core.state.is_halted

    def nbbo(self) -> tuple[int, int]:
        market = self.market
        return ordinary(market.buy.near), ordinary(market.sell.near)

    def bands(self) -> tuple[int, int]:
        """Those in force, rounded inward to prices that can be quoted."""
        market = self.market
        return ordinary(market.sell.band_on_tick), ordinary(market.buy.band_on_tick)

    def luld_state(self) -> luld_plan.State:
        return (
            luld_plan.state(*self.nbbo(), *self.bands())
            if self.is_trading()
            else luld_plan.State.NORMAL
        )

    def remember(self) -> None:
        note = msgspec.json.encode(self.memo).decode()
        self.today.house.note(self.symbol, "" if note == "{}" else note)

    def rest(self, signed_price: int, shares: int) -> Order | None:
        """None if nothing of it rests."""
        return self.core.state.book.orders.get(self._enter(signed_price, shares, rests=True))

    def take(self, signed_price: int, shares: int) -> None:
        self._enter(signed_price, shares, rests=False)

    def cancel(self, order_id: int = 0) -> None:
        """One of the makers' orders, or all."""
        self.submit(CancelOrders(Cause.USER, HOUSE, MAKER, self.symbol, order_id))

    def _enter(self, signed_price: int, shares: int, rests: bool) -> int:
        order = HouseOrder(
            self.symbol,
            Side.BUY if signed_price > 0 else Side.SELL,
            shares,
            Decimal(format_price(abs(signed_price))),
            time_in_force="system-day" if rests else "ioc",
            mpid=MAKER if rests else TAKER,
        )
        return self.today.house.enter(order)
